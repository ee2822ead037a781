"""A notebook, made ready to run: a lesson, for the paper or a scenario, or a reader's own."""

import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from psq.build import BuildError
from psq.build.parameters import assign, declared, overrides
from psq.origin import Origin
from psq.scenario import Scenario

Cell = dict[str, Any]
# Released lessons have no tag `finding`. In them, a finding is known by its first words.
_UNTAGGED_FINDING = re.compile(r"[\s*_]*In the paper['’]s shop")
_ORIGIN_CELL = """# Set-up: what the build noted of the scenario, which the advice refers to
from psq.origin import Origin, set_origin

set_origin({!r})"""


@dataclass(frozen=True)
class Lesson:
    """`text` is the notebook to run, with the values `given`. It sets the saved `edits` aside."""

    path: Path
    text: str
    edits: dict[str, str]
    given: dict[str, Any]

    @property
    def code(self) -> str:
        """The text of its code cells."""
        cells = json.loads(self.text)["cells"]
        return "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "code")

    @property
    def hides_its_folder(self) -> bool:
        """Whether it sets `figures_dir` where a build cannot overrule that."""
        cells = json.loads(self.text)["cells"]
        is_tagged = any("parameters" in _tags(cell) for cell in cells)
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


def _add(notebook: dict[str, Any], tag: str, source: str, *, folded: bool = False) -> None:
    """Put a cell of the build's own after the `parameters` cell, or else first."""
    metadata: dict[str, Any] = {"tags": [tag]}
    if folded:
        metadata = {"tags": [tag, "hide-input"], "jupyter": {"source_hidden": True}}
    cell = {"cell_type": "code", "metadata": metadata, "source": source}
    named = {"id": tag} if notebook.get("nbformat_minor", 0) >= 5 else {}
    places = [k + 1 for k, old in enumerate(notebook["cells"]) if "parameters" in _tags(old)]
    unrun: Cell = {"outputs": [], "execution_count": None}
    notebook["cells"].insert(max(places, default=0), cell | named | unrun)


def read(
    path: Path, own: dict[str, Any], scenario: Scenario | None = None, origin: Origin | None = None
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
        _add(notebook, "origin", _ORIGIN_CELL.format(origin), folded=True)
    return Lesson(path, json.dumps(notebook), edits, given)


def read_readers(path: Path, listed_values: dict[str, Any]) -> Lesson:
    """Return a reader's notebook as it was typed. Values on its line of lessons.yml get a cell."""
    notebook = _load(path, "Mend it, or take its line out.")
    notebook.get("metadata", {}).pop("widgets", None)
    cells = [cell for cell in _kept(notebook["cells"], None) if "listed-values" not in _tags(cell)]
    for cell in cells:  # papermill would replace such a cell, and its values with it
        cell["metadata"]["tags"] = [tag for tag in _tags(cell) if tag != "injected-parameters"]
    notebook["cells"] = cells
    declaring = "\n".join(cell["source"] for cell in cells if "parameters" in _tags(cell))
    if lines := overrides(declaring, listed_values):
        comment = "# From this notebook's line in lessons.yml. A build writes this cell afresh."
        _add(notebook, "listed-values", "\n".join([comment, *lines]))
    return Lesson(path, json.dumps(notebook), edits={}, given={})
