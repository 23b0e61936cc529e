# The root is the dataset of a small example: try `make tim-vs`.
.DEFAULT_GOAL := tim-vs-help
include config/tim-vs.mk

PYTHON := python3 scripts/environment.py --dev

.PHONY: test lint benchmark

test:
	$(PYTHON) -m pytest -q -n auto

lint:
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy
	.venv/bin/lint-imports

# DATASETS is a folder of datasets; OPTIONS are those of scripts/benchmark.py.
DATASETS := datasets
benchmark:
	$(PYTHON) scripts/benchmark.py $(call TIMVS_QUOTE,$(DATASETS)) $(OPTIONS)
