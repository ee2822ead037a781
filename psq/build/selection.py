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
    """Return whether a name is the notebook's, or that of a result that it writes."""
    return path == _as_notebook(name) or _number(path) == sources.WRITERS.get(name)


def _why_not(name: str, scenario: Scenario | None) -> str:
    """Return why a build has no such notebook, or no lesson that writes this result."""
    if scenario:
        day = "and plan if it has arrivals"
        return scenario.overload or f"A scenario gives table1, table2 and fig2 to fig5, {day}."
    if _as_notebook(name) in sources.others():
        return f"To list it, add the line `{stem(name)}: {{}}` to notebooks/lessons.yml."
    return f"Name a notebook of lessons.yml, or one of {', '.join(sources.WRITERS)}."


def to_build(
    scenario: Scenario | None, only: Sequence[str] = (), built_for: dict[str, Any] | None = None
) -> list[Lesson]:
    """Return a build's notebooks, ready to run: all, or those that `only` names."""
    found = listed(scenario)
    for name in only:
        if not any(_is_named(path, name) for path in found):
            raise BuildError(f"this build has no {name}. {_why_not(name, scenario)}")
    return [
        read(path, own, scenario, built_for) if _number(path) else read_readers(path, own)
        for path, own in found.items()
        if not only or any(_is_named(path, name) for name in only)
    ]
