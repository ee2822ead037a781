"""A copy of the checkout, with tiny notebooks, for make and `psq build` to work in."""

import re
import shutil
import subprocess
import sys

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from tests.conftest import ROOT, contents, outside_make

COPIED = ["Makefile", "pyproject.toml", "constraints.txt", "published.txt"]
COPIED += ["tests/__init__.py", "tests/nbval_run.py", "tests/running.py"]
SAVE = """from pathlib import Path
Path(figures_dir, "{}.txt").write_text(str(float(lam)))
"""


def notebook(parameters, *cells):
    cells = [new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    first = new_code_cell(f"{parameters}\nfigures_dir = None", metadata={"tags": ["parameters"]})
    for number, cell in enumerate([first, *cells]):
        cell.id = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "", "language": "python"}
    return new_notebook(cells=[first, *cells], metadata={"kernelspec": kernel})


class Checkout:
    def __init__(self, root):
        self.root, self.env = root, outside_make()

    def create(self):
        skipped = shutil.ignore_patterns("__pycache__", ".*")
        shutil.copytree(ROOT / "psq", self.root / "psq", ignore=skipped)
        for folder in ("tests", "docs"):  # make clean looks in both
            (self.root / folder).mkdir()
        for name in COPIED:
            shutil.copy(ROOT / name, self.root / name)
        (self.root / "psq" / "build" / "ours.txt").write_text("01-a\n03-b\n04-c\n11-d\n")
        (self.root / "notebooks").mkdir()
        self.list("01-a: {}", "03-b: {}", "04-c: {}")
        self.write("01-a")
        self.write("03-b")
        self.write("04-c")
        return self

    def list(self, *lines):
        (self.root / "notebooks" / "lessons.yml").write_text("\n".join(lines))

    def write(self, name, more="", *cells, parameters="lam = 8  # λ"):
        made = notebook(parameters, SAVE.format(name) + more, *cells)
        nbformat.write(made, self.root / "notebooks" / f"{name}.ipynb")

    def read(self, name):
        return nbformat.read(self.root / f"{name}.ipynb", 4)

    def start(self, *command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        return subprocess.Popen(
            command, cwd=self.root, env=self.env, start_new_session=True, **pipes
        )

    def finish(self, process, fails=False):
        self.said = process.communicate(timeout=120)[0]
        assert (process.returncode != 0) == fails, self.said
        assert "Traceback" not in self.said
        return sorted(re.findall(r"^\[\d+/\d+\] (....)", self.said, re.M))

    def make(self, *arguments, fails=False):
        """Return the notebooks that were run."""
        return self.finish(self.start("make", f"PYTHON={sys.executable}", *arguments), fails)

    def psq(self, *arguments, fails=False):
        return self.finish(self.start(sys.executable, "-m", "psq", "build", *arguments), fails)

    def results(self):
        return contents(self.root / "figures") | contents(self.root / "build")

    def check_outputs(self, timeout=120, fails=False):
        """Run the last step of `make test`."""
        self.env["JUPYTER_PREFER_ENV_PATH"] = "1"
        process = self.start(sys.executable, "-m", "tests.nbval_run", str(timeout))
        self.said = process.communicate(timeout=120)[0]
        assert (process.returncode != 0) == fails, self.said
