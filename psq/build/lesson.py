"""A lesson, made ready to run for the paper or for a scenario."""

import json
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from psq.build import BuildError, sources
from psq.build.parameters import assign, declared
from psq.scenario import Scenario

Cell = dict[str, Any]
# Released lessons have no tag `finding`. In them, a finding is known by its first words.
_UNTAGGED_FINDING = re.compile(r"[\s*_]*In the paper['’]s shop")


@dataclass(frozen=True)
class Lesson:
    """`text` is the notebook to run, with the values `given`. It sets the saved `edits` aside."""

    path: Path
    text: str
    edits: dict[str, str]
    given: dict[str, Any]

    @property
    def edited(self) -> str:
        """The edits, as they were typed."""
        return ", ".join(f"`{name} = {value}`" for name, value in self.edits.items())

    def how_to_build(self) -> str:
        """Return what to do to get results for the edited values."""
        keys = {k: v for k, v in self.edits.items() if k in Scenario().inputs and v != "..."}
        if not keys:
            return "For results of your own, run a copy of the notebook, with `figures_dir` set."
        lines = ", ".join(f"`{name}: {value}`" for name, value in keys.items())
        flags = " ".join(f"--set {shlex.quote(f'{name}={value}')}" for name, value in keys.items())
        return (
            f"To build that shop, write {lines} in shop.yml and run `make SCENARIO=shop.yml`, "
            f"or run `psq build {flags} --out shop`."
        )


def _tags(cell: Cell) -> list[str]:
    return list(cell["metadata"].get("tags", []))


def _kept(cells: list[Cell], scenario: Scenario | None) -> list[Cell]:
    """Return the cells to run. A scenario leaves out those that speak of the paper's shop."""
    # Shift+Enter leaves an empty cell at the end.
    cells = [cell for cell in cells if cell["cell_type"] != "code" or cell["source"].strip()]
    if scenario is None:
        return cells
    if not any("finding" in _tags(cell) for cell in cells):
        cells = [cell for cell in cells if not _UNTAGGED_FINDING.match(cell["source"])]
    dropped = {"finding", "paper-only"}
    if scenario.is_simulated_day:
        dropped.add("exact")
    return [cell for cell in cells if dropped.isdisjoint(_tags(cell))]


def read(path: Path, own: dict[str, Any], scenario: Scenario | None = None) -> Lesson:
    """Return a lesson with the paper's values and its `own`, or else with a scenario's."""
    restore = f"`git restore notebooks/{path.name}` brings ours back."
    try:
        notebook = json.loads(path.read_bytes())
        cells = [cell | {"source": "".join(cell["source"])} for cell in notebook["cells"]]
        declaring = [cell for cell in cells if "parameters" in _tags(cell)]
    except FileNotFoundError:
        raise BuildError(f"{path.name} is in lessons.yml, but is not there. {restore}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise BuildError(f"{path.name} cannot be read as a notebook. {restore}") from None
    if not declaring:
        raise BuildError(f"{path.name} has no cell tagged `parameters`. {restore}")

    values = Scenario().inputs | own | {"figures_dir": None}
    wanted = values | scenario.inputs if scenario else values
    edits: dict[str, str] = {}
    given: dict[str, Any] = {}
    for cell in declaring:
        try:
            cell["source"], typed = assign(cell["source"], values)
        except SyntaxError as error:
            line = (error.text or "").strip()
            raise BuildError(f"{path.name}: the parameter `{line}` is not Python") from None
        edits |= typed
        given |= {key: wanted[key] for key in wanted if key in declared(cell["source"])}
        if scenario:
            cell["source"], _ = assign(cell["source"], wanted)
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        cell |= {"outputs": [], "execution_count": None}
    kept = _kept(cells, scenario)
    return Lesson(path, json.dumps(notebook | {"cells": kept, "metadata": {}}), edits, given)


def listed(scenario: Scenario | None) -> dict[Path, dict[str, Any]]:
    """Return every lesson for the paper. A scenario has 03 to 05, and 11 if it is a day's."""
    found = sources.lessons()
    if scenario:
        numbers = [] if scenario.overload else [*sources.SCENARIO_NOTEBOOKS]
        numbers += [sources.DAY_NOTEBOOK] if scenario.arrivals else []
        found = {path: own for path, own in found.items() if path.name[:2] in numbers}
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


def to_build(scenario: Scenario | None, only: Sequence[str] = ()) -> list[Lesson]:
    """Return a build's lessons, ready to run: all, or those that write the results in `only`."""
    found = listed(scenario)
    for result in only:
        if not any(path.name[:2] == sources.WRITERS.get(result) for path in found):
            raise BuildError(f"this build has no {result}. {_why_not(result, scenario)}")
    numbers = [sources.WRITERS[result] for result in only]
    return [read(p, own, scenario) for p, own in found.items() if not only or p.name[:2] in numbers]
