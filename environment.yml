# For conda and Binder. The ranges are those of pyproject.toml, and a test holds them to it.
name: mortlib
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.15
  - defusedxml>=0.7
  - hatchling
  - hypothesis
  - ipykernel>=6.17.1
  - ipython>=7.34
  - ipywidgets>=7.7.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - mpmath>=1.3
  - mypy
  - nbformat>=5.10
  - nbgrader>=0.9.5
  - nbval
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas-stubs
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.0
  - pooch>=1.8
  - pytest
  - pyyaml
  - requests>=2.31
  - ruff
  - scipy>=1.13
  - tqdm>=4.66
  - xlrd>=2.0
  - pip
  - pip:
      - -e .
