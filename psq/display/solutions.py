"""Which cells of a lesson are solutions. The book folds them, and a handout leaves them out."""

import re
from collections.abc import Sequence
from typing import Any


def tag_solutions(cells: Sequence[Any]) -> None:
    """Tag as `solution` all that lies under a solution's heading, whether or not its author did."""
    depth = 0  # that of the solution's heading, while we are under one
    for cell in cells:
        text = cell["source"] if cell["cell_type"] == "markdown" else ""
        first = re.match(r"\s*(#+) ", text)
        if first and len(first[1]) <= depth:
            depth = 0
        if heading := re.search(r"(?mi)^(#+) +solution\b", text):
            depth = len(heading[1])
        if depth:
            cell["metadata"]["tags"] = sorted({*cell["metadata"].get("tags", []), "solution"})
