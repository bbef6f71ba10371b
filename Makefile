PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PINS := constraints.txt
TESTS := not thorough

.PHONY: run test test-thorough test-all engine-kernels methods-kernels lint reference pins benchmark chromium

run: $(VENV)/.product
	$(BIN)/roadmend serve $(ARGS)

test: $(VENV)/.checks
	$(MAKE) --jobs=4 --no-print-directory lint chromium engine-kernels methods-kernels
	$(BIN)/pytest --numprocesses=2 --dist=loadfile -m '$(TESTS)' $(ARGS)

test-thorough:
	$(MAKE) --no-print-directory test TESTS=thorough

test-all:
	$(MAKE) --no-print-directory test TESTS=

# Compiled once and side by side, rather than by each test process.
engine-kernels methods-kernels: %-kernels: $(VENV)/.checks
	$(BIN)/python -m tests.kernels $*

lint: $(VENV)/.checks
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: $(VENV)/.checks
	$(BIN)/python -m tests.released.reference

# Moves every pin to the newest version that pyproject.toml allows, as found in a new environment.
pins:
	$(PYTHON) -m venv --clear $(VENV)/pins
	$(VENV)/pins/bin/python -m pip install --quiet -e '.[dev]'
	$(VENV)/pins/bin/python -m pip list --format=freeze --exclude-editable --exclude pip --exclude setuptools >$(PINS)
	rm -r $(VENV)/pins

benchmark: $(VENV)/.product
	$(BIN)/python -m benchmarks.solving $(ARGS)

# The system's Chromium where there is one or apt can bring it, else Playwright's own.
chromium: $(VENV)/.checks
	@if command -v chromium >/dev/null || command -v chromium-browser >/dev/null; then :; \
	elif command -v apt-get >/dev/null && [ "$$(id -u)" = 0 ]; then \
		apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium; \
	else $(BIN)/playwright install chromium; fi

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml $(PINS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint $(PINS) -e .
	$(BIN)/python -m compileall -q solver dashboard
	touch $@

$(VENV)/.checks: pyproject.toml $(PINS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint $(PINS) -e '.[dev]'
	$(BIN)/python -m compileall -q solver dashboard
	touch $@ $(VENV)/.product
