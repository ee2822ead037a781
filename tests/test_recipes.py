"""The commands of docs/extending.md and docs/teaching.md, run as they are written."""

import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import psq
from psq.scenario import Scenario
from tests.conftest import ROOT, assert_close, outside_make

pytestmark = pytest.mark.replay


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


@pytest.fixture
def clone(tmp_path):
    """A copy of the project, whose .venv is this environment."""
    for name in ("psq", "notebooks"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("[!01]*.ipynb"))
    shutil.copy(ROOT / "Makefile", tmp_path)
    (tmp_path / ".venv").symlink_to(Path(sys.executable).parents[1])
    return tmp_path


def run(clone, *commands):
    script = "\n".join(['make() { command make PYTHON="$OURS" "$@"; }', *commands])
    env = outside_make() | {"OURS": sys.executable, "PYTHONPATH": str(clone)}
    env |= {"JUPYTER_PREFER_ENV_PATH": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(["sh", "-ec", script], cwd=clone, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def assert_best(folder, shop, costs):
    (row,) = rows(folder / "best.csv")
    best = psq.optimize(shop, costs, Scenario().thetas(), n_max=20)
    assert list(row)[:3] == ["n", "theta", "cost"]
    assert_close([*map(float, list(row.values())[:3])], [best.n, best.theta, best.cost], 1e-9)


def test_an_authors_copy_with_another_cost_and_a_sweep(clone):
    (clone / "notebooks" / "lessons.yml").write_text("")  # our own lessons would take a minute
    lesson = nbformat.read(clone / "notebooks" / "12-your-own-model.ipynb", 4)
    cells = {cell.id: cell for cell in lesson.cells}
    cells["my-model"].source = "def my_model(p, n, theta):\n    return paper_model(p, n, theta)"
    cells["my-cost"].source = cells["my-cost"].source.replace("kappa1 * n", "kappa1 * n**2")
    cells["parameters"].source += '\nvary, vary_over = "lam", [8, 12]'
    lesson.cells = lesson.cells[: lesson.cells.index(cells["exercises"])]
    nbformat.write(lesson, clone / "notebooks" / "12-your-own-model.ipynb")

    said = run(clone, *blocks("extending.md", "sh"))
    known, unstable = rows(clone / "figures" / "mine-fig5.csv")
    assert_close([*map(float, known.values())], [8, 2, 0.5, 8.237548720], 1e-9)
    assert list(unstable.values()) == ["12", "", "", ""]
    for name in re.findall(r"figures/[\w-]+", *blocks("extending.md", "latex")):
        assert {path.suffix for path in clone.glob(f"{name}.*")} & {".tex", ".pdf"}
    for lam in (7, 9):
        assert f"build/sweep/{lam}/best.csv:" in said
        assert_best(clone / "build" / "sweep" / str(lam), psq.Shop(lam=lam), psq.Costs())


def test_an_authors_model_that_is_unstable_with_no_shelf(clone):
    """A crowd at n = 0 stands in for a model that only a shelf keeps stable."""
    lesson = nbformat.read(clone / "notebooks" / "12-your-own-model.ipynb", 4)
    cells = {cell.id: cell for cell in lesson.cells}
    cells["my-model"].source = (
        "def my_model(p, n, theta):\n"
        "    return paper_model(p if n else changed(p, lam=20), n, theta)"
    )
    cells["parameters"].source += '\nn_max, vary_over, vary_label = 6, [8], "Crowd"'
    results = lesson.cells.index(next(c for c in lesson.cells if "def digits" in c.source))
    checks = lesson.cells.index(next(c for c in lesson.cells if "def cut_off_L" in c.source))
    lesson.cells = (
        lesson.cells[:checks] + lesson.cells[results : lesson.cells.index(cells["exercises"])]
    )
    nbformat.write(lesson, clone / "mine.ipynb")

    run(clone, ".venv/bin/papermill mine.ipynb done.ipynb -p figures_dir out")
    table = (clone / "out" / "own-table1.tex").read_text(encoding="utf-8")
    assert "0" + r" & $\infty$" * 11 in table
    assert "r" * 12 in table
    assert {row["reduction"] for row in rows(clone / "out" / "own-fig3.csv")} == {""}
    outputs = str([cell.get("outputs") for cell in nbformat.read(clone / "done.ipynb", 4).cells])
    assert "no saving to show" in outputs
    assert "Crowd" in outputs


def test_a_handout_gives_nothing_away_and_each_student_has_a_key(clone):
    (roster,) = blocks("teaching.md", "text")
    (clone / "roster.csv").write_text(roster.splitlines()[0])  # with no end to its last line
    run(clone, *blocks("teaching.md", "sh"))

    handouts = sorted(clone.glob("build/handout/*.ipynb"))
    assert len(handouts) >= 12
    for path in [*handouts, *clone.glob("build/homework/*/*.ipynb")]:
        cells = nbformat.read(path, 4).cells
        assert not any(cell.get("outputs") for cell in cells)
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert not re.search(r"(?m)^In the paper's shop|Solution \d|Answers to|7\.029", prose)

    homework = nbformat.read(clone / "build/homework/student-01/03-best-capacity.ipynb", 4)
    assert any("lam = 7.5\nc = 4" in cell.source for cell in homework.cells)
    key, shop, costs = clone / "build/key/student-01", psq.Shop(lam=7.5), psq.Costs(c=4)
    assert_best(key, shop, costs)
    column = [float(row["0.1"]) for row in rows(key / "table1.csv")]
    assert_close(column, psq.cost_table(shop, costs, 20, [0.1])[:, 0], 1e-9)
