"""nbval on each listed notebook, run as a build runs it; and each lesson's tables against figures/.

nbval sees only what a cell shows. So the notebooks save their files too, in a scratch folder.
"""

import sys
import tempfile
from pathlib import Path

import pytest

from psq.build import spare_the_grammar
from psq.build.sources import NOTEBOOKS, lessons, listed
from psq.build.workplace import Workplace, inputs

AS_IN_A_BUILD = """
import os as _os, sys as _sys
_sys.path.append({notebooks!r})
_os.chdir({folder!r})
figures_dir = "figures"
"""


class Listed:
    """A plug-in for pytest."""

    def __init__(self, scratch):
        self.scratch = scratch

    def pytest_ignore_collect(self, collection_path):
        return collection_path not in listed()

    def pytest_collection_modifyitems(self, items):
        for notebook in {item.parent for item in items}:
            cells = [item.cell for item in items if item.parent is notebook]
            code = "\n".join(cell.source for cell in cells)
            given = {} if notebook.path in lessons() else inputs(code)
            folder = Workplace(self.scratch / notebook.path.stem, given).folder
            saving = AS_IN_A_BUILD.format(notebooks=str(NOTEBOOKS), folder=str(folder))
            if tagged := [cell for cell in cells if "parameters" in cell.metadata.get("tags", [])]:
                tagged[0].source += saving
            elif not cells[0].source.startswith("%%"):
                cells[0].source = saving + cells[0].source
            for cell in cells:  # under nbval, a last ; would not hide the cell's value
                if cell.source.rstrip().endswith(";") and not cell.source.startswith("%%"):
                    cell.source += "\npass"
            if notebook.path not in lessons():  # neither is stored alike twice
                notebook.skip_compare += ("stderr",)
                notebook.sanitize_patterns[" at 0x[0-9a-fA-F]+"] = ""


def wrongly_saved(scratch):
    """Yield a line for each table that a lesson saves, and that figures/ does not hold."""
    for lesson in lessons():
        for saved in sorted(scratch.glob(f"{lesson.stem}/notebooks/figures/*")):
            kept = NOTEBOOKS.with_name("figures") / saved.name
            is_picture = saved.suffix in (".png", ".pdf")  # their bytes vary with the libraries
            if not is_picture and not (kept.exists() and kept.read_bytes() == saved.read_bytes()):
                yield f"{lesson.name} saves a {saved.name} that is not the one in figures/."


def main():
    spare_the_grammar()
    options = ["-q", "--noconftest", "-p", "no:cacheprovider", "--nbval", "--nbval-current-env"]
    options.append("--nbval-cell-timeout=120")
    with tempfile.TemporaryDirectory() as scratch:
        failed = pytest.main([*options, str(NOTEBOOKS)], plugins=[Listed(Path(scratch))])
        return failed or "\n".join(wrongly_saved(Path(scratch))) or 0


if __name__ == "__main__":
    sys.exit(main())
