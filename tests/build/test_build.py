"""Rebuilds can be trusted. A copy of the checkout, with three tiny notebooks, is built by make."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import time

import psutil
import pytest
from nbconvert import ScriptExporter
from nbformat.v4 import new_code_cell, new_markdown_cell

from psq.build.results import Results
from psq.build.runner import cores
from tests.conftest import ROOT, contents, load_scenario

pytestmark = pytest.mark.replay

HANG = """
import os, time
Path({!r}).write_text(str(os.getpid()))
time.sleep(600)
"""
ALL = ["01-a", "03-b", "04-c"]


def has_ended(pid):
    """Return whether the process named in a file ends in a few seconds. A zombie has ended."""
    with contextlib.suppress(psutil.NoSuchProcess):
        for _ in range(100):
            if psutil.Process(int(pid.read_text())).status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.1)
        return False
    return True


def wait_for_hang(process, pid):
    while not (pid.exists() and pid.read_text()) and process.poll() is None:
        time.sleep(0.05)


def test_only_what_changed_is_rerun(checkout):
    (checkout.root / "psq" / "solver.py").touch()
    assert checkout.make() == []
    checkout.write("04-c", "# an edit")
    assert checkout.make() == ["04-c"]
    (checkout.root / "figures" / "01-a.txt").unlink()
    (checkout.root / "figures" / "03-b.txt").write_text("tampered")
    assert checkout.make() == ["01-a", "03-b"]
    (checkout.root / "psq" / "display" / "more.js").write_text("// any file of psq counts")
    assert checkout.make() == ALL
    shutil.rmtree(checkout.root / "build")  # as in a fresh clone, where only figures/ is there
    assert checkout.make() == ALL


def test_notebooks_run_side_by_side_unless_told_not_to(checkout):
    """Each notes when it ran. Told to meet, it waits for the other to begin."""
    meet = """import os, time
log = Path({!r})
def note(word):
    with log.open("a") as file:
        file.write(word)
note("(")
while os.environ["MEET"] and log.read_text().count("(") < 2:
    time.sleep(0.01)
