"""Running cells in a kernel, and reading what they show."""

import copy

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from psq.build.kernels import Kernels


def shown(cell):
    """Return a cell's output as the reader gets it. A widget's id differs every time."""
    printed = "".join(o.text for o in cell.outputs if o.get("name") == "stdout")
    bundles = [o.data for o in cell.outputs if "data" in o]
    return printed, [{k: v for k, v in data.items() if "widget" not in k} for data in bundles]


def execute(cells, folder):
    cells = [
        new_code_cell(cell) if isinstance(cell, str) else copy.deepcopy(cell) for cell in cells
    ]
    for k, cell in enumerate(cells):
        cell.id, cell.metadata = f"c{k}", nbformat.NotebookNode()
    return Kernels(timeout=300).run(nbformat.writes(new_notebook(cells=cells)), {}, folder).cells


def code_cells(text):
    return [cell for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code"]
