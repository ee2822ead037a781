# Written for GNU Make 3.81, which macOS ships. Paths are relative: the clone's may hold a space.

all: ready  ## rebuild figures/; with SCENARIO=shop.yml, build/shop/ instead
	@$(BUILD) $(addprefix --only=,$(filter $(RESULTS),$(MAKECMDGOALS)))

RESULTS = table1 table2 fig1 fig2 fig3 fig4 fig5 scorecard plan
$(RESULTS): all  # one build makes all that were named, so their notebooks run side by side
	@:

lab: ready  ## open JupyterLab on the first lesson, or with NOTEBOOK=mine on that notebook
	@name="$${NOTEBOOK:-00-start-here}"; name="$${name#notebooks/}"; $(RUN) jupyterlab --ServerApp.root_dir=. \
		$$([ "$$(id -u)" = 0 ] && echo --allow-root) "notebooks/$${name%.ipynb}.ipynb"

new: ready  ## with NOTEBOOK=mine, start a notebook for a model of your own
	@$(PSQ) new -- "$${NOTEBOOK:?give the notebook a name, as in: make new NOTEBOOK=mine}"

refresh: ready  ## rewrite the outputs stored in notebooks/, and figures/
	@test -z "$$SCENARIO" || { echo "make refresh is for the paper: leave SCENARIO out." >&2; exit 1; }
	@$(PSQ) refresh $(SETTINGS)

site: ready-site  ## build the web book, in build/site/
	@$(RUN) docs.site

test: ready  ## the stored notebooks, ruff, mypy, pytest and nbval
	@$(PYTEST) -rN tests/notebooks/test_stored.py
	@$(RUN) ruff check $(call ours,py|ipynb) || $(RUN) tests.unpinned
	@$(RUN) ruff format --check $(call ours,py|ipynb) || $(RUN) tests.unpinned
	@$(RUN) mypy $(filter-out tests/% hatch_build.py,$(call ours,py)) || $(RUN) tests.unpinned
	@$(PYTEST) -n auto -m "not replay"
	@$(RUN) tests.nbval_run "$${TIMEOUT:-120}"

test-all: test test-replays  ## the same, and the slow tests: whole builds, the last release's programs
test-replays: ready
	@$(PYTEST) -n auto -m replay

test-browser: ready-browser ready-site  ## drive the notebooks and the book in Chromium
	@$(RUN) pytest -q -o addopts= -n auto --dist loadfile tests/browser

bench: ready-bench ready-browser  ## measure speed, accuracy and memory beside peers
	@OPENBLAS_NUM_THREADS=1 $(RUN) tests.bench

