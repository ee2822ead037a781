"""A finite Markov chain: its closed classes, its stationary law, and the noise of a long run."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from psq.checks import Array

SMALL = 100  # states. Up to here, dense arrays are quicker than setting up sparse ones.
HAIR = 1 + 1e-12  # makes −Q invertible
UNRESOLVED = "the rates are too far apart: the chain's steady state cannot be resolved"

Indices = NDArray[np.intp]
if TYPE_CHECKING:
    Rates: TypeAlias = Array | scipy.sparse.coo_array  # of the moves, with nothing on the diagonal


def rates_among(size: int, origins: Indices, targets: Indices, values: Array) -> Rates:
    """Return the matrix of some moves. Those between the same two states add up."""
    real = origins != targets
    origins, targets, values = origins[real], targets[real], values[real]
    if size > SMALL:
        return scipy.sparse.coo_array((values, (origins, targets)), shape=(size, size))
    return np.bincount(origins * size + targets, values, size**2).reshape(size, size).astype(float)


def _among(rates: Rates, states: Indices) -> Rates:
    """Return the rates among some of the states, which are given in rising order."""
    if len(states) == rates.shape[0]:
        return rates
    if isinstance(rates, np.ndarray):
        return rates[states][:, states]
    return rates.tocsr()[states][:, states].tocoo()


def reaches(rates: NDArray[Any]) -> NDArray[np.bool_]:
    """Return whether each state leads to each other, in any number of moves or in none."""
    paths = np.sign(rates + np.eye(len(rates)))
    before, known = 0, int(np.count_nonzero(paths))
    while before < known < paths.size:
        paths = np.sign(paths @ paths)  # this doubles the length of the paths
        before, known = known, int(np.count_nonzero(paths))
    return np.asarray(paths > 0)


def closed_classes(rates: Rates, *, from_start: bool = False) -> list[Indices]:
    """Return the closed classes: the sets of states in which a chain can stay for ever.

    With `from_start`, leave out those that cannot be reached from state 0.
    """
    if isinstance(rates, np.ndarray) and len(rates) <= SMALL:
        paths = reaches(rates)
        is_closed = (paths <= paths.T).all(axis=1)
        classes = paths.argmax(axis=1)
        reached = paths[0]
    else:
        graph = scipy.sparse.csr_array(rates)
        count, classes = scipy.sparse.csgraph.connected_components(graph, connection="strong")
        if count == 1:
            return [np.arange(len(classes))]
        origins, targets = (classes[states] for states in graph.nonzero())
        is_closed = ~np.isin(classes, origins[origins != targets])
        order, _ = scipy.sparse.csgraph.breadth_first_order(graph, 0)
        reached = np.isin(np.arange(len(classes)), order)
    states = np.flatnonzero(is_closed & reached if from_start else is_closed)
    labels = classes[states]
    if (labels == labels[0]).all():
        return [states]
    order = labels.argsort(kind="stable")
    return sorted(np.split(states[order], np.flatnonzero(np.diff(labels[order])) + 1), key=min)


def _factored(rates: scipy.sparse.coo_array) -> tuple[Any, Array]:
    """Return the sparse LU of −Q transposed, with its diagonal a hair larger; and that diagonal.

    The matrix is an M-matrix, factored without pivoting, so no probability comes out
    negative and the smallest keep their digits.
    """
    size = rates.shape[0]
    out = np.asarray(np.bincount(rates.row, rates.data, size), dtype=float)
    states = np.arange(size)
    entries = np.concatenate([-rates.data, out * HAIR])
    places = np.concatenate([rates.col, states]), np.concatenate([rates.row, states])
    factors = scipy.sparse.linalg.splu(
        scipy.sparse.csc_array((entries, places), shape=rates.shape),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        panel_size=1 if size < 5_000 else None,  # grouping columns pays only in a large chain
        options={"SymmetricMode": True},
    )
    return factors, out


def _by_iteration(rates: Rates) -> Array | None:
    """Return an irreducible chain's law: each solve jumps a very long exponential time ahead.

    Return None if the chain forgets its start too slowly for eight digits to be right.
    """
    if isinstance(rates, np.ndarray):
        out = rates.sum(axis=1)
        lu, pivots, _ = scipy.linalg.lapack.dgetrf((np.diag(out * HAIR) - rates).T)

        def ahead(x: Array) -> Any:
            return scipy.linalg.lapack.dgetrs(lu, pivots, x)[0]
    else:
        factors, out = _factored(rates)
        ahead = factors.solve
    p: Array = np.zeros(len(out))
    p[0] = 1
    for jumps in range(1, 60):
        before = p
        p = ahead(p * out)
        p /= p.sum()
        change = np.abs(p - before)
        if not (change > 1e-12 * p + 1e-300).any():
            return np.asarray(p)
        if jumps == 3 and change.sum() > 1e-8:
            break
    return None


def _by_elimination(rates: Rates) -> Array:
    """Return an irreducible chain's law, by the algorithm of Grassmann, Taksar and Heyman (1985).

    It takes out one state after another, and never subtracts. That is slow, but right even for a
    chain that hardly ever passes between two of its parts.
    """
    graph = scipy.sparse.csr_array(rates)
    order = scipy.sparse.csgraph.reverse_cuthill_mckee(graph)
    moves = graph[order][:, order].tocoo()
    size, reach = len(order), int(abs(moves.row - moves.col).max())
    if size * reach > 20_000_000:
        raise ValueError(UNRESOLVED)
    # Only the band about the diagonal is used, so the matrix's rows may overlap in memory.
    memory = np.zeros(size * (2 * reach + 1))
    strides = 2 * reach * memory.itemsize, memory.itemsize
    A = np.lib.stride_tricks.as_strided(memory, (size, size), strides)
    A[moves.row, moves.col] = moves.data
    for k in range(size - 1, 0, -1):
        near = slice(max(k - reach, 0), k)
        if not (out := A[k, near].sum()):
            raise ValueError(UNRESOLVED)
        A[near, k] /= out
        A[near, near] += A[near, k, None] * A[k, near]
    logs = np.zeros(size)  # of the probabilities, which may span more than a float can
    for k in range(1, size):
        near = slice(max(k - reach, 0), k)
        scale = logs[near].max()
        logs[k] = scale + math.log(np.exp(logs[near] - scale) @ A[near, k] or 1e-320)
    p = np.exp(logs - logs.max())[order.argsort()]
    return np.asarray(p / p.sum())


def stationary(rates: Rates, closed: Indices | None = None) -> Array:
    """Return the long-run law over all the states, of a chain that has come to a closed class.

    By default that is the class which state 0 leads to.
    """
    if closed is None:
        closed = closed_classes(rates, from_start=True)[0]
    p = np.zeros(rates.shape[0])
    p[closed] = 1
    if len(closed) > 1:
        inside = _among(rates, closed)
        law = _by_iteration(inside)
        p[closed] = _by_elimination(inside) if law is None else law
    return p


def cumulants(rates: scipy.sparse.coo_array, f: Array) -> tuple[Array, Array, Array]:
    """Return the mean, variance and third cumulant of ∫f over a long run, per unit of time.

    f has a column for each quantity. With g = f − πf, and D(x) the h for which Qh = −(x − πx) and
    πh = 0, the last two are 2π(g·Dg) and 6π(g·D(g·Dg)).
    """
    factors, _ = _factored(rates)
    pi = stationary(rates)

    def D(x: Array) -> Array:
        h = factors.solve(x - pi @ x, trans="T")
        return np.asarray(h - pi @ h)

    g = f - pi @ f
    spread = g * D(g)
    return pi @ f, 2 * pi @ spread, 6 * pi @ (g * D(spread))
