"""A clean start: lesson 12's own cells, with the paper's model in place of our example."""

import json
import re
from pathlib import Path
from typing import Any

from psq.build import BuildError, lesson, listing, selection, sources
from psq.build.replace import DEVICE, replace_all

LESSON = "12-your-own-model"
OUR_RESULTS = {*sources.WRITERS, "best", "own", "waiting", "larger", "simulation"}

_TITLE = """# {name}

This notebook starts as the paper's model and cost. Make it yours by editing four things:

1. `my_moves`, and `State` if you need another field;
2. `my_objective`;
3. the `Study`, which names what you choose;
4. `limits`, the cases in which your model is still the paper's.

`make NOTEBOOK={name}` then saves its tables and figures as `figures/{name}-*`. \
[Build on the paper](../docs/extending.md) has the steps, and [lesson 12](12-your-own-model.ipynb) \
works through an example."""

# The lesson's cells that are taken, by their ids. A pair is a text to replace, and its replacement.
_CELLS: dict[str, list[tuple[str, str]]] = {
    "title": [("(?s).+", _TITLE)],
    "parameters": [('name = "own"', 'name = "{name}"')],
    "set-up": [(r"    note_changes,\n", ""), (r"\nnote_changes\(.*", "")],
    "gather-text": [],
    "gather": [],
    "state-text": [("The paper's model and cost", "The model and the objective")],
    "state": [],
    "moves-text": [],
    "paper-moves": [("paper_moves", "my_moves")],
    "objective-text": [],
    "paper-objective": [("paper_objective", "my_objective")],
    "declaration-text": [],
    "declaration": [],
    "fig1-text": [],
    "small": [],
    "fig1": [],
    "best-text": [],
    "best": [],
    "check-text": [],
    "cut-off": [],
    "limit-text": [],
    "limits": [(r"limits = \[.*\]", 'limits = [{{"n": 5, "alpha": 20, "beta": 25}}]')],
    "results-text": [],
    "table1": [],
    "fig2": [],
    "savings-text": [],
    "fig3": [],
    "table2": [],
    "fig4-text": [],
    "fig4": [],
    "fig5-text": [],
    "fig5-search": [],
    "fig5": [],
}


def _checked_name(given: str) -> str:
    """Return a name that will do for a file on any system, and in LaTeX, and that is free."""
    name = selection.stem(given)
    if not re.fullmatch(r"\w[\w-]{0,99}", name) or DEVICE.match(name):
        raise BuildError(
            f"{given!r} cannot name a notebook: use letters, digits, - and _, as in mine or "
            "two-servers."
        )
    folded = name.casefold()
    figures = [path.name.casefold() for path in sources.NOTEBOOKS.with_name("figures").glob("*")]
    for path in sources.NOTEBOOKS.iterdir():
        if path.name.casefold() == f"{folded}.ipynb":
            raise BuildError(f"notebooks/{path.name} is already there, and is left as it is.")
    if folded in {*OUR_RESULTS, *sources.OURS} or any(
        x.rpartition(".")[0] == folded for x in figures
    ):
        raise BuildError(f"{name} is the name of a lesson or of a result: choose another.")
    for file in figures:
        if re.fullmatch(rf"{re.escape(folded)}-(table|fig)\d\.\w+", file):
            raise BuildError(
                f"figures/{file} is already there, and a build of {name} would overwrite it. "
                "Choose another name, or move those files."
            )
    return name


def _clean_start(name: str) -> dict[str, Any]:
    path = sources.NOTEBOOKS / f"{LESSON}.ipynb"
    ours = lesson.read(path, sources.lessons().get(path, {}))  # with the paper's values
    notebook: dict[str, Any] = json.loads(ours.text)
    by_id = {cell.get("id"): cell for cell in notebook["cells"]}
    for key, changes in _CELLS.items():
        sound = key in by_id
        for old, new in changes if sound else []:
            source, count = re.subn(old, new.format(name=name), by_id[key]["source"])
            by_id[key]["source"] = source
            sound = sound and count > 0
        if not sound:
            raise BuildError(
                f"a new notebook is made from {path.name}, whose cell {key!r} has been changed. "
                f"Keep a copy of it, and run `git restore notebooks/{path.name}`."
            )
    by_id["best"]["metadata"]["tags"] = ["verdict"]  # a build ends with what it prints
    notebook["cells"] = [by_id[key] for key in _CELLS]
    return notebook


def new(given: str) -> None:
    """Write notebooks/NAME.ipynb, and list it."""
    import nbformat

    from psq.build.tidy import METADATA

    sources.require_clone("new")
    name = _checked_name(given)
    notebook = _clean_start(name) | {"metadata": METADATA}
    text = nbformat.writes(nbformat.from_dict(notebook))
    lessons = sources.NOTEBOOKS / "lessons.yml"
    files: dict[Path, bytes | None] = {sources.NOTEBOOKS / f"{name}.ipynb": f"{text}\n".encode()}
    replace_all(files | {lessons: listing.with_line(lessons, name)})
    print(
        f"Wrote notebooks/{name}.ipynb, and listed it in notebooks/lessons.yml.\n"
        f"Edit it in JupyterLab. To run it, and store its outputs and its results in figures/:\n"
        f"    make refresh NOTEBOOK={name}    or, without make:    psq refresh --only {name}"
    )
