"""Which notebooks a build runs."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from psq.build import BuildError, sources
from psq.build.lesson import Lesson, read, read_readers
from psq.scenario import Scenario


def _number(path: Path) -> str:
    """Return a lesson's number. A reader's notebook has none, whatever it is called."""
    return path.name[:2] if path.stem in sources.OURS else ""


def listed(scenario: Scenario | None) -> dict[Path, dict[str, Any]]:
    """Return all that is listed, for the paper. A scenario has 03 to 05, and 11 for a day."""
    found = sources.listed()
    if scenario:
        numbers = [] if scenario.overload else [*sources.SCENARIO_NOTEBOOKS]
        numbers += [sources.DAY_NOTEBOOK] if scenario.arrivals else []
        found = {path: own for path, own in found.items() if _number(path) in numbers}
    if not found:
        raise BuildError(f"{sources.NOTEBOOKS / 'lessons.yml'} lists no notebook for this build")
    return found


def stem(name: str) -> str:
    """Return a notebook's name, from mine, mine.ipynb or notebooks/mine.ipynb."""
    return re.sub(r"^notebooks[/\\]|\.ipynb$", "", name)


def _as_notebook(name: str) -> Path:
    return sources.NOTEBOOKS / f"{stem(name)}.ipynb"


def _is_named(path: Path, name: str) -> bool:
    """Return whether a name is that of a result that this lesson writes, or else the notebook's."""
    if name in sources.WRITERS:
        return _number(path) == sources.WRITERS[name]
    return path == _as_notebook(name)


def _why_not(result: str, scenario: Scenario | None) -> str:
    """Return why a build has no such notebook, or no lesson that writes this result."""
    number = sources.WRITERS.get(result)
    if number is None:
        path = _as_notebook(result)
        if path in sources.listed():
            return "A scenario builds only lessons 03 to 05, and 11 for a day: leave it out."
        if path in sources.others():
            return (
                f"To list {path.name}, add the line `{path.stem}: {{}}` to notebooks/lessons.yml."
            )
        readers = [path.stem for path in sources.listed() if not _number(path)]
        yours = f"Yours are {', '.join(readers)}." if readers else "None of yours is listed."
        return f"The results are {', '.join(sources.WRITERS)}, and a notebook will do too. {yours}"
    if scenario and number == sources.DAY_NOTEBOOK and not scenario.arrivals:
        return "A plan is for a day, and the scenario gives no arrivals."
    if scenario and number not in (*sources.SCENARIO_NOTEBOOKS, sources.DAY_NOTEBOOK):
        return "It belongs to the paper alone: leave the scenario out."
    return (scenario and scenario.overload) or f"lessons.yml lists no notebook {number}."


def to_build(
    scenario: Scenario | None, only: Sequence[str] = (), origin: dict[str, Any] | None = None
) -> list[Lesson]:
    """Return a build's notebooks, ready to run: all, or those that `only` names."""
    found = listed(scenario)
    for name in only:
        if not any(_is_named(path, name) for path in found):
            raise BuildError(f"this build has no {name}. {_why_not(name, scenario)}")
    return [
        read(path, own, scenario, origin) if _number(path) else read_readers(path, own)
        for path, own in found.items()
        if not only or any(_is_named(path, name) for name in only)
    ]
