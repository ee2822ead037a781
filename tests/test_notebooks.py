"""The real notebooks: how they are stored, and what they build. nbval compares their outputs."""

import csv
import io
import json
import re
import subprocess
import sys

import nbformat
import pytest

import psq
from psq.scenario import Scenario
from tests.conftest import ROOT, assert_close, contents, outside_make

PATHS = sorted((ROOT / "notebooks").glob("[0-9][0-9]-*.ipynb"))
LESSONS = [path for path in PATHS if path.name[:2] not in ("00", "06", "07")]
each = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell.metadata.get("tags", [])]


def build(out, *arguments, **env):
    command = [sys.executable, "-m", "psq", "build", "--jobs", "2", "--out", out, *arguments]
    done = subprocess.run(
        command, cwd=ROOT, env=outside_make() | env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@each
def test_stored_whole_and_strict(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        assert cell.outputs or not re.search(r"^(print|show|display|Table)\(", cell.source, re.M)
        assert "nbval" not in (cell.source + str(cell.metadata)).lower()  # no opting out
        for output in cell.outputs:
            text = output.get("text") or output.data["text/plain"]
            assert output.get("name") != "stderr"
            assert not re.search(r"\.\.\.|0x[0-9a-f]{6}|<Figure|array\(|np\.float", text)
            if "image/png" in output.get("data", {}):
                assert text.startswith("The numbers behind this figure:\n[")


@each
def test_the_frame(path):
    cells = nbformat.read(path, 4).cells
    assert re.match(r"# .*\?$", cells[0].source, re.M)
    for cell in cells:
        for link in re.findall(r"\]\(([^:)]+)\)", cell.source * (cell.cell_type == "markdown")):
            assert (path.parent / link).exists()
    (parameters,) = tagged(cells, "parameters")
    values, paper = {}, Scenario().parameters
    exec(parameters.source, {}, values)
    assert values["figures_dir"] is None
    assert all(values[key] == paper[key] for key in values.keys() & paper.keys())
    if path.name[:2] in ("03", "04", "05"):
        assert values.keys() == paper.keys() | {"figures_dir"}


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_exercises_have_folded_solutions(path):
    cells = nbformat.read(path, 4).cells
    exercises = sum(cell.source.startswith("### Exercise ") for cell in cells)
    solutions = tagged(cells, "solution")
    assert exercises >= 2
    assert [cell.cell_type for cell in solutions] == ["markdown", "code", "markdown"] * exercises
    # Running a cell unfolds its output, so each solution also sits under a collapsed heading.
    assert all(cell.metadata["jp-MarkdownHeadingCollapsed"] for cell in solutions[::3])
    assert all(cell.metadata.jupyter.source_hidden and cell.outputs for cell in solutions[1::3])


def test_the_committed_tables_are_fresh(tmp_path):
    said = build(tmp_path)
    assert "Table 1: 231 of 231 printed cells matched." in said
    built, committed = contents(tmp_path / "figures"), contents(ROOT / "figures")
    assert built.keys() == committed.keys()
    for name, content in built.items():
        if name.endswith((".csv", ".tex", ".md")):  # pictures vary with the machine's fonts
            assert content.decode() == committed[name].decode(), f"figures/{name} is stale"
        if name.endswith(".pdf"):
            assert not re.search(rb"/Type3|/CreationDate", content)
    assert built["table1.tex"].count(rb"\textbf") == 11
    assert rb"\underline{\textbf{7.029}}" in built["table1.tex"]


def test_another_shop_gives_the_same_bytes_whatever_the_users_settings(tmp_path):
    home = tmp_path / "home"
    startup, kernel = home / "profile_default" / "startup", home / "kernels" / "python3"
    startup.mkdir(parents=True)
    kernel.mkdir(parents=True)
    (startup / "mine.py").write_text("print = None")
    (kernel / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "mine"}))
    (home / "matplotlibrc").write_text("savefig.bbox: tight\nfont.size: 30\nlines.linewidth: 9")
    theirs = dict.fromkeys(["IPYTHONDIR", "JUPYTER_PATH", "MATPLOTLIBRC"], str(home))
    theirs |= {"MPLBACKEND": "svg", "LC_ALL": "de_DE.UTF-8"}

    settings = ["--set", "lambda=8,8", "--set", "n_max=6"]
    said = build(tmp_path / "a", *settings)
    build(tmp_path / "b", *settings, "--jobs", "1", **theirs)
    built = contents(tmp_path / "a")
    assert built == contents(tmp_path / "b")

    shop = psq.Shop(lam=8.8)
    best = psq.optimize(shop, psq.Costs(), Scenario().thetas(), n_max=6)
    assert said[-2].endswith("Raise n_max.")
    assert f"n = 6, theta = {best.theta:g}, at a cost of {best.cost:.3f}" in said[-1]
    rows = list(csv.reader(io.StringIO(built["figures/table1.csv"].decode())))
    assert_close(
        [list(map(float, row[1:])) for row in rows[1:]], psq.cost_table(shop, psq.Costs(), 6), 1e-9
    )
    assert b"\nlam,10.45,,,,,,unstable\n" in built["figures/fig5.csv"]
    for name in (name for name in built if name.endswith(".ipynb")):
        cells = nbformat.reads(built[name].decode(), 4).cells
        lesson = cells[: [cell.source.startswith("## Exercises") for cell in cells].index(True)]
        words = json.dumps(
            [
                cell.source
                + str([o.get("text") or o.data["text/plain"] for o in cell.get("outputs", [])])
                for cell in lesson
            ]
        )
        assert "*8.8*" in words  # in the table of parameters
        assert not re.search(r"7\.029|9\.867|28\.76|\d printed", words)
        assert "figures_dir" not in tagged(cells, "injected-parameters")[0].source


def test_plain_papermill_reads_spellings_and_saves_nothing(tmp_path):
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks" / "03-best-capacity.ipynb"]
    command += ["out.ipynb", "-p", "lam", "7", "-p", "h", "0,25", "-p", "d", "1/4"]
    env = outside_make() | {"PYTHONPATH": str(ROOT), "JUPYTER_PREFER_ENV_PATH": "1"}
    subprocess.run(command, cwd=tmp_path, env=env, check=True, capture_output=True, timeout=120)
    G = psq.cost_table(psq.Shop(lam=7), psq.Costs(h=0.25, d=0.25))
    assert list(contents(tmp_path)) == ["out.ipynb"]
    assert f"_*{G.min():.3f}*_" in (tmp_path / "out.ipynb").read_text(encoding="utf-8")
