"""A notebook of a reader's own, listed in lessons.yml beside ours."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from psq.build import sources
from psq.build.lesson import read_readers
from tests.checkout import Checkout, notebook
from tests.conftest import ROOT, contents, outside_make

OWN_VALUES = 'lam = 7  # λ\nslope = -2\nlabel = "Café"\nh = [1, None]'
SHOWS = """import sys, mycost
import matplotlib.pyplot as plt
print("progress", id(sys), file=sys.stderr)
print(lam, slope, label, h, mycost.price(), figures_dir)
plt.plot([1, 2])"""


def sources_of(lesson):
    return [cell.source for cell in nbformat.reads(lesson.text, 4).cells]


@pytest.mark.parametrize(
    ("line", "added"),
    [
        ({}, None),
        ({"lam": 7, "h": [1, None]}, None),
        ({"lam": 6, "slope": -2, "new": 'a "b"'}, {"lam": 6, "new": 'a "b"'}),
    ],
)
def test_its_values_stay_as_typed_and_those_of_its_line_follow_them(tmp_path, line, added):
    path = tmp_path / "03-mine.ipynb"
    nbformat.write(notebook(OWN_VALUES, "print(lam)"), path)
    ready = read_readers(path, line)
    typed, *more, last = sources_of(ready)
    assert (typed, last, ready.edits) == (f"{OWN_VALUES}\nfigures_dir = None", "print(lam)", {})
    values = {}
    exec("\n".join(more), {}, values)
    assert values == (added or {})

    path.write_text(ready.text)  # as a refresh stores it
    assert sources_of(read_readers(path, line)) == sources_of(ready)
    assert sources_of(read_readers(path, {})) == [typed, last]


@pytest.mark.parametrize(("first", "hides"), [("figures_dir = None", True), ("lam = 7", False)])
def test_it_needs_no_parameters_cell(tmp_path, first, hides):
    nbformat.write(new_notebook(cells=[new_code_cell(first)]), tmp_path / "mine.ipynb")
    assert read_readers(tmp_path / "mine.ipynb", {}).hides_its_folder == hides


def test_every_lesson_of_ours_is_listed():
    assert [path.stem for path in sources.lessons()] == sources.OURS


def test_a_module_counts_if_imports_lead_to_it(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "NOTEBOOKS", tmp_path / "notebooks")
    files = {
        "notebooks/mycost.py": "from prices.fridge import place",
        "prices/fridge.py": "import mycost",
        "notebooks/unused.py": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    found = sources.readers_modules("import numpy, mycost as m\nunused = 1")
    assert list(found) == ["notebooks/mycost.py", "prices/fridge.py"]


@pytest.mark.replay
def test_it_is_built_stored_and_held_to_its_outputs(tmp_path):
    checkout = Checkout(tmp_path / "a clone").create()
    shutil.copy(ROOT / "tests" / "nbval_run.py", checkout.root)
    checkout.env |= {"PYTHONPATH": str(checkout.root), "JUPYTER_PREFER_ENV_PATH": "1"}
    module = checkout.root / "notebooks" / "mycost.py"
    module.write_text("def price(): return 1")
    checkout.list("04-c: {}", "03-mine [1]: {}")
    checkout.write("03-mine [1]", "", SHOWS, parameters=OWN_VALUES)

    def nbval(fails=False):
        process = checkout.start(sys.executable, "nbval_run.py")
        checkout.said = process.communicate(timeout=120)[0]
        assert (process.returncode != 0) == fails, checkout.said

    assert checkout.make("refresh") == ["03-m", "04-c"]
    stored = checkout.read("notebooks/03-mine [1]").cells
    assert stored[0].source.startswith(OWN_VALUES)
    assert stored[-1].outputs[0].text == "7 -2 Café [1, None] 1 figures\n"
    assert not list(checkout.root.glob("notebooks/*yours*"))
    nbval()
    checkout.make("table1", fails=True)  # it is no lesson 03

    module.write_text("def price(): return 22")
    assert checkout.make() == ["03-m"]
    nbval(fails=True)
    assert "03-mine [1].ipynb" in checkout.said

    checkout.list("04-c: {}", "mine: {}")
    checkout.write("mine", "Path(figures_dir, '04-c.txt').write_text('mine')")
    good = checkout.results()
    checkout.make(fails=True)
    assert "04-c.ipynb and mine.ipynb both write 04-c.txt" in checkout.said
    assert checkout.results() == good

    checkout.list("04-c: {}")
    checkout.make("-B", "table2")
    assert "03-mine [1].ipynb, which are no longer in this build" in checkout.said
    (checkout.root / "figures" / "04-c.txt").write_text("what 04 saved before an edit")
    nbval(fails=True)
    assert "04-c.ipynb saves a 04-c.txt that is not the one in figures/" in checkout.said


READS = """import numpy as np
%run scripts/double.py
times = double(np.loadtxt("data/times.csv"))
open(f"{figures_dir}/b.txt", "w").write(f"{times.sum():g}")
open("data/times.csv", "w").write("spoilt")
open("../stray.txt", "w").write("lost");"""


@pytest.mark.replay
def test_it_finds_the_files_beside_it_and_is_told_what_is_dropped(tmp_path):
    checkout = Checkout(tmp_path).create()
    shutil.copy(ROOT / "tests" / "nbval_run.py", checkout.root)
    checkout.env |= {"PYTHONPATH": str(checkout.root), "JUPYTER_PREFER_ENV_PATH": "1"}

    def put(name, text=""):
        (tmp_path / "notebooks" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "notebooks" / name).write_text(text)

    nbformat.write(notebook("lam = 8", READS), tmp_path / "notebooks" / "mine.ipynb")
    checkout.list("04-c: {}", "mine: {lamda: 9}")
    put("data/times.csv", "1\n2")
    put("scripts/double.py", "def double(x): return 2 * x")
    put("figures/old.txt", "from a run in JupyterLab")
    (tmp_path / "notebooks" / "data" / "loop").symlink_to("..")
    assert checkout.make("refresh") == ["04-c", "mine"]
    assert contents(tmp_path / "figures") == {"04-c.txt": b"8.0", "b.txt": b"6"}
    assert "mine.ipynb wrote data/times.csv, ../stray.txt in its temporary folder" in checkout.said
    assert (tmp_path / "notebooks/data/times.csv").read_text() == "1\n2"
    checkout.finish(checkout.start(sys.executable, "nbval_run.py"))

    for name in ["other.ipynb", ".hidden", "data/._times.csv", "__pycache__/a.pyc", "data/a.csv~"]:
        put(name)
    checkout.list("04-c: {}  # a comment", "mine: {lamda: 9}")
    assert checkout.make() == []
    assert "gives lamda, which the notebook never uses" in checkout.said
    put("data/times.csv", "1\n3")
    assert checkout.make() == ["mine"]
    put("scripts/double.py", "def double(x): return 3 * x")
    (tmp_path / "figures" / "b.txt").write_text("my own words")
    assert checkout.make() == ["mine"]
    assert (tmp_path / "figures" / "b.txt").read_text() == "12"
    assert "Your edited b.txt is kept as build/notebooks/b-yours1.txt" in checkout.said
    assert (tmp_path / "build/notebooks/b-yours1.txt").read_text() == "my own words"

    checkout.list("04-c: {}")
    checkout.make()
    assert "mine.ipynb, which are no longer in this build: mine.ipynb, b.txt" in checkout.said


@pytest.mark.replay
def test_it_is_built_and_stored_alone_and_a_line_that_is_dropped_is_kept(tmp_path):
    checkout = Checkout(tmp_path).create()
    checkout.write("mine")
    checkout.write("plan")  # a release allowed this name
    checkout.list("04-c: {}", "mine: {lam: 9}", "plan: {}")
    lessons = (tmp_path / "notebooks" / "04-c.ipynb").read_bytes()
    assert checkout.make("NOTEBOOK=plan") == ["plan"]
    assert checkout.psq("--only", "notebooks/mine.ipynb", "--out", "out") == ["mine"]
    assert contents(tmp_path / "out" / "figures") == {"mine.txt": b"9.0"}
    assert checkout.make("refresh", "NOTEBOOK=mine") == ["mine"]
    assert (tmp_path / "notebooks" / "04-c.ipynb").read_bytes() == lessons

    stored = checkout.read("notebooks/mine")
    stored.cells[1].source = stored.cells[1].source.replace("lam = 9", "lam = 7\nprint(2 * lam)")
    nbformat.write(stored, tmp_path / "notebooks" / "mine.ipynb")
    typed = (tmp_path / "notebooks" / "mine.ipynb").read_bytes()
    for is_first in (True, False):
        checkout.finish(checkout.start(sys.executable, "-m", "psq", "refresh", "--only", "mine"))
        assert ("with `lam = 7`, is kept as notebooks/mine-yours1" in checkout.said) == is_first
        checkout.list("mine: {lam: 10}")
    assert [x.read_bytes() for x in tmp_path.glob("notebooks/*yours*")] == [typed]
    assert checkout.read("notebooks/mine").cells[2].outputs[0].text == "20\n"

    for name, why in [("mien", "Yours are mine"), ("plan", "add the line `plan: {}`")]:
        checkout.make(f"NOTEBOOK={name}", fails=True)
        assert why in checkout.said


def test_an_editors_hidden_files_are_no_part_of_the_code(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "PACKAGE", tmp_path / "mycost")
    monkeypatch.setattr(sources, "NOTEBOOKS", tmp_path / "notebooks")
    sources.PACKAGE.mkdir()
    (sources.PACKAGE / "model.py").write_text("x = 1")
    (sources.PACKAGE / "._model.py").write_bytes(b"\0\5\x16\7\xb0")
    (sources.PACKAGE / ".#model.py").symlink_to("nowhere")
    assert (sources.package_code(), list(sources.package())) == ("x = 1", ["model.py"])
    assert list(sources.readers_modules("import mycost")) == ["mycost/model.py"]


@pytest.mark.replay
def test_our_own_tests_pass_with_it_listed(project):
    """These are the tests that read notebooks/ or figures/ of the checkout."""
    cell = new_code_cell("lam = -2", metadata={"tags": ["parameters"]})
    nbformat.write(new_notebook(cells=[cell]), project / "notebooks" / "03-my.ipynb")
    (project / "figures" / "mine-fig2.csv").write_text("a\n1\n")
    with open(project / "notebooks" / "lessons.yml", "a", encoding="utf-8") as file:
        file.write("03-my: {}\n")
    for name in ("psq/mycost.py", "psq/display/mine.py"):
        (project / name).write_text("import os\ndef  cost(x): return x")
    (project / "psq" / "._model.py").write_bytes(b"\0\5\x16\7\xb0")
    (project / "tests" / ".#conftest.py").symlink_to("nowhere")
    conda = project / "environment.yml"
    conda.write_text(conda.read_text() + "      - seaborn\n  - pandas\n")

    def run(*command):
        how = {"cwd": project, "env": outside_make(), "capture_output": True, "text": True}
        done = subprocess.run([sys.executable, "-m", *command], **how)
        assert done.returncode == 0, done.stdout[-3000:]
        return done.stdout

    names = [
        "stored",
        "lessons",
        "prose",
        "saved",
        "publishing",
        "scenario_file",
        "project",
        "layout",
    ]
    run("pytest", "-q", "-m", "not replay", *(f"tests/notebooks/test_{name}.py" for name in names))
    ours = run("tests.ours").split()
    assert "psq/display/tables.py" in ours
    assert not [name for name in ours if re.search(r"mycost|mine|/\.", name)]
