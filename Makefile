# Needs only make and Python 3.11 or later. To choose the Python: make run PYTHON=python3.12
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check
PIN := $(BIN)/uv pip compile pyproject.toml --extra hpc --universal --python-version 3.11 \
	--fork-strategy fewest --no-header --no-annotate --quiet
CODE := gatepipe tests workflow

.PHONY: run test benchmark lint install install-dev pins

run: install
	$(BIN)/gatepipe run --cores $(CORES) -- $(ARGS)

test: install-dev
	$(BIN)/python -m pytest $(ARGS)

benchmark: install-dev
	$(BIN)/python -m tests.benchmarks $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check $(CODE)
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

install: .venv/compiled

install-dev: .venv/compiled .venv/installed-dev

# Follows pyproject.toml, keeping the versions that still fit; ARGS=--upgrade takes the newest.
# Copy any change to envs/environment.yaml.
pins: .venv/installed-dev
	$(PIN) --group build --output-file envs/requirements.txt $(ARGS)
	$(PIN) --group dev --constraints envs/requirements.txt --output-file envs/requirements-dev.txt $(ARGS)

# pip comes last into a new environment, so one that failed half-way is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "gatepipe needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: envs/requirements.txt pyproject.toml | $(BIN)/pip
	$(INSTALL) --requirement envs/requirements.txt
	$(INSTALL) --no-deps --no-build-isolation --editable .
	@touch $@

.venv/installed-dev: envs/requirements-dev.txt .venv/installed
	$(INSTALL) --quiet --requirement envs/requirements-dev.txt
	@touch $@

.venv/compiled: .venv/installed $(wildcard gatepipe/fitting/*.py gatepipe/fitting/kernels/*.py)
	$(BIN)/python -m gatepipe.fitting.compile
	@touch $@
