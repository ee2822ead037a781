"""A notebook, made ready to run: a lesson, for the paper or a scenario, or a reader's own."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from psq.build import BuildError
from psq.build.listed_values import settle
from psq.build.parameters import assign, declared
from psq.scenario import Scenario
from psq.spelling.parameters import DEFAULTS
from psq.spelling.writing import literal

Cell = dict[str, Any]
LISTED = "listed-values"  # the tag of the cell that gives a reader's notebook its listed values
WROTE = "psq_wrote"  # in that cell's metadata: its text, as the build wrote it
_LISTED_TOP = "# From this notebook's line in lessons.yml. A build writes this cell afresh."
_BUILT_FOR = (
    "# Set-up: what the build noted of the scenario, which the advice refers to\nbuilt_for = "
)
_HANGING = re.compile(r"(?m)^[^#\n]*?(?:@(?:\w+\.)?(interact\w*)|\b(interact\w*|Output)\()")


@dataclass(frozen=True)
class Lesson:
    """`text` is the notebook to run, with the values `given`. It sets the saved `edits` aside."""

    path: Path
    text: str
    edits: dict[str, str] = field(default_factory=dict)
    given: dict[str, Any] = field(default_factory=dict)

    @property
    def cells(self) -> list[Cell]:
        """All of it that a result depends on. Storing its outputs may change the rest."""
        return list(json.loads(self.text)["cells"])

    @property
    def code(self) -> str:
        """The text of its code cells."""
        return "\n".join(_code(self.cells))


def _tags(cell: Cell) -> list[str]:
    return list(cell["metadata"].get("tags", []))


def _kept(cells: list[Cell], scenario: Scenario | None) -> list[Cell]:
    """Return the cells to run. A scenario leaves out those that speak of the paper's shop."""
    # Shift+Enter leaves an empty cell at the end.
    cells = [cell for cell in cells if cell["cell_type"] != "code" or cell["source"].strip()]
    if scenario is None:
        return cells
    dropped = {"finding", "paper-only", *(["exact"] if scenario.is_simulated_day else [])}
    return [cell for cell in cells if dropped.isdisjoint(_tags(cell))]


