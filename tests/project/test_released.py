"""What readers have kept from each release goes on working."""

import ast
import functools
import os
import re
import subprocess

import pytest

from psq.build.kernels import Kernels
from tests.conftest import ROOT
from tests.running import code_cells, execute, shown

# The commit of each release, whose notebooks readers have kept, and the cells that show a
# simulation. Those need only run: a seed's digits are no promise.
RELEASES = {
    "3b1fcec": {"10": "c09 c15 c20 c24"},
    "bafb8b3": {"10": "c08 c09 c18 c23 c28", "11": "c31 c33"},
    "7b5c297": {"10": "c08 c09 c18 c23 c28", "11": "c31 c33"},
    "0e3c15e": {"10": "c08 c09 c18 c23 c28", "11": "c31"},
    "2c62ae7": {"10": "c08 c09 c18 c23 c28", "11": "c31"},
}


@functools.cache
def released(commit):
    """Return the code cells of each notebook of a release."""
    git = functools.partial(subprocess.run, cwd=ROOT, capture_output=True, encoding="utf-8")
    if not (ROOT / ".git").exists() or git(["git", "cat-file", "-e", commit]).returncode:
        assert not os.environ.get("PSQ_SKIP_NOTHING"), f"{commit} is not in this clone"
        pytest.skip("the released notebooks are read from git, and this copy lacks that history")
    listed = git(["git", "ls-tree", "--name-only", f"{commit}:notebooks"]).stdout.split()
    names = [name for name in listed if name.endswith(".ipynb")]
    assert len(names) >= 11
    return {x: code_cells(git(["git", "show", f"{commit}:notebooks/{x}"]).stdout) for x in names}


def numbers(cell):
    """Return the numbers that a cell shows. The text of a picture is for nbval, and is left out."""
    printed, bundles = shown(cell)
    texts = [data["text/plain"] for data in bundles if "image/png" not in data]
    return re.findall(r"(?<!\w)\d+(?:\.\d+)?", " ".join([printed, *texts]))


def assert_same_numbers(then, now):
    if "advice" in then.metadata.get("tags", []):  # it may say more, in another order
        amounts = {number for number in numbers(then) if "." in number}
        assert amounts <= set(numbers(now)), then.source
    else:
        assert numbers(now) == numbers(then), then.source


@pytest.mark.parametrize("commit", RELEASES)
def test_every_name_that_a_released_notebook_imports_is_there(commit):
    code = "\n".join(cell.source for cells in released(commit).values() for cell in cells)
    nodes = (x for x in ast.walk(ast.parse(code)) if isinstance(x, ast.ImportFrom))
    lines = {ast.unparse(node) for node in nodes if node.module.startswith("psq")}
    assert len(lines) > 10
    names = {}
    exec("\n".join(["import psq", *lines]), names)
    for module, name in set(re.findall(r"(?<![\w.])(psq\.day|psq|paper)\.(\w+)\(", code)):
        assert hasattr(eval(module, names), name), f"{module}.{name}"


@pytest.mark.replay
@pytest.mark.parametrize("commit", RELEASES)
def test_a_readers_copy_of_a_released_notebook_gives_the_same_numbers(side_by_side, commit):
    kept = released(commit)
    for name, future in side_by_side(execute, kept).items():
        for then, now in zip(kept[name], future.result(), strict=True):
            if then.id not in RELEASES[commit].get(name[:2], "").split():
                assert_same_numbers(then, now)


@pytest.mark.replay
def test_a_notebook_that_a_release_built_for_a_scenario_gives_the_same_again(tmp_path):
    text = (ROOT / "tests" / "data" / "built-0.4.ipynb").read_text(encoding="utf-8")
    done = Kernels(timeout=120).run(text, {"figures_dir": "out"}, tmp_path)
    again = {cell.id: cell for cell in done.cells}
    for then in code_cells(text):
        assert_same_numbers(then, again[then.id])
    kept = (ROOT / "tests" / "data" / "best-0.4.csv").read_text().splitlines()
    saved = (tmp_path / "out" / "best.csv").read_text().splitlines()
    for then, now in zip(kept, saved, strict=True):
        assert f"{now},".startswith(f"{then},")  # new columns go last
