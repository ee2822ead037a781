"""The scripts and the styles of the widgets, for a notebook and for a web page.

The scripts are plain, and share one scope: they are joined, and need no bundler.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from psq.checks import MAX_N
from psq.display.labels import axis_label
from psq.spelling.parameters import parameter

STAND_IN = "Sliders appear here when you run the notebook."
PARTS = ("solver.js", "numbers.js", "answer.js", "controls.js", "pictures.js")  # shared


def joined(*names: str) -> str:
    """Return files of this folder, one after another."""
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


def page(start: str, script: str, style: str, setup: Mapping[str, Any]) -> str:
    """Return a piece of HTML in which the script's function `start` fills an element."""
    values = json.dumps(setup).replace("<", r"\u003c")
    return (
        f"<style>\n{style}</style>\n"
        '<div class="psq"><noscript>This needs JavaScript.</noscript></div>\n'
        f'<script>\n(() => {{\n"use strict";\n{script}\n'
        f"{start}(document.currentScript.previousElementSibling, {values});\n}})();\n</script>\n"
    )


def control(name: str, low: float, high: float, step: float, n_max: int = MAX_N) -> dict[str, Any]:
    """Return what controls.js needs for one slider: its label, its range, and what it refuses."""
    row = parameter(name)
    is_papers = bool(row.symbol)  # a reader may have given any other name a meaning of their own
    is_count = is_papers and row.whole
    return {
        "name": name,
        "label": axis_label(name),
        "symbol": row.symbol or name,
        "low": float(low),
        "high": float(high),
        "step": float(step),
        "signed": low < 0,
        "positive": is_papers and row.positive,
        "whole": is_count,
        "most": n_max if is_count else None,
    }
