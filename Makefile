PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
export JUPYTER_PREFER_ENV_PATH := 1

.PHONY: run check originals test test-all lab refresh sweep mutants seeds study bench scale book site test-site pins clean

run: $(VENV)/.with-core
	$(BIN)/compstat run --out results

# Here and in the tests, NAMES chooses some of the notebooks.
check: $(VENV)/.with-check
	@$(BIN)/python tools/check.py $(NAMES)

# FROM is another address that holds the three files.
originals:
	@$(PYTHON) tools/originals.py $(if $(FROM),"$(FROM)")

# One BLAS thread each, because the tests already use every core.
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q $(addprefix --notebook=,$(NAMES))
IN_GROUPS = -n auto --dist loadgroup --runs=build/test-runs tests --ignore tests/browser

test: $(VENV)/.with-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	@rm -rf build/test-runs
	$(PYTEST) $(IN_GROUPS) -m "not slow" --nbval --nbval-current-env notebooks/*/*.ipynb

# The slow tests use the runs that nbval has just made.
test-all: test $(VENV)/.with-test-all
	$(PYTEST) $(IN_GROUPS) -m slow

# Tests a new site built from PYODIDE, or the built one in the folder SITE. With neither, the tests skip.
test-site: $(VENV)/.with-test-all $(VENV)/.with-site
	$(PYTEST) -n 2 --dist worksteal tests/browser

lab: $(VENV)/.with-lab
	$(BIN)/jupyter lab notebooks

refresh: $(VENV)/.with-libraries
	$(BIN)/compstat refresh
	$(BIN)/python tools/errata.py
	$(BIN)/python tools/contents.py

sweep: $(VENV)/.with-core
	$(BIN)/compstat sweep --file sweeps/metropolis_step.yaml

mutants: $(VENV)/.with-core
	$(BIN)/python tools/mutants.py $(NAMES)

seeds: $(VENV)/.with-core
	$(BIN)/python tools/seeds.py $(NAMES)

study: $(VENV)/.with-core
	$(BIN)/python tools/study_compare.py seeds
	$(BIN)/python tools/study_compare.py mutants

bench: $(VENV)/.with-test
	$(BIN)/python benchmarks/compare.py

scale: $(VENV)/.with-core
	$(BIN)/python benchmarks/scale.py

book: $(VENV)/.with-book
	$(BIN)/python tools/book.py build/book

# PYODIDE is a folder or an address with Pyodide's files. Without it they come from Pyodide's own release.
site: $(VENV)/.with-site
	$(BIN)/python tools/website.py build/site "$(PYODIDE)"

# The same versions for every Python, because seeded draws can change between NumPy releases.
pins: $(BIN)/uv
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		--fork-strategy fewest pyproject.toml -o requirements.txt

clean:
	rm -rf results build

# With a newer Python, the pinned libraries have no wheels and would have to be compiled.
$(BIN)/uv:
	@$(PYTHON) -c 'import sys; now = sys.version_info[:2]; sys.exit(None if (3, 11) <= now <= (3, 14) else \
		"The pinned libraries need Python 3.11 to 3.14, and this is %d.%d. Choose another, as in: make PYTHON=python3.14" % now)'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q uv

# An upgrade may be the very thing to check, so this adds what is missing, at its pin, and moves nothing installed.
$(VENV)/.with-check: pyproject.toml requirements.txt | $(BIN)/uv
	$(BIN)/python tools/installed_versions.py $(VENV)/kept.txt $(VENV)/pinned.txt
	$(BIN)/uv pip install -q --python $(BIN)/python --compile-bytecode --overrides $(VENV)/kept.txt -c $(VENV)/pinned.txt -e '.[check]'
	@touch $@

# .with-core is the package alone; any other name is one of its extras.
$(VENV)/.with-%: pyproject.toml requirements.txt | $(BIN)/uv
	$(BIN)/uv pip install -q --python $(BIN)/python --compile-bytecode -c requirements.txt -e '.$(if $(filter core,$*),,[$*])'
	@touch $@
