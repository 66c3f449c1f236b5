PYTHON ?= python3
VENV ?= .venv
# More than the cores of a small machine: the service's tests spend much of their time waiting.
WORKERS ?= 4

BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
INSTALL := $(PIP) install --quiet -c constraints.txt

# The service starts many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help setup demo test quick lint format benchmark

help:
	@echo "make demo       solve examples/ through the embedded service"
	@echo "make test       run every test (TESTS=tests/files picks some)"
	@echo "make quick      run the tests that need no server or browser, in about a minute"
	@echo "make lint       run ruff, mypy and import-linter"
	@echo "make format     format the code"
	@echo "make benchmark  time the exact solver (DATA=FOLDER adds public instances, ARGS=... options)"
	@echo "make setup      only install the development tools into $(VENV)"

setup: $(VENV)/.dev

demo: $(VENV)/.product
	$(BIN)/makespan submit examples/ --local --wait --time-limit 3 --out out --format json --format html
	@echo "Each result is in out/, with a report. Open out/paint-shop.html in a browser."

# The searches are compiled first, or else each test process would do that at once.
test: setup
	$(BIN)/python -c 'from makespan.engine import precompile; precompile()'
	$(BIN)/python -m pytest --numprocesses $(WORKERS) $(TESTS)

quick:
	@$(MAKE) --no-print-directory test WORKERS=auto TESTS="--quick $(TESTS)"

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: setup
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .

benchmark: setup
	$(BIN)/python -m benchmarks.exact $(if $(DATA),--data "$(DATA)") $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Makespan needs Python 3.11 or newer. Name one: make PYTHON=python3.13"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable ".[dev]"
	@touch $@ $(VENV)/.product
