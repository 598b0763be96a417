PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: run install proof test test-cluster test-install lint format

run: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES)

install: $(INSTALLED)

$(INSTALLED): envs/requirements.txt pyproject.toml setup.py $(shell find src -name "*.[ch]pp")
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint envs/requirements.txt --editable '.[dev]'
	touch $@

# Needs Coq and OCaml. Fails if the proof assumes more than machine integers.
proof: $(INSTALLED)
	$(BIN)/python -m smallunsat.certificate.building

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses auto --dist worksteal

# Needs root on Debian. These tests mostly wait, so more run at once than there are cores.
test-cluster: $(INSTALLED)
	trap 'tests/cluster/real/schedulers.sh down' EXIT; \
	tests/cluster/real/schedulers.sh up && $(BIN)/pytest -m cluster --numprocesses 4 --dist loadgroup $(PYTEST_FLAGS) tests/cluster/real

# Each install compiles all the C++, which on a busy machine outlasts the usual limit for a test.
test-install: $(INSTALLED)
	$(BIN)/pytest -m install --numprocesses 2 --timeout 1500 tests/test_install.py tests/test_tutorial.py tests/report/test_referee.py

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

format: $(INSTALLED)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow
