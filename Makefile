# Written for GNU Make 3.81, which macOS ships. Paths are relative: the clone's may hold a space.

.PHONY: all test test-browser bench lab refresh clean help check-python
.DELETE_ON_ERROR:
.NOTPARALLEL:  # two installs must not share .venv; -j still runs notebooks side by side

# A user's text reaches a command only through the environment, so nothing expands it.
override SCENARIO := $(value SCENARIO)
export SCENARIO
ifeq ($(origin TIMEOUT),command line)
export PSQ_TIMEOUT := $(value TIMEOUT)
unexport TIMEOUT
endif

ifeq ($(origin PYTHON),command line)
export PSQ_PYTHON := $(value PYTHON)
unexport PYTHON
ready = check-python
else
export PSQ_PYTHON := .venv/bin/python
ready = .venv/.$(1)
endif
RUN = "$$PSQ_PYTHON" -m
INSTALL = .venv/bin/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# Kernels import this checkout's psq, and this environment's kernel wins over the user's own.
KERNELS = PYTHONPATH="$$PWD$${PYTHONPATH:+:$$PYTHONPATH}" JUPYTER_PREFER_ENV_PATH=1
# The stored outputs are compared without the user's IPython and matplotlib settings.
PLAIN = IPYTHONDIR="$$PWD/build/.ipython" MATPLOTLIBRC="$$PWD/psq/display/psq.mplstyle" \
	OPENBLAS_NUM_THREADS=1

all: $(call ready,base)  ## rebuild figures/; with SCENARIO=shop.yml, build/shop/ instead
	@$(RUN) psq.build.make

test: $(call ready,base)  ## ruff, mypy, pytest and nbval
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(KERNELS) $(RUN) pytest -q
	$(KERNELS) $(PLAIN) $(RUN) pytest -q --nbval --nbval-current-env --nbval-cell-timeout=120 notebooks

test-browser: $(call ready,browser)  ## drive the explorer in Chromium, which must be on PATH
	$(KERNELS) $(RUN) pytest -q tests/browser/test_lab.py

bench: $(call ready,bench)  ## measure speed, accuracy and memory beside peers
	@OPENBLAS_NUM_THREADS=1 $(RUN) tests.bench

lab: $(call ready,base)  ## open JupyterLab on the first notebook
	$(KERNELS) $(RUN) jupyterlab --ServerApp.root_dir=. $$([ "$$(id -u)" = 0 ] && echo --allow-root) \
		notebooks/00-start-here.ipynb

refresh: $(call ready,base)  ## rewrite the outputs stored in notebooks/, and figures/
	@$(RUN) psq.build.make refresh

clean:  ## remove build/ and the caches; figures/ and .venv/ stay
	rm -rf build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find psq tests -name __pycache__ -prune -exec rm -rf {} +

help:  ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-13s %s\n", $$1, $$2}' Makefile
	@echo "Settings: PYTHON=python uses that environment, not .venv; TIMEOUT=seconds limits a cell."

check-python:
	@"$$PSQ_PYTHON" -c 'import sys, importlib.util as u; sys.exit(0 if all(map(u.find_spec, ["numpy", "scipy", "yaml", "papermill"])) else sys.executable + " lacks what environment.yml lists. Leave PYTHON out to use .venv.")'

.venv/.base: pyproject.toml constraints.txt
	@echo "Setting up .venv from constraints.txt. This takes a minute or two, once."
	@.venv/bin/python -m pip --version >/dev/null 2>&1 || { \
		python3 -c 'import sys; sys.exit("psq needs Python 3.11 or later as python3" if sys.version_info < (3, 11) else 0)' \
		&& python3 -m venv .venv; }
	@$(INSTALL) -e ".[lab,test]"
	@touch $@

.venv/.browser .venv/.bench: .venv/.%: .venv/.base
	$(INSTALL) -e ".[$*]"
	@touch $@
