"""The lessons as they are stored. `make test` begins here, where a reader is told what happened."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_output

from psq.build import BuildError, lesson
from psq.build.parameters import declared
from psq.build.sources import lessons
from psq.display.transcript import UNREAD
from psq.scenario import Scenario
from tests.checkout import notebook

each = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)


def code_cells(path):
    cells = nbformat.read(path, 4).cells
    return [cell for cell in cells if cell.cell_type == "code" and cell.source.strip()]


def what_happened(path, own):
    """Return how a lesson was saved wrongly, and what to run; or None."""
    try:
        ready = lesson.read(path, own)
    except BuildError as error:
        return str(error)
    code = code_cells(path)
    counts = [cell.execution_count for cell in code]
    showing = [c for c in code if re.search(r"^(print|show|display|Table)\(", c.source, re.M)]
    keep = "To keep any change to its cells, and store fresh outputs: make refresh"
    if ready.edits:
        edits = ", ".join(f"`{name} = {value}`" for name, value in ready.edits.items())
        how = f"with {edits}, but a lesson is stored with the paper's values"
        keep = "To keep yours as a copy beside it, and put those values back: make refresh"
    elif not any(cell.outputs for cell in code) or not all(cell.outputs for cell in showing):
        how = "without its outputs, or some of them"
    elif None in counts:
        how = "with a cell that had not been run"
    elif counts != list(range(1, len(code) + 1)):
        how = "after its cells were run twice, or out of order"
    else:
        return None
    return f"notebooks/{path.name} was saved {how}.\n{keep}"


@each
def test_stored_whole_and_strict(path):
    if fault := what_happened(path, lessons()[path]):
        pytest.fail(fault, pytrace=False)
    nbformat.validate(nbformat.read(path, 4))
    for cell in code_cells(path):
        assert "nbval" not in (cell.source + str(cell.metadata)).lower()  # no opting out
        for output in cell.outputs:
            if output.output_type == "error" or output.get("name") == "stderr":
                pytest.fail(
                    f"notebooks/{path.name} was saved with an error, a warning or a line of "
                    f"progress under the cell that begins `{cell.source.splitlines()[0]}`.\n"
                    "To store fresh outputs: make refresh",
                    pytrace=False,
                )
            text = output.get("text") or output.data["text/plain"]
            assert not re.search(r"\.\.\.|0x[0-9a-f]{6}|<Figure|array\(|np\.float", text)
            if "image/png" in output.get("data", {}):
                assert text.startswith("The numbers behind this figure:\n[")
                assert UNREAD not in text  # nbval would not see that part


@each
def test_the_build_has_a_value_for_each_parameter(path):
    """Or else a saved edit of that parameter would reach figures/."""
    try:
        lesson.read(path, {})
    except BuildError as error:
        pytest.fail(str(error), pytrace=False)
    (cell,) = [cell for cell in code_cells(path) if "parameters" in cell.metadata.get("tags", [])]
    names = declared(cell.source)
    own = lessons()[path].keys()
    if odd := (own - names) | (names - own - Scenario().inputs.keys() - {"figures_dir"}):
        pytest.fail(
            f"{', '.join(sorted(odd))} must stand both in the `parameters` cell of {path.name} "
            "and in its line of notebooks/lessons.yml, or in neither.",
            pytrace=False,
        )


@pytest.mark.parametrize(
    ("parameters", "counts", "shown", "words"),
    [
        ("lam = 8\nn = 3", [1, 2], True, None),
        ("lam = 8\nn = 3", [3, 4], True, "run twice"),
        ("lam = 8\nn = 3", [1, 2], False, "without its outputs"),
        ("lam = 8\nn = 3", [None, None], False, "without its outputs"),
        ("lam = 8\nn = 3", [None, 1], True, "had not been run"),
        ("lam = 7\nn = 3", [3, 4], True, "with `lam = 7`"),
        ("lam = 8\nn = 4", [1, 2], True, "with `n = 4`"),
    ],
)
def test_a_reader_is_told_what_happened(tmp_path, parameters, counts, shown, words):
    outputs = [new_output("stream", text="8\n")] * shown
    saved = notebook(parameters, new_code_cell("print(lam)", outputs=outputs), "")
    for cell, count in zip(saved.cells, counts, strict=False):
        cell.execution_count = count
    nbformat.write(saved, tmp_path / "01-a.ipynb")
    said = what_happened(tmp_path / "01-a.ipynb", {"n": 3})
    if words is None:
        assert said is None
    else:
        assert all(x in said for x in (words, "notebooks/01-a.ipynb", "make refresh"))
