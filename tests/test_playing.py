"""The notebooks in a kernel, as people use them: run twice, out of order, and copied long ago."""

import copy
import functools
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from psq.build.kernels import Kernels
from psq.build.sources import lessons
from psq.scenario import Scenario
from tests.conftest import ROOT

pytestmark = pytest.mark.replay
LESSONS = {path.stem: path for path in lessons()}
# The commit of each release, whose notebooks readers have kept, and the cells that show a
# simulation. Those need only run: a seed's digits are no promise.
RELEASES = {
    "3b1fcec": {"10": "c09 c15 c20 c24"},
    "bafb8b3": {"10": "c08 c09 c18 c23 c28", "11": "c31 c33"},
    "7b5c297": {"10": "c08 c09 c18 c23 c28", "11": "c31 c33"},
    "0e3c15e": {"10": "c08 c09 c18 c23 c28", "11": "c31"},
}
# What a student's scratch cell may leave behind, under every name that some notebook declares.
STRAY = dict.fromkeys(Scenario().inputs, 3) | {"fresh_share": 0.5, "n": 1, "wage": 1, "seed": 9}


def shown(cell):
    """Return a cell's output as the reader gets it. A widget's id differs every time."""
    printed = "".join(o.text for o in cell.outputs if o.get("name") == "stdout")
    bundles = [o.data for o in cell.outputs if "data" in o]
    return printed, [{k: v for k, v in data.items() if "widget" not in k} for data in bundles]


def execute(cells, folder):
    cells = [
        new_code_cell(cell) if isinstance(cell, str) else copy.deepcopy(cell) for cell in cells
    ]
    for k, cell in enumerate(cells):
        cell.id, cell.metadata = f"c{k}", nbformat.NotebookNode()
    return Kernels(timeout=300).run(nbformat.writes(new_notebook(cells=cells)), {}, folder).cells


def code_cells(text):
    return [cell for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code"]


def play(path, folder):
    """Return each cell, and its output in a first run, a second, and when it is then run alone."""
    cells = code_cells(path.read_text(encoding="utf-8"))
    for cell in cells:  # a short simulation shows the same faults
        cell.source = cell.source.replace("customers = 200_000", "customers = 5_000")
    scratch = f"globals().update({STRAY!r})"
    alone = [step for cell in cells for step in ("globals().update(_after)", cell)]
    done = execute([*cells, scratch, *cells, "_after = dict(globals())", *alone], folder)
    count = len(cells)
    runs = done[:count], done[count + 1 : 2 * count + 1], done[2 * count + 3 :: 2]
    return list(zip(cells, *(map(shown, run) for run in runs), strict=True))


@pytest.fixture(scope="module")
def side_by_side(tmp_path_factory):
    """Yield a function that starts a job for each item, on every core, and returns the futures."""
    pool = ThreadPoolExecutor(os.cpu_count())
    yield lambda job, items: {
        name: pool.submit(job, item, tmp_path_factory.mktemp("play"))
        for name, item in items.items()
    }
    pool.shutdown(cancel_futures=True)


@pytest.fixture(scope="module")
def played(side_by_side):
    return side_by_side(play, LESSONS)


@pytest.mark.parametrize("name", LESSONS)
def test_a_second_run_gives_the_same_output_whatever_is_left_lying_about(played, name):
    for cell, first, second, _ in played[name].result():
        assert second == first, cell.source
    assert any(first != ("", []) for _, first, _, _ in played[name].result())


@pytest.mark.parametrize("name", LESSONS)
def test_any_one_cell_run_again_gives_the_same_output(played, name):
    for cell, first, _, alone in played[name].result():
        assert alone == first, cell.source


def numbers(cell):
    """Return the numbers that a cell shows. The text of a picture is for nbval, and is left out."""
    printed, bundles = shown(cell)
    texts = [data["text/plain"] for data in bundles if "image/png" not in data]
    return re.findall(r"(?<!\w)\d+(?:\.\d+)?", " ".join([printed, *texts]))


@pytest.mark.parametrize("commit", RELEASES)
def test_a_readers_copy_of_a_released_notebook_gives_the_same_numbers(side_by_side, commit):
    git = functools.partial(subprocess.run, cwd=ROOT, capture_output=True, encoding="utf-8")
    if not (ROOT / ".git").exists() or git(["git", "cat-file", "-e", commit]).returncode:
        assert not os.environ.get("PSQ_NEEDS_HISTORY"), f"{commit} is not in this clone"
        pytest.skip("the released notebooks are read from git, and this copy lacks that history")
    listed = git(["git", "ls-tree", "--name-only", f"{commit}:notebooks"]).stdout.split()
    names = [name for name in listed if name.endswith(".ipynb")]
    kept = {x: code_cells(git(["git", "show", f"{commit}:notebooks/{x}"]).stdout) for x in names}
    assert len(kept) >= 11
    for name, future in side_by_side(execute, kept).items():
        for then, now in zip(kept[name], future.result(), strict=True):
            if "advice" in then.metadata.get("tags", []):  # it may say more, in another order
                amounts = {number for number in numbers(then) if "." in number}
                assert amounts <= set(numbers(now)), f"{name}: {then.source}"
            elif then.id not in RELEASES[commit].get(name[:2], "").split():
                assert numbers(now) == numbers(then), f"{name}: {then.source}"
