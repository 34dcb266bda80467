# Each target first creates .venv from the pinned versions in envs/, if it must.
PYTHON ?= python3
CORES ?= all
TARGET ?= all

BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: all install install-cluster test lint bench docs

all: install
	@$(BIN)/snakemake $(TARGET) --cores $(CORES) --logger macrorisk

install: .venv/installed

install-cluster: .venv/installed-cluster

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -q

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

bench: install
	$(BIN)/python -m benchmarks

docs: install
	$(BIN)/python docs/map_exhibits.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "macrorisk needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: envs/requirements.txt pyproject.toml | $(BIN)/python
	bash envs/install.sh $(BIN)/python
	@touch $@

.venv/installed-%: envs/requirements-%.txt .venv/installed
	bash envs/install.sh $(BIN)/python $*
	@touch $@
