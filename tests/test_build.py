"""Rebuilds can be trusted. A copy of the checkout, with three tiny notebooks, is built by make."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from psq.build.make import options
from tests.conftest import ROOT, contents, outside_make

SAVE = """from pathlib import Path
Path(figures_dir).mkdir()
Path(figures_dir, "{}.txt").write_text(str(lam))
"""
HANG = """
import os, time
Path({!r}).write_text(str(os.getpid()))
time.sleep(600)
"""


class Checkout:
    def __init__(self, root):
        self.root = root
        shutil.copytree(ROOT / "psq", root / "psq", ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "Makefile", root)
        (root / "notebooks").mkdir()
        self.write("01-a")
        self.write("03-b", "from psq.paper import (\n    shapes,\n)")
        self.write("04-c")

    def write(self, name, more=""):
        cells = [new_code_cell("lam = 8\nfigures_dir = None", metadata={"tags": ["parameters"]})]
        cells.append(new_code_cell(SAVE.format(name) + more))
        metadata = {"kernelspec": {"name": "python3", "display_name": "", "language": "python"}}
        nbformat.write(
            new_notebook(cells=cells, metadata=metadata), self.root / "notebooks" / f"{name}.ipynb"
        )

    def start(self, *command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(
            command, cwd=self.root, env=outside_make(), start_new_session=True, **pipes
        )

    def finish(self, process, fails=False):
        self.said = process.communicate(timeout=120)[0]
        assert (process.returncode != 0) == fails, self.said
        assert "Traceback" not in self.said
        return sorted(
            line.split()[1][:4] for line in self.said.splitlines() if line.startswith("[")
        )

    def make(self, *arguments, fails=False):
        """Return the notebooks that were run."""
        return self.finish(self.start("make", f"PYTHON={sys.executable}", *arguments), fails)

    def psq(self, *arguments, fails=False):
        return self.finish(self.start(sys.executable, "-m", "psq", "build", *arguments), fails)

    def results(self):
        return contents(self.root / "figures") | contents(self.root / "build")


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path / "a {b} clone")


def is_running(pid):
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, 0)
        return True
    return False


def test_only_what_changed_is_rerun(checkout):
    assert checkout.make("-j2") == ["01-a", "03-b", "04-c"]
    assert checkout.make() == []
    checkout.write("04-c", "# an edit")
    assert checkout.make() == ["04-c"]
    (checkout.root / "figures" / "01-a.txt").unlink()
    assert checkout.make() == ["01-a"]
    (checkout.root / "figures" / "01-a.txt").write_text("tampered")
    assert checkout.make() == ["01-a"]
    for helper in ("paper/shapes.py", "paper/table1.csv", "solver.py"):
        with (checkout.root / "psq" / helper).open("a") as file:
            file.write("\n")
        assert checkout.make() == ["03-b"]
    shutil.rmtree(checkout.root / "build")  # as in a fresh clone, where only figures/ is there
    assert checkout.make("-j2") == ["01-a", "03-b", "04-c"]


def test_a_scenario_builds_aside_and_its_name_stays_text(checkout):
    name = 'it\'s $(shell touch hit) `touch hit` "x"'
    (checkout.root / f"{name}.yml").write_text("lam: 7")
    before = contents(checkout.root / "notebooks")
    assert checkout.make(f"SCENARIO={name}.yml") == ["03-b", "04-c"]
    assert checkout.make(f"SCENARIO={name}.yml") == []
    (checkout.root / f"{name}.yml").write_text("lam: 6")
    assert checkout.make(f"SCENARIO={name}.yml") == ["03-b", "04-c"]

    out = checkout.root / "build" / name
    record = json.loads((out / "notebooks" / "build.json").read_bytes())
    assert (out / "figures" / "03-b.txt").read_text() == "6.0"
    assert record["parameters"]["lam"] == 6
    assert {"python", "psq", "numpy", "papermill"} <= set(record["versions"])
    assert contents(checkout.root / "notebooks") == before
    assert not (checkout.root / "figures").exists()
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
    checkout.make("-j2")
    good = checkout.results()
    checkout.write("03-b", f"Path(figures_dir, '03-b.txt').write_text('half')\n{code}")
    for _ in range(2):
        assert checkout.make(fails=True) == ["03-b"]
        assert "03-b.ipynb failed" in checkout.said
        assert message in checkout.said
        assert checkout.results() == good


@pytest.mark.parametrize("how", ["timeout", "SIGINT", "SIGTERM"])
def test_a_hang_leaves_no_kernel_running(checkout, how):
    checkout.make("-j2")
    good, pid = checkout.results(), checkout.root / "pid"
    checkout.write("03-b", HANG.format(str(pid)))
    process = checkout.start(
        "make", f"PYTHON={sys.executable}", f"TIMEOUT={3 if how == 'timeout' else 100}"
    )
    while not (pid.exists() and pid.read_text()) and process.poll() is None:
        time.sleep(0.05)
    if how != "timeout":
        os.killpg(process.pid, getattr(signal, how))
    checkout.finish(process, fails=True)
    assert f"03-b.ipynb {'timed out' if how == 'timeout' else 'was interrupted'}" in checkout.said
    assert not is_running(int(pid.read_text()))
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


def test_a_users_notebook_is_not_overwritten(checkout):
    checkout.psq("--out", "out", "--set", "lam=7")
    path = checkout.root / "out" / "notebooks" / "03-b.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells[-1].execution_count = 99  # merely run again
    nbformat.write(notebook, path)
    checkout.psq("--out", "out", "--set", "lam=6")

    notebook.cells.append(new_code_cell("# my notes"))
    nbformat.write(notebook, path)
    mine = contents(checkout.root / "out")
    assert checkout.psq("--out", "out", "--set", "lam=5", fails=True) == []
    assert "03-b.ipynb has been changed" in checkout.said
    assert contents(checkout.root / "out") == mine
    checkout.psq("--out", ".", "--set", "lam=5", fails=True)
    assert "psq's own notebooks" in checkout.said


def test_refresh_stores_the_outputs(checkout):
    checkout.write("04-c", "print('a', end='', flush=True)\nprint('b')")
    checkout.make("refresh", "-j2")
    stored = nbformat.read(checkout.root / "notebooks" / "04-c.ipynb", 4)
    assert [[output.text for output in cell.outputs] for cell in stored.cells] == [[], ["ab\n"]]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", (1, False)),
        ("Bs -j3 --jobserver-auth=3,4", (3, True)),
        (" --jobserver-fds=3,4 -j", (os.cpu_count(), False)),
        (" -- SCENARIO=B\\ -j9.yml", (1, False)),
        ("SCENARIO=Bakery.yml", (1, False)),
        ("PSQ_B=1", (1, False)),
    ],
)
def test_makes_flags(flags, expected):
    assert options(flags) == expected
