PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e

.PHONY: install demo test lint format bench docs

install: .venv/installed

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	touch $@

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) ".[dev]"
	touch $@ .venv/runtime

demo: .venv/runtime
	$(BIN)/pact-connector demo

test: install
	$(BIN)/pytest -n auto --dist worksteal

bench: install
	bash .ci/postgres $(BIN)/python -m benchmarks $(OPTIONS)

docs: install
	for tool in tools/*_reference.py; do $(BIN)/python -m tools.$$(basename $$tool .py) || exit 1; done

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
