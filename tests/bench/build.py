"""The time that a user waits for a build."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from psq.build.sources import notebooks
from psq.display import Table
from tests.bench import shown
from tests.conftest import ROOT, outside_make


def full_build():
    def run(*commands):
        start = time.perf_counter()
        for command in commands:
            subprocess.run(
                [sys.executable, "-m", *command],
                cwd=ROOT,
                env=outside_make() | {"JUPYTER_PREFER_ENV_PATH": "1"},
                check=True,
                capture_output=True,
            )
        return time.perf_counter() - start

    count = len(notebooks(scenario=False))
    with tempfile.TemporaryDirectory() as name:
        empty, build = Path(name, "empty.ipynb"), ["psq", "build", "--out", name]
        cell = nbformat.v4.new_code_cell("import numpy, scipy.linalg, matplotlib.pyplot")
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), empty)
        theirs = run(
            *[["papermill", empty, Path(name, "out.ipynb"), "-k", "python3", "-l", "python"]]
            * count
        )
        ours, again = run(build), run(build)
    met = "met" if ours <= 2 * theirs else "MISSED"
    rows = [
        ["a full build", shown(ours), shown(theirs), f"{ours / theirs:.2f}", f"at most 2: {met}"]
    ]
    rows.append(["a build with nothing to do", shown(again), "", "", ""])
    return Table(
        ["Work", "psq", f"{count} notebooks that only import", "Times as long", "Target"], rows
    )


PARTS = [full_build]
