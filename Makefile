# `make run` serves the app and `make test` tests it. Each first installs what it needs in .venv.
PYTHON ?= python3
ARGS ?=

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet -c constraints.txt
# The tests start hundreds of interpreters, and each would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

# Numba's last wheels for Intel Macs, with what they need.
INTEL_MAC := sys_platform == "darwin" and platform_machine == "x86_64"
ELSEWHERE := sys_platform != "darwin" or platform_machine != "x86_64"
INTEL_MAC_PINS := llvmlite==0.45.1 numba==0.62.1 numpy==2.3.5
PLATFORMS := linux aarch64-manylinux_2_28 aarch64-apple-darwin x86_64-apple-darwin windows
RESOLVE := -m uv pip compile pyproject.toml --quiet --only-binary :all:

.PHONY: run kernels bytecode test lint constraints floors

run: .venv/installed
	$(BIN)/hubarc serve $(ARGS)

# The kernels are compiled first, or each test process would compile them for itself.
kernels: .venv/installed-dev
	$(BIN)/python -c 'from hubarc.solving.compiling import warm_up; warm_up(print, ("exact", "ga", "loads")); warm_up(family="single"); warm_up(family="capacity")'

# Compiles the tests and all that they import, or each test process would do so at the same time.
bytecode: .venv/installed-dev
	$(BIN)/python -m pytest --collect-only -qqq

# Many tests wait on a server, so three processes keep two cores busy. Each takes whole files, in
# the order of tests/conftest.py, so that a file's fixtures are set up once.
test: kernels build/osrm
	$(BIN)/python -m pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	@# As on Windows, so that any use of fork or of a Unix-only signal is an error.
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports

# Pins the newest versions that pyproject.toml allows, and checks that each platform has their
# wheels. Run it, and `floors`, on the oldest supported Python.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --upgrade setuptools uv -e '.[dev]'
	build/pins/bin/python -m pip freeze --all --exclude-editable --exclude pip --exclude uv \
	    | sed -E 's/^(llvmlite|numba|numpy)==.*/&; $(ELSEWHERE)/' > constraints.txt
	printf '%s; $(INTEL_MAC)\n' $(INTEL_MAC_PINS) >> constraints.txt
	for platform in $(PLATFORMS); do build/pins/bin/python $(RESOLVE) -c constraints.txt \
	    --python-platform $$platform > /dev/null || exit; done

# Runs the tests, which cover both modes, on the lowest versions that pyproject.toml allows.
floors: export NUMBA_CACHE_DIR := $(CURDIR)/build/floors/kernels
floors:
	$(PYTHON) -m venv --clear build/floors
	build/floors/bin/python -m pip install --quiet uv
	build/floors/bin/python $(RESOLVE) --resolution lowest-direct > build/floors/lowest.txt
	build/floors/bin/python -m uv pip install --quiet -c build/floors/lowest.txt -e '.[dev]'
	$(MAKE) --assume-old=.venv/installed-dev test BIN=build/floors/bin

# The router that the roads are tested against. Its wheel is for Python 3.12, but only its programs
# are used. Where there is no wheel, those tests skip.
build/osrm: | $(BIN)/pip
	-$(INSTALL) --target $@ --no-deps --only-binary :all: --python-version 3.12 \
	    osrm-bindings==26.10.0

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"hubarc needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	@$(PYTHON) -c 'import platform, sys; sys.exit(sys.version_info >= (3, 14) and \
	(sys.platform, platform.machine()) == ("darwin", "x86_64") and \
	"On an Intel Mac, Numba needs Python 3.13 at most. Name one, as in: make run PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing hubarc in .venv. The first time takes a minute or two."
	$(INSTALL) -e .
	@touch $@

# uv takes a fraction of pip's time. It does not read pip's settings, so pip is the second try.
.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing hubarc and its test tools in .venv."
	$(INSTALL) uv && $(BIN)/python -m uv pip install --quiet -c constraints.txt -e '.[dev]' \
	    || $(INSTALL) -e '.[dev]'
	@touch $@ .venv/installed
