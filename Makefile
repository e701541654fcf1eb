# `make book`, `make lab` and `make test` each create .venv and install what they need.
PYTHON ?= python3
PROFILE ?= default
BIN := .venv/bin

.PHONY: book lab test kernels lint install pins wheels clean missing

book: install
	$(BIN)/ucpd book --profile $(PROFILE)

# JUPYTER_PATH puts this environment's kernel before any other that is named python3.
lab: install
	PATH="$$PWD/$(BIN):$$PATH" JUPYTER_PATH="$$PWD/.venv/share/jupyter" \
		$(BIN)/python -m jupyterlab $(LAB_OPTIONS) notebooks

test: kernels
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder --durations 5

# Compiled once here, and not in parts by each process that needs them.
kernels: install
	$(BIN)/python -c "from ucpd.search import compile_kernels; compile_kernels(True); compile_kernels()"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: .venv/installed

# The Pythons for which the pins have wheels. Any Python must be able to run this check.
CHECK := import sys; v = sys.version_info[:2]; sys.exit(None if (3, 11) <= v <= (3, 14) else \
	"ucpd needs Python 3.11 to 3.14, not %d.%d. Name another: make PYTHON=python3.13" % v)

# The pins are complete, so pip has nothing to resolve. Nor need it byte-compile every file, one by
# one: Python does that for the few that it imports. Where Python is told to keep no bytecode, the
# install compiles on all cores instead, leaving out the packages' tests and mypy.
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile
UNUSED := /site-packages/(.*/tests|mypyc?)/

# A .venv is kept if it has such a Python and pip. Any other is replaced.
.venv/installed: pyproject.toml requirements.txt $(if $(realpath $(BIN)/python),,missing)
	@$(BIN)/python -c 'import pip; $(CHECK)' 2>/dev/null || \
		{ $(PYTHON) -c '$(CHECK)' && $(PYTHON) -m venv --clear .venv; }
	$(PIP) --requirement requirements.txt
	$(PIP) --no-build-isolation --editable .
ifdef PYTHONDONTWRITEBYTECODE
	@# Some packages ship a file that does not compile, and never import it.
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x '$(UNUSED)' .venv/lib ucpd || true
endif
	touch $@

# These two give jsonschema a check of IRIs, which nothing here asks for. If they are installed,
# every process that imports nbformat spends seconds on building their grammars.
UNPINNED := --no-emit-package rfc3987-syntax --no-emit-package lark

# After a change to the dependencies in pyproject.toml. Needs uv.
pins:
	uv pip compile pyproject.toml --extra dask --extra exact --extra test --universal \
		--python-version 3.11 --no-annotate $(UNPINNED) \
		--custom-compile-command "make pins" --output-file requirements.txt

# Do the pins resolve to wheels alone, on each platform and Python? Installs nothing. Needs uv.
PLATFORMS ?= x86_64-manylinux_2_28 aarch64-manylinux_2_28 aarch64-apple-darwin x86_64-pc-windows-msvc
wheels:
	@for platform in $(PLATFORMS); do for python in 3.11 3.12 3.13 3.14; do \
		echo "$$platform, Python $$python"; \
		MACOSX_DEPLOYMENT_TARGET=14.0 uv pip compile requirements.txt --quiet --only-binary :all: \
			--python-platform $$platform --python-version $$python >/dev/null || failed=1; \
	done; done; test -z "$$failed"

clean:
	rm -rf _build
