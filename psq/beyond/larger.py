"""Shops with several servers, a limited room, or customers who refuse a PS.

The paper names these and defines none; `transitions` is our definition. With one server,
no limit and no refusals it is the paper's chain.
"""

from collections.abc import Iterator
from math import comb
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from psq.chains.finite import stationary
from psq.chains.qbd import Folded, fold, solve_levels
from psq.checks import MAX_N, Array, shown
from psq.model import OverloadError, Shop
from psq.solver import Means

MAX_STATES = 100_000  # in the sparse solve
MAX_STATES_MANY = 35_000  # from four servers on, its factors fill in much faster
MAX_PHASES = 1_500  # in one level: the QBD's blocks are dense
LEAST_LARGER_SLACK = 1e-7  # (I − R)⁻¹ loses a digit for each nine in the load


class States(NamedTuple):
    """Many states, an entry for each. Busy servers in neither stage are finishing a PS."""

    customers: NDArray[np.int64]
    shelf: NDArray[np.int64]
    stage1: NDArray[np.int64]
    stage2: NDArray[np.int64]


def transitions(shop: Shop, n: int, theta: float, x: States) -> Iterator[tuple[Any, list[Any]]]:
    """Yield each kind of move as its rate in every state, and its change to the four counts.

    Making a PS must stay first: a day's chain takes that move alone, to change its target.
    """
    busy = np.minimum(x.customers, shop.servers)
    idle, finishing = shop.servers - busy, busy - x.stage1 - x.stage2
    admits = x.customers != shop.room
    queued = x.customers > shop.servers

    yield shop.alpha * np.minimum(idle, n - x.shelf), [0, +1, 0, 0]  # a PS is made
    yield theta * x.shelf, [0, -1, 0, 0]  # a PS spoils
    yield shop.gamma * x.stage1, [0, 0, -1, +1]  # stage 1 ends

    # These three may start a service, which takes a PS or else begins with stage 1.
    takes = (1 - shop.fresh_share) * (x.shelf > 0)
    refuses = np.where(x.shelf > 0, shop.fresh_share, 1)
    for rate, customers, stage2, starts in (
        (shop.lam * admits, +1, 0, 1 * (idle > 0)),  # a customer arrives
        (shop.delta * x.stage2, -1, -1, 1 * queued),  # a full service ends
        (shop.beta * finishing, -1, 0, 1 * queued),  # a service with a PS ends
    ):
        yield rate * takes, [customers, -starts, 0, stage2]
        yield rate * refuses, [customers, 0, +starts, stage2]


def size(shop: Shop, n: int, top: Any = None) -> tuple[Any, Any]:
    """Return the states of levels 0..top, and of the top one. By default, those solved together."""
    top = (shop.room or shop.servers + 1) if top is None else top
    busy = int(min(shop.servers, top))
    phases = comb(busy + 2, 2) * (n + 1)
    return comb(busy + 3, 3) * (n + 1) + (top - busy) * phases, phases


def _most_states(shop: Shop) -> int:
    return MAX_STATES if min(shop.servers, shop.room or shop.servers) < 4 else MAX_STATES_MANY


