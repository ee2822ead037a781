# Written for GNU Make 3.81, which macOS ships. Paths are relative: the clone's may hold a space.

EXTRAS = lab test browser bench site
RESULTS = table1 table2 fig1 fig2 fig3 fig4 fig5 scorecard plan
.PHONY: $(RESULTS) named-results
.PHONY: test-code test-lessons test-types test-replays replay-notebooks replay-rest
.PHONY: all test test-all test-browser bench site lab new refresh clean help new-venv check-python
.PHONY: $(addprefix check-,$(EXTRAS))
.DELETE_ON_ERROR:
ifeq ($(filter test-code replay-rest,$(MAKECMDGOALS)),)
.NOTPARALLEL:  # two installs must not share .venv; notebooks still run side by side
endif

# A user's text reaches a command only through the environment, so nothing expands it.
override SCENARIO := $(value SCENARIO)
override REPOSITORY := $(value REPOSITORY)
export SCENARIO REPOSITORY
ifeq ($(origin TIMEOUT),command line)
export PSQ_TIMEOUT := $(value TIMEOUT)
unexport TIMEOUT
endif
ifeq ($(origin NOTEBOOK),command line)
export PSQ_NOTEBOOK := $(value NOTEBOOK)
unexport NOTEBOOK
endif
ifeq ($(origin JOBS),command line)
export PSQ_JOBS := $(value JOBS)
unexport JOBS
endif

# $(call ready,EXTRAS) is what a target needs first: .venv with those extras, or a check of PYTHON.
ifeq ($(origin PYTHON),command line)
# zsh leaves a ~ after PYTHON= as it is. <start> marks the one place where it means the home folder.
export PSQ_PYTHON := $(subst <start>,,$(subst <start>~/,$(value HOME)/,<start>$(value PYTHON)))
unexport PYTHON
ready = check-python $(addprefix check-,$(1))
else
export PSQ_PYTHON := .venv/bin/python
ready = $(filter-out $(INSTALLED),$(addprefix .venv/.,base $(filter-out lab test,$(1)))) check-python
# A .venv is made again if its Python has gone, or if we set it up for another Python or folder.
STALE := $(shell test ! -d .venv || { .venv/bin/python -I -c '' && { test ! -e .venv/.base || { \
	.venv/bin/python -I -c 'import pip' && { ! grep -q '^command' .venv/pyvenv.cfg || \
	grep -qF " $$(cd .venv && pwd -P)" .venv/pyvenv.cfg; }; }; }; } 2>/dev/null || echo new-venv)
# What is installed and current is no prerequisite at all, or -B would run pip again.
INSTALLED := $(if $(STALE),,$(shell for stamp in $(addprefix .venv/.,base $(EXTRAS)); do \
	newer=$$(find pyproject.toml constraints.txt .venv/.base -newer $$stamp 2>/dev/null) && \
	test -z "$$newer" && echo $$stamp; done))
endif
RUN = "$$PSQ_PYTHON" -m
PINNED = .venv/bin/python -c 'import sys; sys.exit(sys.version_info >= (3, 16))'
# The user's settings tell pip where to download from, but these flags say where to install.
PIP = PYTHONPATH= .venv/bin/python -I -m pip --python .venv/bin/python install \
	--no-user --target= --root=/ --prefix="$$PWD/.venv" --quiet --disable-pip-version-check \
	$$($(PINNED) && echo -c constraints.txt || echo --only-binary=:all:)
