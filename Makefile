# Each target sets up the virtual environment that it needs.
PYTHON ?= python3
DEMO := .venv-demo
TEST := .venv-test

.PHONY: demo test check clean

demo: $(DEMO)/ready
	$(DEMO)/bin/cirq-dct compare dct2 --points 8

test: $(TEST)/ready
	$(TEST)/bin/python ci/fetch_ionq_spec.py
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(TEST)/bin/python -m pytest -n auto --maxprocesses 4

check: $(TEST)/ready
	PATH="$(CURDIR)/$(TEST)/bin:$$PATH" bash ci/checks.sh

clean:
	rm -rf $(DEMO) $(TEST)

$(DEMO)/ready: pyproject.toml
	$(PYTHON) -m venv $(DEMO)
	$(DEMO)/bin/python -m pip install --quiet --editable .
	touch $@

$(TEST)/ready: pyproject.toml
	$(PYTHON) -m venv $(TEST)
	$(TEST)/bin/python -m pip install --quiet --editable ".[test,lint]"
	touch $@
