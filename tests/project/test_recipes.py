"""The commands of docs/extending.md, run as they are written."""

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
from tests.manuscript import compiled

pytestmark = pytest.mark.replay


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


@pytest.fixture
def clone(tmp_path):
    """A copy of the project, whose .venv is this environment."""
    for name in ("psq", "notebooks"):
        shutil.copytree(
            ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("[!01]*.ipynb", ".*")
        )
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


def test_an_authors_steps_and_a_sweep(clone):
    (clone / "notebooks" / "lessons.yml").write_text("")  # our own lessons would take a minute
    said = run(clone, *blocks("extending.md", "sh"))
    assert "The best is n = 5 and θ = 0.25. Cost G (per hour): 7.029." in said
    mine, papers = (
        rows(x) for x in (clone / "figures/mine-table1.csv", ROOT / "figures/table1.csv")
    )
    assert_close(*([[*map(float, row.values())] for row in x] for x in (mine, papers)), 1e-9)
    compiled(clone, *blocks("extending.md", "latex"), "twocolumn")
    for lam in (7, 9):
        assert f"build/sweep/{lam}/best.csv:" in said
        assert_best(clone / "build" / "sweep" / str(lam), psq.Shop(lam=lam), psq.Costs())


def test_the_study_of_the_docs_runs_in_a_new_notebook(clone):
    run(clone, "make new NOTEBOOK=mine")
    path = clone / "notebooks" / "mine.ipynb"
    notebook = nbformat.read(path, 4)
    cells = {cell.id: cell for cell in notebook.cells}
    cells["declaration"].source = blocks("extending.md", "python")[-1]
    cells["parameters"].source += "\ntheta_step, vary_over = 0.125, [8]"  # for speed
    nbformat.write(notebook, path)
    run(clone, "make NOTEBOOK=mine")
    (row,) = rows(clone / "figures" / "mine-best.csv")
    n, theta, alpha, cost, *_ = map(float, list(row.values())[:4])
    best = min(
        ((psq.optimize(psq.Shop(alpha=x), psq.Costs()), x) for x in (15, 30, 45)),
        key=lambda found: found[0].cost + 0.05 * found[1],
    )
    assert (n, alpha) == (best[0].n, best[1])
    assert_close([theta, cost], [best[0].theta, best[0].cost + 0.05 * alpha], 1e-4)
