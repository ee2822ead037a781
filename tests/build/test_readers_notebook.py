"""A notebook of a reader's own, listed in lessons.yml beside ours."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from psq.build import sources
from psq.build.lesson import read_readers
from tests.checkout import Checkout, notebook
from tests.conftest import contents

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
        ({"lam": 6, "label": 'a "b"'}, {"lam": 6, "label": 'a "b"'}),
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
    module = checkout.root / "notebooks" / "mycost.py"
    module.write_text("def price(): return 1")
    checkout.list("04-c: {}", "03-mine [1]: {}")
    checkout.write("03-mine [1]", "", SHOWS, parameters=OWN_VALUES)

    assert checkout.make("refresh") == ["03-m", "04-c"]
    stored = checkout.read("notebooks/03-mine [1]").cells
    assert stored[0].source.startswith(OWN_VALUES)
    assert stored[-1].outputs[0].text == "7 -2 Café [1, None] 1 figures\n"
    assert not list(checkout.root.glob("notebooks/*yours*"))
    checkout.check_outputs()
    checkout.make("table1", fails=True)  # it is no lesson 03

    module.write_text("def price(): return 22")
    assert checkout.make() == ["03-m"]
    checkout.check_outputs(fails=True)
    assert "03-mine [1].ipynb" in checkout.said

    checkout.list("04-c: {}", "mine: {}")
    checkout.write("mine", "Path(figures_dir, '04-c.txt').write_text('mine')")
    good = checkout.results()
    checkout.make(fails=True)
    assert "04-c.ipynb and mine.ipynb both write 04-c.txt" in checkout.said
    assert checkout.results() == good

    checkout.list("04-c: {}")
    checkout.make("-B", "table2")
    assert "no longer part of this build: 03-mine [1].ipynb" in checkout.said
    (checkout.root / "figures" / "04-c.txt").write_text("what 04 saved before an edit")
    checkout.check_outputs(fails=True)
    assert "A lesson saves a 04-c.txt that is not the one in figures/" in checkout.said


READS = """import numpy as np
%run scripts/double.py
times = double(np.loadtxt("data/times.csv"))
open(f"{figures_dir}/b.txt", "w").write(f"{times.sum():g}")
open("data/times.csv", "w").write("spoilt")
open("../stray.txt", "w").write("lost");"""


@pytest.mark.replay
def test_it_finds_the_files_beside_it_and_is_told_what_is_dropped(tmp_path):
    checkout = Checkout(tmp_path).create()

    def put(name, text=""):
        (tmp_path / "notebooks" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "notebooks" / name).write_text(text)

    nbformat.write(notebook("lam = 8", READS), tmp_path / "notebooks" / "mine.ipynb")
    checkout.list("04-c: {}", "mine: {lam: 9}")
    put("data/times.csv", "1\n2")
    put("scripts/double.py", "def double(x): return 2 * x")
    put("figures/old.txt", "from a run in JupyterLab")
    (tmp_path / "notebooks" / "data" / "loop").symlink_to("..")
    assert checkout.make("refresh") == ["04-c", "mine"]
    assert contents(tmp_path / "figures").keys() == {".written.json", "04-c.txt", "b.txt"}
    assert (tmp_path / "figures" / "b.txt").read_text() == "6"
    assert "mine.ipynb wrote data/times.csv, ../stray.txt in its temporary folder" in checkout.said
    assert (tmp_path / "notebooks/data/times.csv").read_text() == "1\n2"
    checkout.check_outputs()

    for name in ["other.ipynb", ".hidden", "data/._times.csv", "__pycache__/a.pyc", "data/a.csv~"]:
        put(name)
    checkout.list("04-c: {}  # a comment", "mine: {lam: 9}")
    assert checkout.make() == []
    put("data/times.csv", "1\n3")
    assert checkout.make() == ["mine"]
    put("scripts/double.py", "def double(x): return 3 * x")
    assert checkout.make() == ["mine"]
    assert (tmp_path / "figures" / "b.txt").read_text() == "12"


@pytest.mark.replay
def test_it_is_built_and_stored_alone(tmp_path):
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

    checkout.list("mine: {lam: 10}")
    for name, why in [
        ("mien", "Name a notebook of lessons.yml"),
        ("plan", "add the line `plan: {}`"),
    ]:
        checkout.make(f"NOTEBOOK={name}", fails=True)
        assert why in checkout.said


def test_an_editors_hidden_files_are_no_part_of_the_code(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "PACKAGE", tmp_path / "mycost")
    monkeypatch.setattr(sources, "NOTEBOOKS", tmp_path / "notebooks")
    sources.PACKAGE.mkdir()
    (sources.PACKAGE / "model.py").write_text("x = 1")
    (sources.PACKAGE / "._model.py").write_bytes(b"\0\5\x16\7\xb0")
    (sources.PACKAGE / ".#model.py").symlink_to("nowhere")
    assert list(sources.package()) == ["model.py"]
    assert list(sources.readers_modules("import mycost")) == ["mycost/model.py"]


AWKWARD = [
    "from IPython.display import clear_output\nprint(1)\nclear_output()\nprint(2)",
    "shown = display(1, display_id=True)",
    "shown.update(2)",
    "import matplotlib.pyplot as plt\nplt.plot([1, 2]);  # why",
    "plt.plot([1, 2])",
    new_code_cell(
        "import ipywidgets\nipywidgets.interact(1 / 0)", metadata={"tags": ["skip-execution"]}
    ),
]


@pytest.mark.replay
def test_make_test_passes_after_a_refresh_or_names_the_cell_and_the_cure(tmp_path):
    checkout = Checkout(tmp_path).create()
    checkout.list("04-c: {}", "mine: {}")
    checkout.write("mine", "", *AWKWARD)
    checkout.make("refresh")
    checkout.check_outputs()

    checkout.write("mine", "", "import os\nos.urandom(8)")
    checkout.make("refresh", "NOTEBOOK=mine")
    checkout.check_outputs(fails=True)
    assert re.search(r"(?s)mine.ipynb, the cell that begins `import os`.*a seed", checkout.said)
    checkout.write("mine", "import time\ntime.sleep(100)")
    checkout.check_outputs(timeout=3, fails=True)
    assert "mine.ipynb: timed out: a cell took more than 3 s" in checkout.said