# An isolated build would fetch hatchling with a second pip, which gets neither those flags nor the
# pins. So this clone alone is built without one, and the libraries are then installed as usual.
INSTALL_CLONE = $(PIP) hatchling && $(PIP) --no-build-isolation --no-deps -e .
# Before 3.13, Python cannot start under LC_ALL=C if a .pth file names a folder with an accent.
RELATIVE_PTH = for file in .venv/lib/python*/site-packages/*psq_companion*.pth; do \
	test ! -f "$$file" || echo ../../../.. >"$$file"; done
NEW_ENOUGH = python3 -c 'import sys; sys.exit("psq needs Python 3.11 or later as python3" if sys.version_info < (3, 11) else 0)'

# What the tools would keep in an unwritable home folder goes to build/.
ifneq ($(shell test -w "$$HOME" && echo yes),yes)
export XDG_CACHE_HOME := $(CURDIR)/build/.home/cache
export MPLCONFIGDIR := $(CURDIR)/build/.home/matplotlib
export IPYTHONDIR := $(CURDIR)/build/.home/ipython
export JUPYTER_CONFIG_DIR := $(CURDIR)/build/.home/jupyter
export JUPYTER_DATA_DIR := $(CURDIR)/build/.home/jupyter
endif

# Kernels import this checkout's psq, and this environment's kernel wins over the user's own.
KERNELS = PYTHONPATH="$$PWD$${PYTHONPATH:+:$$PYTHONPATH}" JUPYTER_PREFER_ENV_PATH=1
# The stored outputs are compared without the user's IPython and matplotlib settings.
PLAIN = IPYTHONDIR="$$PWD/build/.ipython" MATPLOTLIBRC=/dev/null OPENBLAS_NUM_THREADS=1 TQDM_DISABLE=1
# Our style is for our own files: a reader's, in notebooks/, psq/ or here, are no fault.
LESSONS = $(wildcard $(patsubst %,notebooks/%.ipynb,$(shell cat psq/build/ours.txt)))
SOURCES = $$($(RUN) tests.ours)
OURS = $(SOURCES) hatch_build.py examples/homework.py tests docs $(LESSONS)
# nbval is slow to load, and only tests/nbval_run.py needs it.
PYTEST = $(RUN) pytest -q -p no:nbval
# Follows ruff or mypy, and forgives its complaints if the packages are not the pinned ones.
UNLESS_UNPINNED = || $(RUN) tests.unpinned

# Python looks in the working folder first, so a student's queue.py there hides the real queue.
# This program names such files. It cannot be part of psq, whose own imports they would break.
define PSQ_FIND_HIDING
import os, pkgutil, sys
elsewhere = [path for path in sys.path if os.path.realpath(path) != os.getcwd()]
taken = {module.name for module in pkgutil.iter_modules(elsewhere)} | {"psq"}
taken -= {"test", "tests", "hatch_build"}  # no library imports these
hiding = []
for folder in sys.argv[1:]:
    for module in pkgutil.iter_modules([folder]):
        path = os.path.relpath(os.path.join(folder, module.name))
        if module.name in taken and path != "psq":
            hiding.append(path + ("/" if module.ispkg else ".py"))
if hiding:
    sys.exit(f"psq: rename {', '.join(hiding)}: Python, or a library, has a module of that name.")
endef
export PSQ_FIND_HIDING

# With exec, a signal that make passes on reaches the build itself, and not a shell.
all: $(call ready,)  ## rebuild figures/; with SCENARIO=shop.yml, build/shop/ instead
	@exec $(RUN) psq.build.make

# One build makes all the results that were named, so their notebooks run side by side.
$(RESULTS): named-results
	@:
named-results: $(call ready,)
	@exec $(RUN) psq.build.make only $(filter $(RESULTS),$(MAKECMDGOALS))

test: $(call ready,test)  ## the stored notebooks, ruff, mypy, pytest and nbval
	$(PYTEST) -rN tests/notebooks/test_stored.py
	$(RUN) ruff check $(OURS) $(UNLESS_UNPINNED)
	$(RUN) ruff format --check $(OURS) $(UNLESS_UNPINNED)
	@$(MAKE) --no-print-directory -j2 test-lessons test-code test-types

# These run two at a time, on a core each, so the last two keep their output until they end.
test-code:
	$(KERNELS) OPENBLAS_NUM_THREADS=1 $(PYTEST) -m "not replay" --ignore=tests/notebooks/test_stored.py
test-types:
	@said=$$($(RUN) mypy $(SOURCES) examples/homework.py docs/site 2>&1) || { printf '\nmypy:\n%s\n' "$$said"; false; } $(UNLESS_UNPINNED)
test-lessons:
	@said=$$($(KERNELS) $(PLAIN) $(RUN) tests.nbval_run 2>&1) || { printf '\nnbval:\n%s\n' "$$said"; \
		echo "A notebook does not give its stored outputs or files. If you meant that, run: make refresh"; \
		echo "Other versions than those of constraints.txt may also change a simulation's digits."; exit 1; }
	@printf '\n%s\n' "Each notebook gives its stored outputs, and each lesson its saved tables."

test-all: test test-replays  ## the same, then the slow replays: whole builds, released notebooks

# In two halves of about equal time, side by side. The second keeps its output until it ends.
test-replays: $(call ready,test)
	@$(MAKE) --no-print-directory -j2 replay-rest replay-notebooks
REPLAY = $(KERNELS) OPENBLAS_NUM_THREADS=1 $(PYTEST) -p no:cacheprovider -m replay
OF_NOTEBOOKS = tests/notebooks tests/study tests/project
replay-rest:
	$(REPLAY) $(addprefix --ignore=,$(OF_NOTEBOOKS))
replay-notebooks:
	@said=$$($(REPLAY) $(OF_NOTEBOOKS) 2>&1); status=$$?; printf '\n%s\n' "$$said"; exit $$status

test-browser: $(call ready,lab test browser site)  ## drive the notebooks and the book in Chromium
	$(KERNELS) $(RUN) pytest -q -o addopts= tests/browser

bench: $(call ready,lab test bench browser)  ## measure speed, accuracy and memory beside peers
	@OPENBLAS_NUM_THREADS=1 $(RUN) tests.bench

site: $(call ready,site)  ## build the web book, in build/site/
	@exec $(RUN) docs.site

lab: $(call ready,lab)  ## open JupyterLab on the first notebook
	$(KERNELS) $(RUN) jupyterlab --ServerApp.root_dir=. $$([ "$$(id -u)" = 0 ] && echo --allow-root) \
		notebooks/00-start-here.ipynb

new: $(call ready,)  ## with NOTEBOOK=mine, start a notebook for a model of your own
	@exec $(RUN) psq.build.make new

refresh: $(call ready,)  ## rewrite the outputs stored in notebooks/, and figures/
	@exec $(RUN) psq.build.make refresh

clean:  ## remove build/ and the caches; figures/ and .venv/ stay
	rm -rf build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find psq tests docs -name __pycache__ -prune -exec rm -rf {} +

help:  ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-13s %s\n", $$1, $$2}' Makefile
	@echo "One result alone, with SCENARIO= too: make $(RESULTS)"
	@echo "One notebook alone: make NOTEBOOK=mine, or make refresh NOTEBOOK=mine"
	@echo "Settings: PYTHON=python uses that environment, not .venv; TIMEOUT=seconds limits a cell;"
	@echo "JOBS=1 runs one notebook at a time, not one on each core."

# A build runs each lesson in a folder of its own. JupyterLab and the tests run them in notebooks/.
check-python:
	@"$$PSQ_PYTHON" -I -c "$$PSQ_FIND_HIDING" . $(if $(filter lab test%,$(MAKECMDGOALS)),notebooks)
ifeq ($(origin PYTHON),command line)
	@"$$PSQ_PYTHON" -c 'import sys, importlib.util as u; sys.exit(0 if all(map(u.find_spec, ["numpy", "scipy", "yaml", "papermill"])) else sys.executable + " lacks what environment.yml lists. Leave PYTHON out to use .venv.")'
endif

$(addprefix check-,$(EXTRAS)): check-%: check-python
	@$(RUN) psq.build.make require $*

new-venv:
	@$(NEW_ENOUGH)
	@echo "The Python of .venv has gone, or this folder was moved: .venv is made again."
	@rm -rf .venv

.venv/.base: pyproject.toml constraints.txt $(STALE)
	@echo "Setting up .venv. This takes a minute or two, once."
	@.venv/bin/python -I -c 'import pip' 2>/dev/null || { $(NEW_ENOUGH) && python3 -I -m venv .venv; }
	@$(PINNED) || { echo "This Python is newer than constraints.txt, so it gets the newest wheels, untested."; \
		echo "If that fails, delete .venv, and use Python 3.11 to 3.15 as python3."; }
	@$(INSTALL_CLONE) && $(RELATIVE_PTH)
	@$(PIP) "psq-companion[lab,test]"
	@touch $@

.venv/.browser .venv/.bench .venv/.site: .venv/.%: .venv/.base
	@echo "Installing the extra '$*' in .venv."
	@$(PIP) "psq-companion[$*]"
	@touch $@
