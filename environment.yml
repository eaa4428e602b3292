# For conda and Binder: the same pinned packages that `make` installs.
name: mortlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
