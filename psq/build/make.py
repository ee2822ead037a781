"""What `make` and `make refresh` run, in a checkout.

make cannot see that a fresh clone's committed figures still need a build, nor hold a path
with a space in it. So it only passes on its settings, in the environment.
"""

import os
import re
import sys
from argparse import ArgumentTypeError
from pathlib import Path

from psq.build import BuildError, sources
from psq.build.builder import build
from psq.build.cli import count, reporting, results_in
from psq.build.results import Results, write
from psq.build.scenario_file import load_scenario


def options(makeflags: str) -> tuple[int, bool]:
    """Return make's -j, which is every core if it has no number, and whether -B was given."""
    flags = f" {makeflags}".split(" -- ")[0]
    found = re.search(r" -j(\d*)", flags)
    jobs = int(found[1] or os.cpu_count() or 1) if found else 1
    return jobs, bool(re.match(r" [A-Za-z]*B", flags))


def _store(results: Results, before: dict[Path, bytes]) -> None:
    for path, content in before.items():
        if path.read_bytes() != content:
            raise BuildError(f"{path.name} was edited during the refresh: run it again")
        write(path, (results.notebooks / path.name).read_bytes())
    print("The outputs stored in notebooks/ are fresh. Read the changes before you commit them.")


def _make(refresh: bool) -> None:
    jobs, force = options(os.environ.get("MAKEFLAGS", ""))
    file, seconds = os.environ.get("SCENARIO"), os.environ.get("PSQ_TIMEOUT")
    try:
        timeout = count(seconds) if seconds else None
    except ArgumentTypeError:
        wanted = "a whole number of seconds above 0"
        raise BuildError(f"TIMEOUT must be {wanted}, not {seconds!r}") from None
    if file and refresh:
        raise BuildError("make refresh stores the paper's outputs: leave SCENARIO out")
    if file:
        path = Path(os.path.expanduser(file))
        scenario, results = load_scenario(path), results_in(Path("build", path.stem))
        build(results, scenario, jobs=jobs, timeout=timeout, force=force)
        return
    results = Results(Path("figures"), Path("build", "notebooks"))
    before = {path: path.read_bytes() for path in sources.notebooks(scenario=False) if refresh}
    build(results, jobs=jobs, timeout=timeout, force=force or refresh)
    if refresh:
        _store(results, before)


if __name__ == "__main__":
    raise SystemExit(reporting(lambda: _make(refresh=sys.argv[1:] == ["refresh"])))