clean: $(if $(wildcard build/*),ready)  ## remove the caches, and all in build/ that you have not changed
	@rm -rf build/site build/.home .hypothesis .mypy_cache .pytest_cache .ruff_cache
	@find psq tests docs -name __pycache__ -prune -exec rm -rf {} +
	@test -z "$$(ls build 2>/dev/null)" || PYTHONDONTWRITEBYTECODE=1 $(PSQ) clean

help:  ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-13s %s\n", $$1, $$2}' Makefile
	@echo "One result alone, with SCENARIO= too: make $(RESULTS)"
	@echo "One notebook alone: make NOTEBOOK=mine, or make refresh NOTEBOOK=mine"
	@echo "Settings: PYTHON=python uses that environment, not .venv; TIMEOUT=seconds limits a cell;"
	@echo "JOBS=1 runs one notebook at a time, not one on each core."

.PHONY: all $(RESULTS) lab new refresh site test test-all test-replays test-browser bench clean help
.PHONY: ready ready-site ready-browser ready-bench new-venv
.DELETE_ON_ERROR:
.NOTPARALLEL:  # two installs must not share .venv; notebooks still run side by side

# A user's text reaches a command only through the environment, so nothing expands it.
typed = $(if $(filter command line,$(origin $(1))),$(value $(1)))
override SCENARIO := $(value SCENARIO)
override REPOSITORY := $(value REPOSITORY)
override NOTEBOOK := $(call typed,NOTEBOOK)
override TIMEOUT := $(call typed,TIMEOUT)
override JOBS := $(call typed,JOBS)
# zsh leaves a ~ after PYTHON= as it is. <start> marks the one place where it means the home folder.
override PYTHON := $(subst <start>,,$(subst <start>~/,$(value HOME)/,<start>$(call typed,PYTHON)))
export SCENARIO REPOSITORY NOTEBOOK TIMEOUT JOBS PYTHON

# With exec, make's signals reach the build. With -P, a student's queue.py here hides no module.
PSQ = exec "$${PYTHON:-.venv/bin/python}" -P psq/__main__.py
SETTINGS = $${SCENARIO:+"--scenario=$$SCENARIO"} $${NOTEBOOK:+"--only=$$NOTEBOOK"} \
	$${JOBS:+"--jobs=$$JOBS"} $${TIMEOUT:+"--timeout=$$TIMEOUT"}
BUILD = $(PSQ) build $(SETTINGS) $(FORCE)
all: psq/py.typed
psq/py.typed:  # it is always there, so only -B runs this
	@$(eval FORCE = --force)
# Only .venv is sure to have this clone as psq. The environment's kernel wins over the user's own.
RUN = $(if $(PYTHON),PYTHONPATH="$$PWD$${PYTHONPATH:+:$$PYTHONPATH}") JUPYTER_PREFER_ENV_PATH=1 \
	"$${PYTHON:-.venv/bin/python}" -P -m
PYTEST = OPENBLAS_NUM_THREADS=1 $(RUN) pytest -q -p no:nbval
# Our style is for our own files, and not for a reader's.
ours = $(wildcard $(shell grep -E '\.($(1))$$' published.txt | grep -v ^tests/data/))

# What the tools would keep in an unwritable home folder goes to build/.
ifneq ($(shell test -w "$$HOME" && echo yes),yes)
$(foreach name,XDG_CACHE_HOME MPLCONFIGDIR IPYTHONDIR JUPYTER_CONFIG_DIR JUPYTER_DATA_DIR,\
	$(eval export $(name) := $$(CURDIR)/build/.home/$(name)))
endif

ifeq ($(PYTHON),)
# A .venv is made again if its Python has gone, or if we set it up for another Python or folder.
STALE := $(shell test ! -d .venv || { .venv/bin/python -I -c '' && { test ! -e .venv/.base || { \
	.venv/bin/python -I -c 'import pip' && { ! grep -q '^command' .venv/pyvenv.cfg || \
	grep -qF " $$(cd .venv && pwd -P)" .venv/pyvenv.cfg; }; }; }; } 2>/dev/null || echo new-venv)
# What is installed and current is no prerequisite at all, or -B would run pip again.
missing = $(shell test -z "$(STALE)$$(find pyproject.toml constraints.txt .venv/.base -newer $(1) 2>&1)" || echo $(1))
ready: $(call missing,.venv/.base)
$(foreach extra,site browser bench,$(eval ready-$(extra): $(call missing,.venv/.$(extra))))
endif

PINNED = .venv/bin/python -I -c 'import sys; sys.exit(sys.version_info >= (3, 16))'
# The user's settings tell pip where to download from, but these flags say where to install.
PIP = PYTHONPATH= .venv/bin/python -I -m pip --python .venv/bin/python install \
	--no-user --target= --root=/ --prefix="$$PWD/.venv" --quiet --disable-pip-version-check \
	$$($(PINNED) && echo -c constraints.txt || echo --only-binary=:all:)
NEW_ENOUGH = python3 -I -c 'import sys; sys.exit("psq needs Python 3.11 or later as python3" if sys.version_info < (3, 11) else 0)'

new-venv:
	@$(NEW_ENOUGH) && rm -rf .venv && echo "Its Python has gone, or this folder was moved: .venv is made again."

# An isolated build would fetch hatchling with a second pip, which gets neither those flags nor the pins.
.venv/.base: pyproject.toml constraints.txt $(STALE)
	@echo "Setting up .venv. This takes a minute or two, once."
	@.venv/bin/python -I -c 'import pip' 2>/dev/null || { $(NEW_ENOUGH) && python3 -I -m venv .venv; }
	@$(PINNED) || echo "This Python is newer than constraints.txt, so it gets the newest wheels, untested."
	@$(PIP) hatchling && $(PIP) --no-build-isolation --no-deps -e . && $(PIP) "psq-companion[lab,test]" && touch $@

.venv/.site .venv/.browser .venv/.bench: .venv/.%: .venv/.base
	@echo "Installing the extra '$*' in .venv." && $(PIP) "psq-companion[$*]" && touch $@