time.sleep(0.5)
note(")")
"""
    log = checkout.root / "log"
    for name in ("03-b", "04-c"):
        checkout.write(name, meet.format(str(log)))
    checkout.env["MEET"] = "yes" if cores() > 1 else ""
    checkout.make("TIMEOUT=60")
    assert log.read_text() == ("(())" if cores() > 1 else "()()")
    log.unlink()
    checkout.env["MEET"] = ""
    assert checkout.make("-B", "-j2", "JOBS=1") == ALL
    assert log.read_text() == "()()"
    checkout.make("JOBS=many", fails=True)
    assert "must be a whole number above 0, not 'many'" in checkout.said


def test_a_readers_values_and_copies_change_nothing(checkout):
    checkout.list("01-a: {n: 3}", "03-b: {}", "04-c: {}")
    checkout.write("01-a", parameters="lam = 8  # λ\nn = 3")
    checkout.make()
    good = checkout.results()
    checkout.write("04-c", parameters="lam = 7  # λ")
    checkout.write("01-a", parameters="lam = 8  # λ\nn = 5")
    copies = ["03-b copy", "03-b-Copy1", "04-mine", "Untitled"]
    for name in copies:
        checkout.write(name, "1 / 0")
    assert checkout.make("-B") == ALL
    assert checkout.results() == good
    skipped, first, second = checkout.said.splitlines()[:3]
    assert all(f"{name}.ipynb" in skipped for name in copies)
    assert first.startswith("`n = 5` in 01-a.ipynb is set aside")
    assert second.startswith("`lam = 7` in 04-c.ipynb is set aside")
    assert "lam = 7" in checkout.read("notebooks/04-c").cells[0].source


def test_a_table_that_is_not_the_papers_leaves_every_figure_alone(checkout):
    good = checkout.results()
    table = (ROOT / "figures" / "table2.csv").read_text().replace("\n0,21.", "\n0,22.")
    checkout.write("01-a", "Path(figures_dir, '01-a.txt').write_text('newer')")
    checkout.write("04-c", f"Path(figures_dir, 'table2.csv').write_text({table!r})")
    assert checkout.make("JOBS=1", fails=True) == ["01-a", "04-c"]
    assert "table2.csv has 10 of the 11 printed numbers" in checkout.said
    assert checkout.results() == good
    checkout.psq("--out", "out", "--set", "lam=7")  # another shop is not held to print


def test_a_scenario_builds_aside_and_its_name_stays_text(checkout):
    name = 'it\'s $(shell touch hit) `touch hit` "x"'
    (checkout.root / f"{name}.yml").write_text("lam: 7")
    before = contents(checkout.root / "notebooks") | contents(checkout.root / "figures")
    assert checkout.make(f"SCENARIO={name}.yml") == ["03-b", "04-c"]
    assert checkout.make(f"SCENARIO={name}.yml") == []
    (checkout.root / f"{name}.yml").write_text("lam: 6")
    assert checkout.make(f"SCENARIO={name}.yml") == ["03-b", "04-c"]

    out = checkout.root / "build" / name
    record = json.loads((out / "notebooks" / "build.json").read_bytes())
    assert (out / "figures" / "03-b.txt").read_text() == "6.0"
    assert record["parameters"]["lam"] == 6
    assert {"python", "psq", "numpy", "papermill"} <= set(record["versions"])
    assert contents(checkout.root / "notebooks") | contents(checkout.root / "figures") == before
    assert not (checkout.root / "hit").exists()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1 / 0", "`from pathlib import Path`\nZeroDivisionError: division by zero"),
        ("import sys; sys.exit(0)", "SystemExit"),
        ("import os; os._exit(1)", "Kernel died"),
    ],
)
def test_a_failure_keeps_the_last_good_results(checkout, code, message):
    good = checkout.results()
    checkout.write("03-b", f"Path(figures_dir, '03-b.txt').write_text('half')\n{code}")
    assert checkout.make(fails=True) == ["03-b"]
    assert "03-b.ipynb failed" in checkout.said
    assert message in checkout.said
    assert checkout.results() == good  # build.json too, so the next make tries again


def test_a_scratch_cell_that_changes_a_parameter_stops_the_build(checkout):
    good = checkout.results()
    scratch = ["c, h = object(), '5e-2'", "figures_dir = 'mine'"]
    checkout.write("03-b", "", *scratch, parameters="lam = 8\nc = 3\nh = 0.05\nlam *= 0.9")
    assert checkout.make(fails=True) == ["03-b"]
    assert "03-b.ipynb changes `lam` from 8 to 7.2, and `c` from 3 to <object" in checkout.said
    assert re.findall(r"`(\w+)` from", checkout.said) == ["lam", "c", "figures_dir"]
    assert checkout.results() == good


@pytest.mark.parametrize("how", ["timeout", "SIGINT", "SIGTERM"])
def test_a_hang_leaves_no_kernel_running(checkout, how):
    good, pid = checkout.results(), checkout.root / "pid"
    checkout.write("03-b", HANG.format(str(pid)))
    process = checkout.start(
        "make", f"PYTHON={sys.executable}", f"TIMEOUT={3 if how == 'timeout' else 100}"
    )
    wait_for_hang(process, pid)
    if how != "timeout":
        os.killpg(process.pid, getattr(signal, how))
    checkout.finish(process, fails=True)
    assert f"03-b.ipynb {'timed out' if how == 'timeout' else 'was interrupted'}" in checkout.said
    assert ("a cell took more than 3 s" in checkout.said) == (how == "timeout")
    assert has_ended(pid)
    assert checkout.results() == good


def test_a_second_build_is_refused_until_the_first_has_ended_or_is_killed(checkout):
    good, pid = checkout.results(), checkout.root / "pid"
    checkout.write("03-b", HANG.format(str(pid)))
    checkout.write("04-c", "# an edit")
    first = checkout.start("make", f"PYTHON={sys.executable}", "table1")
    try:
        wait_for_hang(first, pid)
        assert checkout.make("table2", fails=True) == []
        assert "another build is writing to figures" in checkout.said
        assert checkout.results() == good
    finally:
        os.killpg(first.pid, signal.SIGKILL)
    checkout.finish(first, fails=True)
    assert checkout.make("table2") == ["04-c"]
    assert has_ended(pid)


def test_a_students_module_in_the_working_folder_does_not_reach_the_kernels(checkout):
    """This clone's psq must win over the installed one too, without its folder coming first."""
    (checkout.root / "code.py").write_text("1 / 0")
    checkout.write("03-b", f"import psq\nassert psq.__file__.startswith({str(checkout.root)!r})")
    assert checkout.psq("--out=out", "--only=table1") == ["03-b"]


def test_kernels_start_where_an_editable_install_has_an_accent_in_its_path(checkout, tmp_path):
    """Before 3.13, Python reads a .pth file in the locale's encoding."""
    venv = tmp_path / "Études 講義"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    paths = f"{venv}\n{sysconfig.get_path('purelib')}\n"
    next(venv.glob("lib/*/site-packages")).joinpath("a.pth").write_text(paths, encoding="utf-8")
    checkout.env["HOME"] = str(tmp_path)
    checkout.write("03-b", "# an edit")
    started = checkout.start("make", f"PYTHON=~/{venv.name}/bin/python")  # as zsh passes it on
    assert checkout.finish(started) == ["03-b"]


