"""Which notebooks a build runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from psq.build import BuildError, sources
from psq.build.lesson import Lesson, read, read_readers
from psq.origin import Origin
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


def _why_not(result: str, scenario: Scenario | None) -> str:
    """Return why a build has no lesson that writes this result."""
    number = sources.WRITERS.get(result)
    if number is None:
        return f"The results are {', '.join(sources.WRITERS)}."
    if scenario and number == sources.DAY_NOTEBOOK and not scenario.arrivals:
        return "A plan is for a day, and the scenario gives no arrivals."
    if scenario and number not in (*sources.SCENARIO_NOTEBOOKS, sources.DAY_NOTEBOOK):
        return "It belongs to the paper alone: leave the scenario out."
    return (scenario and scenario.overload) or f"lessons.yml lists no notebook {number}."


def to_build(
    scenario: Scenario | None, only: Sequence[str] = (), origin: Origin | None = None
) -> list[Lesson]:
    """Return a build's notebooks, ready to run: all, or those that write the results in `only`."""
    found = listed(scenario)
    for result in only:
        if not any(_number(path) == sources.WRITERS.get(result) for path in found):
            raise BuildError(f"this build has no {result}. {_why_not(result, scenario)}")
    numbers = [sources.WRITERS[result] for result in only]
    return [
        read(path, own, scenario, origin) if _number(path) else read_readers(path, own)
        for path, own in found.items()
        if not only or _number(path) in numbers
    ]
