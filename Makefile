PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

# Use this environment's python3 kernel, even where the user has one of their own.
export JUPYTER_PREFER_ENV_PATH := 1
export PIP_DISABLE_PIP_VERSION_CHECK := 1

.PHONY: all test data lab refresh lint bench site clean

all: $(READY)
	@$(BIN)/mortlib reproduce .

test: $(READY)
	$(BIN)/pytest --nbval --doctest-modules mortlib tests notebooks

data: $(READY)
	@$(BIN)/mortlib data .

lab: $(READY)
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb $(LAB_OPTIONS)

refresh: $(READY)
	@$(BIN)/python -m tools.refresh

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The baselines need an older pandas, and one is GPL, so they get an environment of their own.
bench: .venv-bench/ready
	.venv-bench/bin/python benchmarks/run.py $(ONLY)

site: $(READY)
	@$(BIN)/python -m tools.site

clean:
	rm -rf build

$(READY): requirements.txt
.venv-bench/ready: benchmarks/requirements.txt
$(READY) .venv-bench/ready: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	@echo "Installing into $(@D). This is done once, and takes a minute or two."
	@test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
	@$(@D)/bin/pip install --quiet -r $(filter %requirements.txt,$^) -e .
	@touch $@
