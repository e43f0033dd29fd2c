PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
DEV := .venv/.installed-dev
LOWEST := .venv/lowest

.PHONY: book lab test test-lowest lint bench record

# Options go in ARGS, for example: make book ARGS="--profile quick"
book: $(READY)
	$(BIN)/python -m outofsample build $(ARGS)

# The notebooks are written once, so that your work in lab/ is kept. Delete it to start afresh.
lab: $(READY)
	test -x $(BIN)/jupyter-lab || $(BIN)/python -m pip install --quiet -r requirements.txt \
	  $$(grep '^jupyterlab==' requirements-dev.txt)
	test -d lab || $(BIN)/python -m outofsample new lab --notebooks $(ARGS)
	cd lab && ../$(BIN)/jupyter-lab --LabApp.default_url=/lab/tree/notebooks $(LAB_ARGS)

test: $(DEV)
	$(BIN)/python -m pytest $(ARGS)

# A cache of its own, or two versions of numba would keep replacing each other's kernels.
test-lowest: $(LOWEST)/.installed
	OUTOFSAMPLE_CACHE="$(CURDIR)/$(LOWEST)/cache" \
	  $(LOWEST)/bin/python -m pytest -m "not slow" -p no:cacheprovider $(ARGS)

lint: $(DEV)
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

bench: $(DEV)
	$(BIN)/python tests/benchmarks/run.py $(ARGS)

record: $(READY)
	$(BIN)/python -m outofsample.publish.record $(ARGS)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
	  "Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

$(DEV): requirements-dev.txt $(READY)
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

# The oldest NumPy and numba that we allow have wheels for Python 3.11 and 3.12 only.
$(LOWEST)/.installed: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/python -m pip install --quiet -r $(LOWEST)/requirements.txt -e '.[test]'
	touch $@
