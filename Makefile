PYTHON ?= python3
BOARD ?= pico
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test test-long lint

demo: .venv/installed
	$(BIN)/sirenctl bench examples/demo.txt --out build/demo

test: .venv/installed-test
	$(BIN)/pytest -n auto -m "not long"

test-long: .venv/installed-test
	$(BIN)/pytest -n auto -m long

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file mypy-firmware.ini
	$(BIN)/mypy --config-file mypy-simulator.ini

include $(wildcard make/*.mk)

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing sirenctl into .venv; the first time takes a minute or two."
	$(PIP) --editable .
	touch $@

.venv/installed-test: .venv/installed
	$(PIP) --editable '.[test]'
	touch $@

.venv/installed-lint: .venv/installed-test
	$(PIP) --editable '.[lint]'
	$(PIP) --upgrade --target .venv/typings micropython-rp2-stubs
	touch $@
