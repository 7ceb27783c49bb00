# Needs Python 3.11 or later. To choose one: make demo PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs pins bench

demo: $(BIN)/makewhole
	PATH="$(CURDIR)/$(BIN):$$PATH" makewhole demo
	@echo "First put the command on your path: . $(BIN)/activate"

test: $(BIN)/pytest
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup

lint: $(BIN)/pytest
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(BIN)/makewhole
	$(BIN)/python -m tools.make_docs

bench: $(BIN)/makewhole
	$(BIN)/python -m benchmarks.measure

# Pins the newest versions that pyproject.toml allows.
pins:
	rm -rf .venv
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e '.[dev,dask]'
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("makewhole needs Python 3.11 or later; name one with PYTHON=" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

$(BIN)/makewhole: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; the first time this takes a minute or two."
	$(BIN)/pip install -q --disable-pip-version-check -c constraints.txt -e .
	@touch $@

$(BIN)/pytest: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q --disable-pip-version-check -c constraints.txt -e '.[dev,dask]'
	@touch $@ $(BIN)/makewhole
