PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book lab

# Options go in ARGS, for example: make book ARGS=--pdf
book: $(READY)
	$(BIN)/outofsample build $(ARGS)

lab: $(READY)
	test -x $(BIN)/jupyter-lab || $(BIN)/python -m pip install --quiet jupyterlab
	$(BIN)/jupyter-lab --LabApp.default_url=/lab/tree/notebooks $(LAB_ARGS)

$(READY): requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
