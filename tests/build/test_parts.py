"""The build's steps that need no kernel: a lesson's parameters, and the check against print."""

import re
import subprocess
import sys
import zipfile

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_markdown_cell

import psq
from psq.build import BuildError, lesson, printed
from psq.build.parameters import assign, require_kept
from psq.scenario import Scenario
from tests.checkout import notebook
from tests.conftest import ROOT, outside_make

VALUES = {"lam": 8.0, "h": 0.05, "room": None, "arrivals": [3.0, 9.5], "starts": "08:00"}


@pytest.mark.parametrize(
    ("cell", "expected", "typed"),
    [
        ("lam = 8.0  # λ\nh = 5e-2\nmine = 1", "lam = 8.0  # λ\nh = 5e-2\nmine = 1", {}),
        ("# λ\nlam = 60/7  # = 8\nroom=4", "# λ\nlam = 8  # = 8\nroom=None", {"lam", "room"}),
        ("h = 0,25", "h = 0.05", {"h"}),
        ("starts = '７'; lam: float = 7", 'starts = "08:00"; lam: float = 8', {"starts", "lam"}),
        (
            "arrivals = [\n  1,\n  2,\n]  # each hour",
            "arrivals = [3, 9.5]  # each hour",
            {"arrivals"},
        ),
        ("lam = 8\nlam = 7", "lam = 8\nlam = 8", {"lam"}),
    ],
)
def test_values_are_set_in_place(cell, expected, typed):
    source, edits = assign(cell, VALUES)
    assert (source, set(edits)) == (expected, set(typed))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "is in lessons.yml, but is not there"),
        ("<<<<<<< HEAD", "cannot be read as a notebook"),
        ('{"cells": []}', "has no cell tagged `parameters`"),
        (nbformat.writes(notebook("lam = 7 per hour")), "`lam = 7 per hour` is not Python"),
    ],
    ids=["missing", "broken", "untagged", "words"],
)
def test_a_lesson_that_cannot_be_built_is_named(tmp_path, content, message):
    if content:
        (tmp_path / "01-a.ipynb").write_text(content)
    with pytest.raises(BuildError, match=rf"01-a\.ipynb.*{message}"):
        lesson.read(tmp_path / "01-a.ipynb", {})


def tables(costs):
    G, thetas = psq.cost_table(psq.Shop(), costs), Scenario().thetas()
    one = [["n", *thetas], *([n, *row] for n, row in enumerate(G))]
    two = [["theta", "xi"], *zip(thetas, 100 * (1 - G.min() / G.min(axis=0)), strict=True)]
    return {
        name: "\n".join(",".join(map(str, row)) for row in rows).encode()
        for name, rows in {"table1.csv": one, "table2.csv": two}.items()
    }


@pytest.mark.parametrize(("name", "writer"), printed.TABLES.items())
def test_the_tables_are_held_to_print(name, writer):
    assert (ROOT / "notebooks" / writer).exists()
    good = tables(psq.Costs())[name]
    printed.check(writer, {name: good})
    printed.check(writer, {name: (ROOT / "figures" / name).read_bytes()})
    near = tables(psq.Costs(c=3.003))[name]
    for bad in (near, good.rpartition(b"\n")[0], good.replace(b"0.05,", b"0.06,"), b"", b"a\nb"):
        with pytest.raises(BuildError, match=name):
            printed.check("any.ipynb", {name: bad})
    with pytest.raises(BuildError, match=f"{name} is missing"):
        printed.check(writer, {})


@pytest.mark.parametrize(("scenario", "lam"), [(None, 8), (Scenario(psq.Shop(lam=6)), 6)])
def test_only_the_parameters_cell_is_rewritten(tmp_path, scenario, lam):
    scratch = ["%time 1", "lam = 7\nc = plt.contourf(G)"]
    nbformat.write(notebook("lam = 5\nc, mine = 3, 1", *scratch), tmp_path / "05.ipynb")
    ready = lesson.read(tmp_path / "05.ipynb", {}, scenario)
    assert ready.given == {"lam": lam, "c": 3, "figures_dir": None}
    assert [cell.source for cell in nbformat.reads(ready.text, 4).cells[1:]] == scratch


@pytest.mark.replay
def test_an_editable_install_names_its_folder_in_ascii(project, tmp_path):
    """Windows reads a .pth file in its code page, before Python 3.13."""
    pytest.importorskip("hatchling", reason="make installs it in .venv")
    clone = project.rename(tmp_path / "José Á")
    code = "import hatchling.build; hatchling.build.build_editable('out')"
    subprocess.run([sys.executable, "-c", code], cwd=clone, check=True)
    with zipfile.ZipFile(next(clone.glob("out/*.whl"))) as archive:
        (line,) = (archive.read(name) for name in archive.namelist() if name.endswith(".pth"))
    added = f"{line.decode('ascii')}assert open(sys.path[-1] + '/psq/model.py')"
    subprocess.run([sys.executable, "-Ic", added], check=True)


def test_a_finding_is_known_by_its_tag(tmp_path):
    def kept(*cells):
        nbformat.write(notebook("lam = 8", *cells), tmp_path / "03.ipynb")
        ready = lesson.read(tmp_path / "03.ipynb", {}, Scenario(psq.Shop(lam=6)))
        return [cell.source for cell in nbformat.reads(ready.text, 4).cells[1:]]

    worded = new_markdown_cell("In the paper's shop, as in any, a queue is never negative.")
    tagged = new_markdown_cell("The best shelf holds 5.", metadata={"tags": ["finding"]})
    assert kept(worded, tagged) == [worded.source]


@pytest.mark.parametrize(
    ("name", "kept", "changed"),
    [
        ("lam", [8, "7.5 min", np.float64(8)], [7.2, "x", None, [8], np.full(2, 8), object()]),
        ("room", ["unlimited"], [5]),
        ("arrivals", [(3, 9.5), np.array([3, 9.5])], [[3], [3, 9.5, 0], [np.ones(2), 1], 3]),
        ("starts", ["8 am"], ["09:00"]),
    ],
)
def test_a_parameter_must_end_with_the_meaning_that_it_was_given(name, kept, changed):
    for value in [VALUES[name], *kept]:
        require_kept(VALUES, VALUES | {name: value})
    for value in changed:
        with pytest.raises(BuildError, match=f"^changes `{name}` from [^`]*, after"):
            require_kept(VALUES, VALUES | {name: value})


@pytest.mark.parametrize(("name", "opened"), [("", "00-start-here"), ("my $x.ipynb", "my $x")])
def test_make_lab_opens_the_notebook_that_is_named(name, opened):
    command = ["make", "-C", ROOT, "lab", "PYTHON=echo", f"NOTEBOOK={name}"]
    said = subprocess.check_output(command, env=outside_make(), text=True)
    assert re.search(rf"jupyterlab .* notebooks/{re.escape(opened)}\.ipynb$", said, re.M)
