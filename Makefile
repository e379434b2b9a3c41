PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# `make UV=uv` installs with uv, which is quicker than pip.
INSTALL := $(if $(UV),$(UV) pip install --python $(BIN)/python,$(BIN)/pip install) --quiet

.PHONY: demo test lint docs benchmark clean

demo: $(VENV)/.installed
	$(BIN)/fncbridge select examples/example.csv --response y

test: $(VENV)/.developing
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Read afresh each time, since Sphinx does not see a change in the README or in a command's help.
docs: $(VENV)/.developing
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/docs
	@echo "Open build/docs/index.html"

benchmark: $(VENV)/.developing
	OMP_NUM_THREADS=1 $(BIN)/python benchmarks/speed.py

clean:
	rm -rf $(VENV)

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fncbridge needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	@touch $@

# rpy2 only where there is an R, and in the release that fits it. Without it the R tests skip.
$(VENV)/.developing: $(VENV)/.installed
	$(INSTALL) --editable ".[dev]"
	@rpy2=$$($(BIN)/python -m fncbridge_r.installation); \
	[ -z "$$rpy2" ] || $(INSTALL) "$$rpy2" || echo "$$rpy2 did not install; see fncbridge doctor."
	@touch $@
