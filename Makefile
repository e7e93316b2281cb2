PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint format bench docs

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	touch $@

demo: install
	$(BIN)/pact-connector demo

test: install
	$(BIN)/pytest -n auto

bench: install
	$(BIN)/python -m benchmarks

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
