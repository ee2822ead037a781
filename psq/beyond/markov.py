"""General methods for Markov chains, which know nothing of shops."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from psq.arrays import Array


def first_passage(A0: Array, A1: Array, A2: Array) -> Array:
    """Return G, the law of the phase in which a stable QBD first comes down one level.

    Logarithmic reduction (Latouche and Ramaswami, 1993): each round watches the chain on
    every second level of the round before, so the error is squared.
    """
    size = len(A1)
    step = np.linalg.solve(-A1, np.hstack([A0, A2]))
    G = np.zeros((size, size))
    unreturned = np.eye(size)
    for _ in range(64):
        step = step.clip(0)
        step /= step.sum(axis=1, keepdims=True)  # or rounding leaks mass, doubly each round
        up, down = step[:, :size], step[:, size:]
        G += unreturned @ down
        unreturned = unreturned @ up
        if not unreturned.sum(axis=1).max() > 1e-150:  # small entries need their digits too
            return G
        step = np.linalg.solve(
            np.eye(size) - up @ down - down @ up, np.hstack([up @ up, down @ down])
        )
    raise ValueError("the rates are too far apart: logarithmic reduction does not converge")


def _factored(rates: scipy.sparse.coo_array) -> tuple[Any, Array]:
    """Return the sparse LU of −Q transposed, with its diagonal a hair larger; and that diagonal.

    The matrix is an M-matrix, factored without pivoting, so no probability comes out
    negative and the smallest keep their digits.
    """
    size = rates.shape[0]
    out = np.asarray(np.bincount(rates.row, rates.data, size), dtype=float)
    states = np.arange(size)
    entries = np.concatenate([-rates.data, out * (1 + 1e-12)])
    places = np.concatenate([rates.col, states]), np.concatenate([rates.row, states])
    factors = scipy.sparse.linalg.splu(
        scipy.sparse.csc_array((entries, places), shape=rates.shape),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return factors, out


def stationary(rates: scipy.sparse.coo_array, factored: tuple[Any, Array] | None = None) -> Array:
    """Return the long-run law of a chain that starts in state 0, from its off-diagonal rates.

    Inverse iteration on one sparse LU: each solve jumps a very long exponential time ahead.
    """
    ahead, out = factored or _factored(rates)
    p: Array = np.eye(1, len(out))[0]
    for _ in range(1000):
        before = p
        p = np.asarray(ahead.solve(p * out))
        p /= p.sum()
        if not (np.abs(p - before) > 1e-12 * p + 1e-300).any():
            if p.min() < 1e-290:  # a state that is left for good must get exactly 0
                _, classes = scipy.sparse.csgraph.connected_components(rates, connection="strong")
                p[classes != classes[p.argmax()]] = 0
            return p
    raise ValueError("the rates are too far apart: the chain's steady state cannot be resolved")


def cumulants(rates: scipy.sparse.coo_array, f: Array) -> tuple[Array, Array, Array]:
    """Return the mean, variance and third cumulant of ∫f over a long run, per unit of time.

    f has a column for each quantity. With g = f − πf, and D(x) the h for which Qh = −(x − πx) and
    πh = 0, the last two are 2π(g·Dg) and 6π(g·D(g·Dg)).
    """
    factors, out = _factored(rates)
    pi = stationary(rates, (factors, out))

    def D(x: Array) -> Array:
        h = factors.solve(x - pi @ x, trans="T")
        return np.asarray(h - pi @ h)

    g = f - pi @ f
    spread = g * D(g)
    return pi @ f, 2 * pi @ spread, 6 * pi @ (g * D(spread))