def test_ending_make_alone_ends_the_build(checkout):
    good, pid = checkout.results(), checkout.root / "pid"
    checkout.write("03-b", HANG.format(str(pid)))
    process = checkout.start("make", f"PYTHON={sys.executable}")
    wait_for_hang(process, pid)
    process.terminate()
    checkout.finish(process, fails=True)  # it returns once the build has closed its output
    assert "03-b.ipynb was interrupted" in checkout.said
    assert has_ended(pid)
    assert checkout.results() == good


def test_two_shops_results_never_mix(checkout):
    checkout.write("04-c", "assert lam != 6")
    checkout.psq("--out", "out", "--jobs", "2")
    good = contents(checkout.root / "out")
    checkout.psq("--out", "out", "--set", "lam=6", fails=True)
    assert contents(checkout.root / "out") == good
    checkout.psq("--out", "out", "--set", "lam=7")
    assert contents(checkout.root / "out" / "figures") == {"03-b.txt": b"7.0", "04-c.txt": b"7.0"}
    assert not (checkout.root / "out" / "notebooks" / "01-a.ipynb").exists()


@pytest.mark.parametrize(
    ("sample", "shop"),
    [
        ("results-0.1.json", "--set=lam=7"),
        ("results-v2.json", f"--scenario={ROOT / 'tests/data/scenario-v2.yml'}"),
        ("results-0.2.json", f"--scenario={ROOT / 'tests/data/scenario-0.2.yml'}"),
        ("results-0.3.json", f"--scenario={ROOT / 'tests/data/scenario-0.3.yml'}"),
        ("results-0.4.json", f"--scenario={ROOT / 'tests/data/scenario-0.4.yml'}"),
        ("results-0.5.json", f"--scenario={ROOT / 'tests/data/scenario-0.5.yml'}"),
    ],
    ids=["3b1fcec", "bafb8b3", "7b5c297", "0e3c15e", "2c62ae7", "e7ccc2d"],
)
def test_results_of_an_earlier_release_are_rebuilt_in_place(checkout, sample, shop):
    out = checkout.root / "out"
    for name, text in json.loads((ROOT / "tests" / "data" / sample).read_bytes()).items():
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(text.encode())
    old = json.loads((out / "notebooks" / "build.json").read_bytes())
    opened = Results(out / "figures", out / "notebooks")
    assert opened.settings | {"notebooks": opened.entries} == old

    checkout.list(*(f"{name.removesuffix('.ipynb')}: {{}}" for name in old["notebooks"]))
    checkout.write("03-b", "# rewritten since")
    others = {name: text for name, text in contents(out).items() if re.search("04-c|11-d", name)}
    assert checkout.psq("--out", "out", shop, "--only=table1") == ["03-b"]
    assert others.items() <= contents(out).items()
    record = json.loads((out / "notebooks" / "build.json").read_bytes())["notebooks"]
    assert record == old["notebooks"] | {"03-b.ipynb": record["03-b.ipynb"]}

    checkout.list("03-b: {}")
    assert checkout.psq("--out", "out", shop) == ["03-b"]
    assert contents(out).keys() - {".scenario"} == {
        "figures/03-b.txt",
        "notebooks/.lock",
        "notebooks/03-b.ipynb",
        "notebooks/build.json",
    }
    new = json.loads((out / "notebooks" / "build.json").read_bytes())
    assert (new.keys(), new["parameters"]) == (old.keys(), old["parameters"])


def test_a_scenarios_notebook_states_its_values_once_and_nothing_of_the_paper(checkout):
    checkout.write(
        "03-b",
        "assert 'alpha' not in globals()",
        new_markdown_cell("The best shelf holds 5.", metadata={"tags": ["finding"]}),
        new_code_cell("1 / 0", metadata={"tags": ["paper-only"]}),
        new_markdown_cell("[a](01-a.ipynb), [c](04-c.ipynb#x), [d](../docs/x.md#y), $E[X](1)$"),
    )
    checkout.psq("--out", "out", "--set", "lam=7,5", "--set", "alpha=9")
    first, _origin, _, last = checkout.read("out/notebooks/03-b").cells
    assert first.source == "lam = 7.5  # λ\nfigures_dir = None"
    assert last.source == "a, [c](04-c.ipynb#x), d, $E[X](1)$"


