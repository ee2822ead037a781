"""What the paper's words for a curve's shape mean, as tests on a list of numbers."""

import re

import numpy as np
from numpy.typing import ArrayLike

from psq.checks import Array


def steps(values: ArrayLike) -> str:
    """Return a sign for each step: + up, - down, and = where only rounding differs."""
    x = np.asarray(values, dtype=float)
    level = np.isclose(x[1:], x[:-1], rtol=1e-12, atol=0)
    return "".join(np.where(level, "=", np.where(np.diff(x) > 0, "+", "-")))


SHAPES = {
    "rises": r"=*\+[+=]*",
    "falls": r"=*-[-=]*",
    "stays level": r"=+",
    "rises or stays level": r"[+=]+",
    "rises, then levels off": r"[+=]*\+=+",
    "falls, then levels off": r"[-=]*-=+",
    "rises, then falls": r"=*\+[+=]*-[-=]*",
    "rises, levels off, then falls": r"=*\+[+=]*=-[-=]*",
    "has one dip": r"[-=]*[+=]*",  # quasi-convex
}


def has_shape(values: ArrayLike, shape: str) -> bool:
    """Return whether the values have one of the `SHAPES`, or do so "in a line".

    That asks too that a line through them, evenly spaced, explains 95% of their variance.
    A curve with a gap has no shape: NaN, infinity, or no values at all, give False.
    """
    x = np.asarray(values, dtype=float)
    trend = shape.removesuffix(" in a line")
    if x.size == 0 or not np.isfinite(x).all() or not re.fullmatch(SHAPES[trend], steps(x)):
        return False
    return trend == shape or bool(np.corrcoef(np.arange(len(x)), x)[0, 1] ** 2 >= 0.95)


def is_quasi_convex(G: Array) -> bool:
    """Return whether, along every straight line of cells, the table has only one dip."""
    rows, columns = G.shape
    for down in range(rows // 2 + 1):
        for across in range(-(columns // 2), columns // 2 + 1):
            if np.gcd(down, across) != 1 or (down, across) == (0, -1):
                continue
            lines: dict[int, list[float]] = {}
            for (n, k), cost in np.ndenumerate(G):
                lines.setdefault(n * across - k * down, []).append(cost)
            if not all(has_shape(line, "has one dip") for line in lines.values() if len(line) > 2):
                return False
    return bool(G.size > 0 and np.isfinite(G).all())  # a small table has cells on no such line
