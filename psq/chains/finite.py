"""General methods for Markov chains, which know nothing of shops."""

from __future__ import annotations

import math
from collections.abc import Callable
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


def among(rates: Rates, states: Indices) -> Rates:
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
    found: dict[int, list[int]] = {}
    for state, label in zip(states.tolist(), classes[states].tolist(), strict=True):
        found.setdefault(label, []).append(state)
    return [np.array(members) for members in found.values()]


def inverse(matrix: Array) -> Array:
    """Return the inverse of an M-matrix whose rows sum to 0 or more, such as −A₁.

    Its transpose is factored with no exchange of rows, so an entry that should be 0 is 0.
    """
    factors, pivots, _ = scipy.linalg.lapack.dgetrf(matrix.T)
    transposed, is_singular = scipy.linalg.lapack.dgetri(factors, pivots, overwrite_lu=True)
    if is_singular:
        raise ValueError("the rates are too far apart: one of them is lost in rounding")
    return np.asarray(np.maximum(transposed.T, 0))


def first_passage(A0: Array, A1: Array, A2: Array, negligible: float = 1e-150) -> Array:
    """Return G, the law of the phase in which a stable QBD first comes down one level.

    Logarithmic reduction (Latouche and Ramaswami, 1993): each round watches the chain on
    every second level of the round before, so the error is squared. It stops once the chance of
    not being back is `negligible`. By default even the smallest entries keep their digits.
    """
    size = len(A1)
    identity = np.eye(size)
    step = inverse(-A1) @ np.concatenate([A0, A2], axis=1)
    G = np.zeros((size, size))
    unreturned = identity
    for _ in range(64):
        step /= step.sum(axis=1, keepdims=True)  # or rounding leaks mass, doubly each round
        reached = unreturned @ step
        G += reached[:, size:]
        unreturned = reached[:, :size]
        if not unreturned.sum() > negligible:
            return G
        after_up, after_down = step[:, :size] @ step, step[:, size:] @ step
        comes_back = after_up[:, size:] + after_down[:, :size]
        after_up[:, size:] = after_down[:, size:]  # now two steps up, beside two steps down
        step = inverse(identity - comes_back) @ after_up
    raise ValueError("the rates are too far apart: logarithmic reduction does not converge")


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


def _iterated(ahead: Callable[[Array], Array], out: Array, *, hasty: bool = False) -> Array | None:
    """Inverse iteration from state 0: each solve jumps a very long exponential time ahead.

    Return None if it does not settle. If `hasty`, do so as soon as the chain is seen to forget its
    start too slowly for eight digits to be right.
    """
    p = np.zeros(len(out))
    p[0] = 1
    for jumps in range(1, 60 if hasty else 1000):
        before = p
        p = ahead(p * out)
        p /= p.sum()
        change = np.abs(p - before)
        if not (change > 1e-12 * p + 1e-300).any():
            return p
        if hasty and jumps == 3 and change.sum() > 1e-8:
            break
    return None


def iterated_law(rates: scipy.sparse.coo_array, factored: tuple[Any, Array] | None = None) -> Array:
    """Return the long-run law of a chain that starts in state 0, and has one end."""
    factors, out = factored or _factored(rates)
    p = _iterated(factors.solve, out)
    if p is None:
        raise ValueError(UNRESOLVED)
    if p.min() < 1e-290:  # a state that is left for good must get exactly 0
        _, classes = scipy.sparse.csgraph.connected_components(rates, connection="strong")
        p[classes != classes[p.argmax()]] = 0
    return p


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


def stationary(rates: Rates, end: Indices) -> Array:
    """Return the long-run law over all the states, of a chain that has come to one of its ends."""
    p = np.zeros(rates.shape[0])
    if len(end) == 1:
        p[end] = 1
        return p
    inside = among(rates, end)
    if isinstance(inside, np.ndarray):
        out = inside.sum(axis=1)
        lu, pivots, _ = scipy.linalg.lapack.dgetrf((np.diag(out * HAIR) - inside).T)
        law = _iterated(lambda x: scipy.linalg.lapack.dgetrs(lu, pivots, x)[0], out, hasty=True)
    else:
        factors, out = _factored(inside)
        law = _iterated(factors.solve, out, hasty=True)
    p[end] = _by_elimination(inside) if law is None else law
    return p


def cumulants(rates: scipy.sparse.coo_array, f: Array) -> tuple[Array, Array, Array]:
    """Return the mean, variance and third cumulant of ∫f over a long run, per unit of time.

    f has a column for each quantity. With g = f − πf, and D(x) the h for which Qh = −(x − πx) and
    πh = 0, the last two are 2π(g·Dg) and 6π(g·D(g·Dg)).
    """
    factors, out = _factored(rates)
    pi = iterated_law(rates, (factors, out))

    def D(x: Array) -> Array:
        h = factors.solve(x - pi @ x, trans="T")
        return np.asarray(h - pi @ h)

    g = f - pi @ f
    spread = g * D(g)
    return pi @ f, 2 * pi @ spread, 6 * pi @ (g * D(spread))
