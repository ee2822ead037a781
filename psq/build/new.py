"""A clean start: lesson 12's own cells, with the paper's model in place of our example."""

import json
import re
from typing import Any

from psq.build import BuildError, lesson, listing, selection, sources
from psq.build.files import put
from psq.build.parameters import assign
from psq.scenario.roster import DEVICE

LESSON = "12-your-own-model"
OUR_RESULTS = {*sources.WRITERS, "best", "own", "waiting", "larger", "simulation"}

_TITLE = """# {name}

This notebook starts as the paper's model and cost. Make it yours by editing four things:

1. `my_moves`, and `State` if you need another field;
2. `my_objective`;
3. the `Study`, which names what you choose;
4. `limits`, the cases in which your model is still the paper's.

Save it, and `make refresh NOTEBOOK={name}` writes its tables and figures to `figures/{name}-*`. \
[Build on the paper](../docs/extending.md) has the steps, and [lesson 12](12-your-own-model.ipynb) \
works through an example."""

_LIMITS = [{"n": 5, "alpha": 20, "beta": 25}]  # the paper's model is itself in any case


def _checked_name(given: str) -> str:
    """Return a name that will do for a file on any system, and in LaTeX, and that is free."""
    name = selection.stem(given)
    if not re.fullmatch(r"\w[\w-]{0,99}", name) or DEVICE.match(name):
        raise BuildError(
            f"{given!r} cannot name a notebook: use letters, digits, - and _, as in mine or "
            "two-servers."
        )
    folded = name.casefold()
    for path in (x for x in sources.NOTEBOOKS.iterdir() if x.name.casefold() == f"{folded}.ipynb"):
        raise BuildError(f"notebooks/{path.name} is already there, and is left as it is.")
    if folded in OUR_RESULTS:
        raise BuildError(f"{name} is the name of one of our results: choose another.")
    return name


def _clean_start(name: str) -> dict[str, Any]:
    """Return the lesson's cells that are tagged `starter`, under a title of their own."""
    path = sources.NOTEBOOKS / f"{LESSON}.ipynb"
    ours = lesson.read(path, sources.lessons().get(path, {}))  # with the paper's values
    notebook: dict[str, Any] = json.loads(ours.text)
    title = notebook["cells"][0] | {"source": _TITLE.format(name=name)}
    cells = [cell for cell in notebook["cells"] if "starter" in cell["metadata"]["tags"]]
    for cell in cells:
        cell["metadata"]["tags"].remove("starter")
        if cell["cell_type"] == "code":
            source = cell["source"].replace("paper_", "my_")
            cell["source"], _ = assign(source, {"name": name, "limits": _LIMITS})
        if cell.get("id") == "best":
            cell["metadata"]["tags"].append("verdict")  # a build ends with what it prints
    return notebook | {"cells": [title, *cells]}


def new(given: str) -> None:
    """Write notebooks/NAME.ipynb, and list it."""
    import nbformat

    from psq.build.tidy import METADATA

    sources.require_clone("new")
    name = _checked_name(given)
    notebook = _clean_start(name) | {"metadata": METADATA}
    text = nbformat.writes(nbformat.from_dict(notebook))
    lessons = sources.NOTEBOOKS / "lessons.yml"
    files = {sources.NOTEBOOKS / f"{name}.ipynb": f"{text}\n".encode()}
    put(files | {lessons: listing.with_line(lessons, name)}, lambda path: path == lessons)
    print(
        f"Wrote notebooks/{name}.ipynb, and listed it in notebooks/lessons.yml.\n"
        f"To edit it:  make lab NOTEBOOK={name}\n"
        f"To run it, and store its outputs and its results in figures/:\n"
        f"    make refresh NOTEBOOK={name}    or, without make:    psq refresh --only {name}"
    )
