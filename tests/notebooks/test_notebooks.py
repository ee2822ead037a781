"""What the real notebooks build, for the paper and for other shops."""

import csv
import io
import json
import re
import subprocess
import sys

import nbformat
import pytest

import psq
from psq.build.sources import WRITERS
from tests.conftest import ROOT, assert_close, contents, outside_make
from tests.running import run_notebook

pytestmark = pytest.mark.replay


def build(out, *arguments, **env):
    command = [sys.executable, "-m", "psq", "build", "--out", out, *arguments]
    done = subprocess.run(
        command, cwd=ROOT, env=outside_make() | env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_the_committed_tables_are_fresh(tmp_path):
    said = build(tmp_path)
    assert "Table 1: 231 of 231 printed cells matched." in said
    built, committed = contents(tmp_path / "figures"), contents(ROOT / "figures")
    assert built.keys() == committed.keys() - {".written.json"}
    for name, content in built.items():
        if name.endswith((".csv", ".tex", ".md")):  # pictures vary with the machine's fonts
            assert content.decode() == committed[name].decode(), f"figures/{name} is stale"
        if name.endswith(".pdf"):
            assert not re.search(rb"/Type3|/CreationDate", content)
    record = json.loads((tmp_path / "notebooks" / "build.json").read_bytes())["notebooks"]
    writers = {f.partition(".")[0]: name[:2] for name in record for f in record[name]["files"]}
    assert WRITERS.items() <= writers.items()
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
    said = build(tmp_path / "a", *settings, "--jobs", "2")
    build(tmp_path / "b", *settings, "--jobs", "1", **theirs)
    built = contents(tmp_path / "a")
    assert built == contents(tmp_path / "b")

    shop = psq.Shop(lam=8.8)
    best = psq.optimize(shop, psq.Costs())
    assert best.n == 9  # past the tables
    assert said[-4].startswith("n_max only sizes the tables. If the fridge holds under 9")
    assert "one arrival rate all day" in said[-3]
    assert f"n = 9, theta = {best.theta:.4g}, at a cost of {best.cost:.3f}" in said[-1]
    rows = list(csv.reader(io.StringIO(built["figures/table1.csv"].decode())))
    assert_close(
        [list(map(float, row[1:])) for row in rows[1:]], psq.cost_table(shop, psq.Costs(), 6), 1e-9
    )
    assert built["figures/best.csv"].split()[1].startswith(f"9,{best.theta:.4g},".encode())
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
        assert "lam = 8.8 " in words
        assert "lam = 8 " not in words
        assert not re.search(r"7\.029|9\.867|28\.[78]|\d printed|In the paper's shop", words)
        assert re.findall("figures_dir = \\w+", words) == ["figures_dir = None"]


def test_plain_papermill_reads_spellings_and_saves_nothing(tmp_path):
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks" / "03-best-capacity.ipynb"]
    command += ["out.ipynb", "-p", "lam", "7", "-p", "h", "0,25", "-p", "d", "1/4"]
    env = outside_make() | {"PYTHONPATH": str(ROOT), "JUPYTER_PREFER_ENV_PATH": "1"}
    subprocess.run(command, cwd=tmp_path, env=env, check=True, capture_output=True, timeout=120)
    G = psq.cost_table(psq.Shop(lam=7), psq.Costs(h=0.25, d=0.25))
    assert list(contents(tmp_path)) == ["out.ipynb"]
    assert f"_*{G.min():.3f}*_" in (tmp_path / "out.ipynb").read_text(encoding="utf-8")


def test_a_days_scenario_ends_with_its_plan_though_its_steady_shop_is_overloaded(tmp_path):
    arrivals = [0, 9, 4]  # in half-hours, so 13 an hour while there are customers
    day = ["arrivals=0; 9; 4", "period=30 min", "starts=11:30 am", "theta=0.5"]
    said = build(tmp_path, *(word for setting in day for word in ("--set", setting)))
    best = psq.day.optimize(psq.Shop(), psq.Costs(), arrivals, 0.5, period=0.5)
    assert any(line.startswith("Lessons 03 to 05 are left out: 13 ") for line in said)
    assert said[-1].startswith(f"Plan: from 11:30 hold {best.plan[0]}")
    assert f"It costs {best.cost:.3f} a day" in said[-1]

    built = contents(tmp_path / "figures")
    assert set(built) == {"plan.csv", "plan.pdf", "plan.png"}
    assert len(re.findall(rb"/Type /Page\b", built["plan.pdf"])) == 1
    rows = list(csv.DictReader(io.StringIO(built["plan.csv"].decode())))
    assert [(row["from"], row["until"], int(row["hold"])) for row in rows] == list(
        zip(["11:30", "12:00", "12:30"], ["12:00", "12:30", "13:00"], best.plan, strict=True)
    )
    solved = psq.day.solve(psq.Shop(), arrivals, best.plan, 0.5, period=0.5)
    assert_close([float(row["L"]) for row in rows], solved.L, 1e-9)
    cells = nbformat.read(tmp_path / "notebooks" / "11-a-real-day.ipynb", 4).cells
    assert not re.search("Saturday|bakery|In the paper's", " ".join(c.source for c in cells))


def test_a_simulated_day_has_no_exact_section_and_its_page_names_the_file(tmp_path):
    file = tmp_path / "$1 \u5496 or $2.yml"
    file.write_text("arrivals: [2, 3]\nshelf_life: 20 min\nservers: 2\nc: 30", encoding="utf-8")
    said = build(tmp_path, "--scenario", file, "--only", "plan")
    assert "95% interval" in said[-1]
    (left,) = (line for line in said if line.startswith("Left at the paper's values"))
    assert "delta = 30, h = 0.05, d = 1.5, kappa1 = 0.1" in left  # and c is the file's
    text = (tmp_path / "notebooks" / "11-a-real-day.ipynb").read_text(encoding="utf-8")
    assert "psq.day.optimize" not in text
    assert "“$1 [5496] or $2.yml”" in text


def printed(notebook):
    return "".join(o.get("text", "") for cell in notebook.cells for o in cell.get("outputs", []))


def test_a_built_notebook_says_the_same_when_it_is_run_again(tmp_path):
    settings = ["c=12", "kappa1=0.1", "theta=1", "fridge_size=4", "arrivals=8,4\n7,9"]
    said = build(tmp_path, "--only=table2", *(f"--set={setting}" for setting in settings))
    assert "16.3 customers in all" in said[0]
    assert said[-1].startswith("Best at theta = 1: n = 4,")
    assert (tmp_path / "figures" / "best.csv").read_text().split()[1].startswith("4,1,")

    text = (tmp_path / "notebooks" / "04-best-preservation.ipynb").read_text(encoding="utf-8")
    first = printed(nbformat.reads(text, 4))
    assert all(x in first for x in ("Left at the paper's", "Choosing the fridge"))
    assert printed(run_notebook(text, {}, tmp_path)) == first


def test_table_1_comes_from_the_formula_that_lesson_03_shows(tmp_path):
    text = (ROOT / "notebooks" / "03-best-capacity.ipynb").read_text(encoding="utf-8")
    assert text.count("kappa1 * n / (theta + kappa2)") == 1
    edited = text.replace("kappa1 * n / (theta", "kappa1 * n**2 / (theta")
    done = run_notebook(edited, {}, tmp_path)
    few, table1 = (
        cell.outputs[-1].data["text/plain"] for cell in done.cells if cell.id in ("c07", "c12")
    )
    assert "12.743" in few
    assert "12.743" in table1
    assert "_*8.238*_" in table1
    assert re.search("still use psq's.*lesson 12", printed(done))
    assert "Table 1: 22 of 231" in printed(done)  # the rows n = 0 and n = 1
