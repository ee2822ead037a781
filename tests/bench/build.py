"""The time that a user waits for a build."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from psq.build.runner import cores
from psq.build.sources import lessons
from psq.display import Table
from tests.bench import shown
from tests.conftest import ROOT, outside_make


def run(*command):
    start, env = time.perf_counter(), outside_make() | {"JUPYTER_PREFER_ENV_PATH": "1"}
    command = [sys.executable, "-m", *command]
    subprocess.run(command, cwd=ROOT, env=env, check=True, capture_output=True)
    return time.perf_counter() - start


def row(work, ours, beside, theirs, most):
    met = "met" if ours <= most * theirs else "MISSED"
    ratio = f"{ours / theirs:.2f}"
    return [work, shown(ours), f"{beside}: {shown(theirs)}", ratio, f"at most {most:g}: {met}"]


def builds():
    count = len(lessons())
    with tempfile.TemporaryDirectory() as name:

        def build(out, *arguments):
            return run("psq", "build", "--out", Path(name, out), *arguments)

        empty, done = Path(name, "empty.ipynb"), Path(name, "done.ipynb")
        cell = nbformat.v4.new_code_cell("import numpy, scipy.linalg, matplotlib.pyplot")
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), empty)
        bare = sum(
            run("papermill", empty, done, "-k", "python3", "-l", "python") for _ in range(count)
        )
        one, every, again = build("one", "--jobs", "1"), build("every"), build("every")
        paid, free = build("paid", "--set", "kappa1=0.2"), build("free", "--set", "kappa1=0")
    rows = [
        row("a full build, --jobs 1", one, f"{count} notebooks that only import", bare, 2),
        row(f"a full build on {cores()} cores", every, "--jobs 1", one, 0.65),
        row("a scenario with kappa1: 0", free, "kappa1: 0.2", paid, 1.5),
        ["a build with nothing to do", shown(again), "", "", ""],
    ]
    return Table(["Work", "psq", "Beside", "Times as long", "Target"], rows)


PARTS = [builds]