def _load(path: Path, advice: str) -> dict[str, Any]:
    """Return a notebook without its outputs, and with each cell's source as one text."""
    try:
        notebook: dict[str, Any] = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
            cell["metadata"].setdefault("tags", [])
            if cell["cell_type"] == "code":
                cell |= {"outputs": [], "execution_count": None}
    except FileNotFoundError:
        raise BuildError(f"{path.name} is in lessons.yml, but is not there. {advice}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise BuildError(f"{path.name} cannot be read as a notebook. {advice}") from None
    return notebook


def _code(cells: list[Cell]) -> list[str]:
    return [cell["source"] for cell in cells if cell["cell_type"] == "code"]


def _parameters_cell(path: Path, cells: list[Cell]) -> Cell | None:
    """Return the cell that is tagged `parameters`. papermill fills only one."""
    tagged = [cell for cell in cells if "parameters" in _tags(cell)]
    if len(tagged) > 1:
        raise BuildError(f"{path.name} has {len(tagged)} cells tagged `parameters`: keep one tag.")
    return tagged[0] if tagged else None


def _settled(
    path: Path, listed: dict[str, Any], top: Cell | None, rest: list[str]
) -> dict[str, Any]:
    try:
        return settle(listed, top["source"] if top else "", rest)
    except SyntaxError as error:
        line = (error.text or "").strip()
        raise BuildError(f"{path.name}: the parameter `{line}` is not Python") from None
    except ValueError as error:
        raise BuildError(f"the line of {path.name} in lessons.yml {error}") from None


def _add(notebook: dict[str, Any], after: Cell | None, source: str, metadata: Cell) -> None:
    """Put a cell of the build's own after another, or else first. Its first tag is its id."""
    cell: Cell = {"cell_type": "code", "metadata": metadata, "source": source, "outputs": []}
    cell["execution_count"] = None
    if notebook.get("nbformat_minor", 0) >= 5:
        cell["id"] = metadata["tags"][0]
    notebook["cells"].insert(notebook["cells"].index(after) + 1 if after else 0, cell)


def read(
    path: Path, listed: dict[str, Any], scenario: Scenario | None = None, built_for: object = None
) -> Lesson:
    """Return a lesson with the paper's values and those `listed`, or else with a scenario's."""
    restore = "Copy ours back from a fresh clone or download of the project."
    notebook = _load(path, restore)
    notebook["metadata"] = {}
    if not (top := _parameters_cell(path, notebook["cells"])):
        raise BuildError(f"{path.name} has no cell tagged `parameters`. {restore}")
    values = DEFAULTS | _settled(path, listed, top, []) | {"figures_dir": None}
    wanted = values | scenario.inputs if scenario else values
    paper, edits = assign(top["source"], values)
    top["source"], _ = assign(paper, wanted)
    notebook["cells"] = _kept(notebook["cells"], scenario)
    if built_for:
        folded = {"tags": ["built-for", "hide-input"], "jupyter": {"source_hidden": True}}
        _add(notebook, top, _BUILT_FOR + literal(built_for), folded)
    given = {key: wanted[key] for key in declared(top["source"]) if key in wanted}
    return Lesson(path, json.dumps(notebook), edits, given)


def _hand_back(path: Path, cells: list[Cell], listed: dict[str, Any]) -> None:
    """Take out the lines that an earlier build wrote. What a reader added to them is theirs."""
    for number, cell in enumerate(cells):
        if LISTED in _tags(cell):
            ours = cell["metadata"].pop(WROTE, _LISTED_TOP).splitlines()
            cell["source"] = "\n".join(x for x in cell["source"].splitlines() if x not in ours)
            cell["metadata"]["tags"].remove(LISTED)
            if cell.get("id") == LISTED:
                cell["id"] = f"yours-{len(cells)}-{number}"
            for name in (x for x in listed if re.search(rf"(?m)^{x} *=(?!=)", cell["source"])):
                mend = "Give its value on the notebook's line there, and delete it from the cell."
                raise BuildError(f"{path.name} sets {name} where lessons.yml does. {mend}")


def read_readers(path: Path, listed: dict[str, Any]) -> Lesson:
    """Return a reader's notebook as it was typed. Values on its line of lessons.yml get a cell."""
    notebook = _load(path, "Mend it, or take its line out.")
    notebook.get("metadata", {}).pop("widgets", None)
    cells = notebook["cells"]
    for cell in cells:  # papermill would replace such a cell, and its values with it
        cell["metadata"]["tags"] = [tag for tag in _tags(cell) if tag != "injected-parameters"]
    _hand_back(path, cells, listed)
    top = _parameters_cell(path, cells)
    rest = _code([x for x in cells if x is not top and "skip-execution" not in _tags(x)])
    if re.search(r"(?m)^figures_dir *= *(None|['\"])", code := "\n".join(rest)):
        raise BuildError(f"{path.name} sets figures_dir in a cell that is not tagged `parameters`.")
    if "ipywidgets" in "".join(_code(cells)) and (found := _HANGING.search(code)):
        raise BuildError(
            f"{path.name} uses {found[1] or found[2]} of ipywidgets, which can hang a build. Tag "
            "that cell `skip-execution`: a build then passes over it, and JupyterLab still runs it."
        )
    if values := _settled(path, listed, top, rest):
        lines = (f"{name} = {literal(value, exact=True)}" for name, value in values.items())
        source = "\n".join([_LISTED_TOP, *lines])
        _add(notebook, top, source, {"tags": [LISTED], WROTE: source})
    notebook["cells"] = _kept(notebook["cells"], None)
    return Lesson(path, json.dumps(notebook))
