"""Running cells in a kernel, and reading what they show."""

import copy

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from psq.build import runner


def run_notebook(text, values, folder, timeout=300):
    """Return the notebook that a text holds, executed in a folder as a build executes it."""
    with runner.workers(1) as (pool, _):
        return pool.submit(runner.execute, text, values, folder, timeout).result()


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
    return run_notebook(nbformat.writes(new_notebook(cells=cells)), {}, folder).cells


def code_cells(text):
    return [cell for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code"]