def largest_capacity(shop: Shop) -> int:
    """Return the largest n that can be solved, or −1 if not even 0 can."""
    states, phases = size(shop, 0)  # both grow as n + 1
    return min(_most_states(shop) // states, MAX_PHASES // phases, MAX_N + 1) - 1


def require_solvable(shop: Shop, name: str, n: int) -> None:
    """Refuse, by counting alone, a chain that is too large or too near to saturation."""
    if n > largest_capacity(shop):
        states, phases = size(shop, n)
        raise ValueError(
            f"servers = {shown(shop.servers)}, room = {shown(shop.room)} and {name} = {n} give "
            f"{shown(states)} states, {shown(phases)} of them in one level. The limits are "
            f"{_most_states(shop)} and {MAX_PHASES}: lower {name}, servers or room."
        )
    least = LEAST_LARGER_SLACK
    if shop.room is None and shop.slack < least * (1 - 1e-6):
        raise OverloadError(
            f"lam = {shown(shop.lam)} gives a load of {shop.load:.15g}. With servers or "
            f"fresh_share the results keep their digits up to a load of 1 − {least:g}: "
            f"keep lam below {shop.most_arrivals * (1 - least):.10g}, or set a room."
        )


def chain(shop: Shop, n: int, theta: float, top: int) -> "tuple[States, scipy.sparse.coo_array]":
    """Return the states of levels 0..top, by level and then shelf, and the rates among them."""
    most = min(shop.servers, top)
    shape = (top + 1, n + 1, most + 1, most + 1)
    i, _, a, b = np.indices(shape, sparse=True)
    x = States(*np.nonzero(np.broadcast_to(a + b <= np.minimum(i, most), shape)))
    codes = np.ravel_multi_index(x, shape)
    strides = [shape[1] * shape[2] * shape[3], shape[2] * shape[3], shape[3], 1]

    kinds = list(transitions(shop, n, theta, x))
    rates = np.array([rate for rate, _ in kinds], dtype=float)
    ends = np.array([sum(map(np.multiply, change, strides), codes) for _, change in kinds])
    kind, start = np.nonzero((rates > 0) & (ends <= codes[-1]))
    places = start, np.searchsorted(codes, ends[kind, start])
    return x, scipy.sparse.coo_array((rates[kind, start], places), shape=(len(codes), len(codes)))


def level_blocks(shop: Shop, n: int, theta: float) -> tuple[Array, Array, Array]:
    """Return A₀, A₁ and A₂: the rates up from, within and down from a level that has a queue."""
    x, rates = chain(shop, n, theta, shop.servers + 2)
    rows = rates.tocsr()[x.customers == shop.servers + 1]
    A2, A1, A0 = (rows[:, x.customers == shop.servers + k].toarray() for k in range(3))
    return A0, A1 - np.diag(rows.sum(axis=1)), A2


def queue(shop: Shop, n: int, theta: float) -> Folded | None:
    """Return what stands for the levels where all servers are busy, if room is unlimited.

    No PS is made there, so the matrices for a smaller capacity are the leading blocks of these.
    """
    return fold(*level_blocks(shop, n, theta)) if shop.room is None else None


def steady_state(shop: Shop, n: int, theta: float, folded: Folded | None) -> tuple[Means, Array]:
    """Return the long-run means, and the probability of an empty shop with each stock.

    `folded` is the `queue` of this capacity, or of a larger one.
    """
    x, rates = chain(shop, n, theta, shop.room or shop.servers)
    busy = np.minimum(x.customers, shop.servers)
    if folded is None:
        p = stationary(rates)
        Lq = float(p @ (x.customers - busy))
    else:
        _, phases = size(shop, n)
        leading = Folded(*(matrix[:phases, :phases] for matrix in folded))
        found = solve_levels(len(busy), (rates.row, rates.col, rates.data), leading)
        p = np.append(found.below, found.above)  # the top level stands for all above it too
        Lq = found.height

    full = x.customers == shop.room
    admitted = shop.lam * p[~full].sum()
    finishing = p @ (busy - x.stage1 - x.stage2)
    made = shop.alpha * p @ np.minimum(shop.servers - busy, n - x.shelf)
    L = Lq + p @ busy
    Sq = p @ x.shelf
    eta = min(shop.beta * finishing / admitted, 1)
    means = L, Lq, Sq + finishing, Sq, made, eta, p[full].sum(), admitted
    return Means(*map(float, means)), p[: n + 1]


def every_capacity(shop: Shop, n_max: int, thetas: Array) -> Array:
    """Return L and Sq for each capacity up to `n_max`, indexed [measure, n, k]."""
    table = np.empty((2, n_max + 1, len(thetas)))
    for k, theta in enumerate(thetas):
        folded = queue(shop, n_max, theta)
        for n in range(n_max + 1):
            means, _ = steady_state(shop, n, theta, folded)
            table[:, n, k] = means.L, means.Sq
    return table
