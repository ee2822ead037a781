"""A notebook, made ready to run: a lesson, for the paper or a scenario, or a reader's own."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from psq.build import BuildError, listed_values
from psq.build.parameters import assign, declared, overrides
from psq.scenario import Scenario
from psq.spelling.numbers import unquoted

Cell = dict[str, Any]
_ORIGIN_CELL = """# Set-up: what the build noted of the scenario, which the advice refers to
built_for = {!r}"""


@dataclass(frozen=True)
class Lesson:
    """`text` is the notebook to run, with the values `given`. It sets the saved `edits` aside.

    `warnings` are for a build to print. `replaced` are lines that an earlier build had written.
    """

    path: Path
    text: str
    edits: dict[str, str]
    given: dict[str, Any]
    warnings: Sequence[str] = ()
    replaced: Sequence[str] = ()

    @property
    def cells(self) -> list[Cell]:
        """All of it that a result depends on. Storing its outputs may change the rest."""
        return list(json.loads(self.text)["cells"])

    @property
    def code(self) -> str:
        """The text of its code cells."""
        return _code(self.cells)

    @property
    def hides_its_folder(self) -> bool:
        """Whether it sets `figures_dir` where a build cannot overrule that."""
        is_tagged = any("parameters" in _tags(cell) for cell in self.cells)
        return not is_tagged and bool(re.search(r"(?m)^figures_dir *= *(None|['\"])", self.code))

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
        how = f"To build that shop, write {lines} in shop.yml and run `make SCENARIO=shop.yml`"
        settings = [f"{name}={unquoted(value)}" for name, value in keys.items()]
        if not all(re.fullmatch(r"[\w =.,;:/+\[\]()-]+", setting) for setting in settings):
            return f"{how}."  # no one way of quoting it suits sh, cmd.exe and PowerShell
        flags = " ".join(f'--set "{setting}"' for setting in settings)
        return f"{how}, or run `psq build {flags} --out shop`."


def _tags(cell: Cell) -> list[str]:
    return list(cell["metadata"].get("tags", []))


def _kept(cells: list[Cell], scenario: Scenario | None) -> list[Cell]:
    """Return the cells to run. A scenario leaves out those that speak of the paper's shop."""
    # Shift+Enter leaves an empty cell at the end.
    cells = [cell for cell in cells if cell["cell_type"] != "code" or cell["source"].strip()]
    if scenario is None:
        return cells
    dropped = {"finding", "paper-only"}
    if scenario.is_simulated_day:
        dropped.add("exact")
    return [cell for cell in cells if dropped.isdisjoint(_tags(cell))]


def _load(path: Path, advice: str) -> dict[str, Any]:
    """Return a notebook without its outputs, and with each cell's source as one text."""
    try:
        notebook: dict[str, Any] = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
            cell["metadata"]["tags"] = _tags(cell)
            if cell["cell_type"] == "code":
                cell |= {"outputs": [], "execution_count": None}
    except FileNotFoundError:
        raise BuildError(f"{path.name} is in lessons.yml, but is not there. {advice}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise BuildError(f"{path.name} cannot be read as a notebook. {advice}") from None
    return notebook


def _after_parameters(cells: list[Cell]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if "parameters" in _tags(cell)), default=0)


def _code(cells: list[Cell], tag: str = "") -> str:
    """Return the text of the code cells, or of those with a tag."""
    code = (cell for cell in cells if cell["cell_type"] == "code")
    return "\n".join(cell["source"] for cell in code if not tag or tag in _tags(cell))


def _add(notebook: dict[str, Any], tag: str, source: str, metadata: dict[str, Any]) -> None:
    """Put a cell of the build's own after the `parameters` cell, or else first."""
    metadata = metadata | {"tags": [tag, *metadata.get("tags", [])]}
    cell = {"cell_type": "code", "metadata": metadata, "source": source}
    named = {"id": tag} if notebook.get("nbformat_minor", 0) >= 5 else {}
    unrun: Cell = {"outputs": [], "execution_count": None}
    notebook["cells"].insert(_after_parameters(notebook["cells"]), cell | named | unrun)


def read(
    path: Path,
    own: dict[str, Any],
    scenario: Scenario | None = None,
    origin: dict[str, Any] | None = None,
) -> Lesson:
    """Return a lesson with the paper's values and its `own`, or else with a scenario's."""
    restore = f"`git restore notebooks/{path.name}` brings ours back."
    notebook = _load(path, restore)
    notebook["metadata"] = {}
    declaring = [cell for cell in notebook["cells"] if "parameters" in _tags(cell)]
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
    notebook["cells"] = _kept(notebook["cells"], scenario)
    if origin:
        folded = {"tags": ["hide-input"], "jupyter": {"source_hidden": True}}
        _add(notebook, "origin", _ORIGIN_CELL.format(origin), folded)
    doubts = listed_values.unknown(own, given, _code(declaring))
    return Lesson(path, json.dumps(notebook), edits, given, _of_its_line(path, doubts))


def _of_its_line(path: Path, doubts: Iterable[str]) -> list[str]:
    return [f"Warning: the line of {path.name} in lessons.yml {doubt}" for doubt in doubts]


def _hand_back(cell: Cell, lines: list[str], taken: set[object]) -> None:
    """Make a cell that a build once wrote the reader's own, with these lines."""
    cell["source"] = "\n".join(lines).strip("\n")
    cell["metadata"].pop(listed_values.WROTE, None)
    cell["metadata"]["tags"].remove(listed_values.TAG)
    if cell.get("id") == listed_values.TAG:
        cell["id"] = next(name for k in count(1) if (name := f"yours-{k}") not in taken)
        taken.add(cell["id"])


def read_readers(path: Path, listed: dict[str, Any]) -> Lesson:
    """Return a reader's notebook as it was typed. Values on its line of lessons.yml get a cell.

    Whatever the reader has added to that cell, or split or pasted from it, stays as their own.
    """
    notebook = _load(path, "Mend it, or take its line out.")
    notebook.get("metadata", {}).pop("widgets", None)
    cells = notebook["cells"]
    for cell in cells:  # papermill would replace such a cell, and its values with it
        cell["metadata"]["tags"] = [tag for tag in _tags(cell) if tag != "injected-parameters"]
    declaring = _code(cells, "parameters")
    written = [cell for cell in cells if listed_values.TAG in _tags(cell)]
    values, doubts = listed_values.settle(
        listed, declaring, _code([x for x in cells if x not in written])
    )
    fresh = overrides(declaring, values)

    warnings, replaced = _of_its_line(path, doubts), []
    ids = {cell.get("id") for cell in cells}
    first = next((cell for cell in cells[_after_parameters(cells) :] if cell in written), None)
    for cell in written:
        is_in_place = cell is first
        ruled = set(values) if is_in_place else set()
        parted = listed_values.part(cell, fresh, ruled)
        _hand_back(cell, parted.readers, ids)
        replaced += parted.builds
        warnings += [
            f"`{line}` in {path.name} is set aside: that cell takes its values from lessons.yml."
            for line in parted.overruled
        ]
    notebook["cells"] = _kept(cells, None)
    if fresh:
        source = "\n".join([listed_values.COMMENT, *fresh])
        _add(notebook, listed_values.TAG, source, {listed_values.WROTE: source})
    return Lesson(path, json.dumps(notebook), {}, {}, warnings, replaced)
