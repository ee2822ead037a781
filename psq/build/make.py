"""What `make`, `make new` and `make refresh` run, in a checkout.

make cannot see that a fresh clone's committed figures still need a build, nor hold a path
with a space in it. So it only passes on its settings, in the environment.
"""

import os
import re
import signal
import sys
import threading
import time
import tomllib
from argparse import ArgumentTypeError
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from psq.build import BuildError
from psq.build.builder import build, cores
from psq.build.cli import count, reporting, results_in
from psq.build.new import new
from psq.build.refresh import clones_results, refresh
from psq.build.replace import replace_all
from psq.build.selection import stem
from psq.build.sources import WRITERS
from psq.scenario.file import load


def options(makeflags: str) -> tuple[int, bool]:
    """Return make's -j, which is every core if it passes no number, and whether -B was given."""
    flags = f" {makeflags} ".split(" -- ")[0] + " "
    jobs = re.search(r" -j(\d+) ", flags)
    letters = re.findall(r"(?:^ | -)([BLRSbdeijknpqrstw]+)(?= )", flags)  # those with no argument
    return int(jobs[1]) if jobs else cores(), "B" in "".join(letters)


def _setting(name: str, wanted: str) -> int | None:
    text = os.environ.get(f"PSQ_{name}")
    try:
        return count(text) if text else None
    except ArgumentTypeError:
        raise BuildError(f"{name} must be {wanted} above 0, not {text!r}") from None


def _require(extra: str) -> None:
    """Refuse an environment of the user's own that lacks one of pyproject.toml's extras."""
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    names = [re.split(r"[^\w.-]", line)[0] for line in project["optional-dependencies"][extra]]
    if missing := [name for name in names if not any(metadata.distributions(name=name))]:
        raise BuildError(
            f"{sys.executable} lacks {', '.join(missing)}. Leave PYTHON out to use .venv, "
            f'or run `python -m pip install -e ".[{extra}]"` in that environment.'
        )


def _short_name(file: Path) -> str:
    real = os.path.realpath(file)
    try:
        return os.path.relpath(real)
    except ValueError:  # it is on another of Windows' drives
        return real


def _make_scenario(file: Path, **how: Any) -> None:
    """Build into the folder of the file's name. Files of one name share it, so it notes whose."""
    scenario, origin = load(file)
    folder = Path("build", file.stem)
    results = results_in(folder)
    note = folder / ".scenario"
    name = _short_name(file)
    owner = "an earlier build"
    with suppress(OSError):
        owner = os.fsdecode(note.read_bytes())
    if results.entries and owner != name:
        print(f"{folder} holds the results of {owner}. Those of {name} replace them.", flush=True)
    build(results, scenario, origin=origin, **how)
    with suppress(BuildError):  # the folder may be read-only, and up to date
        replace_all({note: os.fsencode(name)})


def _end_with(parent: int) -> None:
    """Interrupt this process once make has gone. A make that is killed cannot tell it."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGTERM)


def _make(only: Sequence[str] = (), *, stores: bool = False) -> None:
    jobs, force = options(os.environ.get("MAKEFLAGS", ""))
    jobs = _setting("JOBS", "a whole number") or jobs
    timeout = _setting("TIMEOUT", "a whole number of seconds")
    if notebook := os.environ.get("PSQ_NOTEBOOK"):
        name = stem(notebook)  # a reader's older notebook may be called plan, as a result is
        only = [*only, f"{name}.ipynb" if name in WRITERS else name]
    file = os.environ.get("SCENARIO")
    if file and stores:
        raise BuildError("make refresh stores the paper's outputs: leave SCENARIO out")
    if stores:
        refresh(only, jobs, timeout)
    elif file:
        path = Path(os.path.expanduser(file))
        _make_scenario(path, only=only, jobs=jobs, timeout=timeout, force=force)
    else:
        build(clones_results("build"), only=only, jobs=jobs, timeout=timeout, force=force)


def _main() -> None:
    threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    match sys.argv[1:]:
        case ["require", extra]:
            _require(extra)
        case ["new"]:
            if not (name := os.environ.get("PSQ_NOTEBOOK")):
                raise BuildError("give the notebook a name, as in: make new NOTEBOOK=mine")
            new(name)
        case ["only", *only]:
            _make(only)
        case arguments:
            _make(stores=arguments == ["refresh"])


if __name__ == "__main__":
    raise SystemExit(reporting(_main))
