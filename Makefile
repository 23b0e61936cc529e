# The root is the dataset of a small example: try `make tim-vs`.
.DEFAULT_GOAL := tim-vs-help
include config/tim-vs.mk

PYTHON := python3 scripts/environment.py --dev

.PHONY: test test-feeds test-lowest lint benchmark

test:
	$(PYTHON) -m pytest -q -n auto

# A validator on the results for the large real feeds, if they are in ../shared.
test-feeds:
	$(PYTHON) -m pytest -q -n auto -m large_feed tests/gtfs/test_validated.py

# The main steps, on the lowest versions that pyproject.toml allows. LOWEST_TESTS=tests runs all.
LOWEST_TESTS := tests/test_promises.py tests/prepare/test_prepare.py tests/prepare/test_examples.py \
	tests/models/test_solver.py tests/batch/test_cluster.py tests/gtfs/test_planned.py
test-lowest:
	$(PYTHON) scripts/lowest.py -m pytest -q -n auto $(LOWEST_TESTS)

lint:
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy
	$(PYTHON) -c 'from importlinter.cli import lint_imports_command as lint; lint()' --no-logo

# DATASETS is a folder of datasets; OPTIONS are those of scripts/benchmark.py.
DATASETS := datasets
benchmark:
	$(PYTHON) scripts/benchmark.py $(call TIMVS_QUOTE,$(DATASETS)) $(OPTIONS)
