PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book test lint bench record

# Options go in ARGS, for example: make book ARGS="--profile quick"
book: $(READY)
	$(BIN)/python -m outofsample build $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest $(ARGS)

lint: $(READY)
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

bench: $(READY)
	$(BIN)/python tests/benchmarks/run.py $(ARGS)

record: $(READY)
	$(BIN)/python -m outofsample.publish.record $(ARGS)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
	  "Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