def test_a_day_ends_with_its_plan_even_if_the_steady_shop_is_overloaded(checkout):
    def advice(code):
        return new_code_cell(f"print({code})", metadata={"tags": ["advice"]})

    checkout.list("03-b: {}", "04-c: {}", "11-d: {arrivals: [1], theta: 0.25}")
    checkout.write("04-c", "", advice("'steady'"))
    day = 'lam = 8\narrivals = [1]\nstarts = "08:00"\ntheta = 0.25\nshelf_life = None'
    checkout.write("11-d", "", advice("arrivals, starts, theta, shelf_life"), parameters=day)

    def build(*settings):
        return checkout.psq("--out", "out", *(f"--set={setting}" for setting in settings))

    assert build("arrivals=3 9.5", "shelf_life=4", "starts=7") == ["03-b", "04-c", "11-d"]
    assert checkout.said.endswith("\n[3, 9.5] 07:00 None 4\n")
    assert "steady" not in checkout.said
    assert build("arrivals=30 40", "theta=0.5") == ["11-d"]
    assert load_scenario(None, ["arrivals=30 40", "theta=0.5"]).overload in checkout.said
    assert checkout.said.endswith("\n[30, 40] 08:00 0.5 None\n")
    assert contents(checkout.root / "out" / "figures").keys() == {"11-d.txt"}
    assert build("theta=0.5") == ["03-b", "04-c"]
    assert checkout.said.endswith("\nsteady\n")


def test_one_result_is_built_alone_and_the_rest_later(checkout):
    checkout.write("01-a", "# an edit")
    checkout.write("04-c", "# an edit")
    others = {name: content for name, content in checkout.results().items() if "03-b" in name}
    assert checkout.make("table2", "fig4", "fig2") == ["04-c"]
    assert checkout.make("table2") == []
    assert others.items() <= checkout.results().items()
    assert checkout.make() == ["01-a"]


def test_one_result_never_stands_beside_another_shops(checkout):
    says = new_code_cell("print('from 04')", metadata={"tags": ["advice"]})
    checkout.write("04-c", "", says)
    out = checkout.root / "out"
    assert checkout.psq("--out=out", "--set=lam=7", "--only=fig4") == ["04-c"]
    assert checkout.said.endswith("\nfrom 04\n")
    mine = out / "notebooks" / "04-c.ipynb"
    mine.write_text("my notes")  # not in the way of another notebook's result
    assert checkout.psq("--out=out", "--set=lam=7", "--only=table1") == ["03-b"]
    assert not re.search("from 04|Removed", checkout.said)
    assert contents(out / "figures") == {"03-b.txt": b"7.0", "04-c.txt": b"7.0"}
    assert checkout.psq("--out=out", "--set=lam=6", "--only=table1") == ["03-b"]
    assert "no longer part of this build: 04-c.ipynb, 04-c.txt." in checkout.said
    assert contents(out / "figures") == {"03-b.txt": b"6.0"}
    assert list(out.glob("notebooks/04*")) == [mine.with_stem("04-c-yours1")]


def test_refresh_stores_the_outputs_and_loses_nothing(checkout):
    folded = {"tags": ["hide-input"], "jupyter": {"source_hidden": True}}
    alt = {"image/png": {"alt": "a dot"}}
    picture = f"display({{'image/png': 'AA==', 'text/plain': 'dot'}}, raw=True, metadata={alt})"
    checkout.write(
        "04-c",
        "print('a', end='', flush=True)\nprint('b')",
        new_code_cell(picture, metadata=folded),
        new_markdown_cell("See [the docs](../docs/x.md)."),
        "",
        parameters="lam = 7  # λ",
    )
    notebooks = checkout.root / "notebooks"
    (notebooks / "04-c-yours1.ipynb").write_text("from an earlier refresh")
    mine = (notebooks / "04-c.ipynb").read_bytes()
    checkout.make("refresh")
    assert re.search(r"is kept as \S*.*notebooks/04-c-yours2.ipynb", checkout.said)
    assert (notebooks / "04-c-yours2.ipynb").read_bytes() == mine
    assert (notebooks / "04-c-yours1.ipynb").read_text() == "from an earlier refresh"

    stored = checkout.read("notebooks/04-c")
    parameters, printing, drawing, text = stored.cells
    assert parameters.source == "lam = 8  # λ\nfigures_dir = None"
    assert [output.text for output in printing.outputs] == ["ab\n"]
    assert (drawing.metadata, drawing.outputs[0].metadata) == (folded, alt)
    assert text.source == "See [the docs](../docs/x.md)."
    assert ScriptExporter().from_notebook_node(stored)[1]["output_extension"] == ".py"
    assert "version" not in stored.metadata.language_info
    assert checkout.make() == []
