"""A program that follows the last release's docs keeps working."""

import doctest
import os
import re
import subprocess

import pytest

from tests.conftest import ROOT
from tests.running import code_cells, execute, shown

RELEASE = "e7ccc2d"
SIMULATED = {"10": "c08 c09 c18 c23 c28", "11": "c31"}  # a seed's digits are no promise
UPGRADE = {
    "from psq.origin import origin": "origin = lambda: None",
    "from psq.timetable import advice": "from psq.advice import day_advice as advice",
    "psq.timetable": "psq.advice",
    "psq.planning": "psq.day.planning",
    "not answer.simulated": "answer.bound is not None",
    "rush.exact": "rush.advised",
}


def git(*arguments):
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, encoding="utf-8")
    if done.returncode:
        assert not os.environ.get("PSQ_SKIP_NOTHING"), f"{RELEASE} is not in this clone"
        pytest.skip("the release is read from git, and this copy lacks that history")
    return done.stdout


def released(folder, suffix):
    """Return the text of each such file in a folder of the release."""
    names = git("ls-tree", "--name-only", RELEASE, folder).split()
    return {name: git("show", f"{RELEASE}:{name}") for name in names if name.endswith(suffix)}


def numbers(cell):
    """Return the numbers that a cell shows. The text of a picture is for nbval, and is left out."""
    printed, bundles = shown(cell)
    texts = [data["text/plain"] for data in bundles if "image/png" not in data]
    return re.findall(r"(?<!\w)\d+(?:\.\d+)?", " ".join([printed, *texts]))


@pytest.mark.replay
def test_the_examples_of_its_docs_print_what_they_showed():
    tried = 0
    for name, text in (released(".", ".md") | released("docs/", ".md")).items():
        sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.S))
        test = doctest.DocTestParser().get_doctest(sessions, {}, name, name, 0)
        assert doctest.DocTestRunner().run(test).failed == 0
        tried += len(test.examples)
        for program in re.findall(r"```python\n(import psq.*?)```", text, re.S):
            exec(program, {})
    assert tried > 30


@pytest.mark.replay
def test_a_copy_of_each_of_its_lessons_gives_the_same_numbers(side_by_side):
    kept = {name: code_cells(text) for name, text in released("notebooks/", ".ipynb").items()}
    assert len(kept) == 13
    # Lesson 11 gave wrong advice, and a copy of it needs the changelog's step.
    for cell in kept["notebooks/11-a-real-day.ipynb"]:
        for old, new in UPGRADE.items():
            cell.source = cell.source.replace(old, new)
    for name, future in side_by_side(execute, kept).items():
        simulated = SIMULATED.get(name.removeprefix("notebooks/")[:2], "").split()
        for then, now in zip(kept[name], future.result(), strict=True):
            assert then.id in simulated or numbers(now) == numbers(then), then.source


@pytest.mark.replay
def test_the_notebook_that_its_make_new_wrote_still_saves_its_results(tmp_path):
    cells = code_cells((ROOT / "tests" / "data" / "starter-0.5.ipynb").read_text(encoding="utf-8"))
    small = "n_max, theta_step, vary_over, figures_dir = 6, 0.25, [7, 8], 'out'"
    done = execute([cells[0], small, *cells[1:]], tmp_path)
    printed = "".join(shown(cell)[0] for cell in done)
    assert "The best is n = 5 and θ = 0.25. Cost G (per hour): 7.029." in printed
    saved = {path.stem for path in (tmp_path / "out").iterdir()}
    assert saved == {"mine-table1", "mine-table2", *(f"mine-fig{k}" for k in range(1, 6))}
