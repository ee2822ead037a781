"""How many customers a simulation needs before its intervals can be trusted."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import scipy

from psq.beyond.larger import chain, size
from psq.chains.finite import cumulants
from psq.model import Shop
from psq.simulation.durations import SERVICES, TIMES, Duration, load

MEMORIES = 400  # each of a run's 20 batches should be 20 times as long as the shop's memory
SKEWNESS = 0.5  # the most that a run's mean may have
NOISE = 0.1  # and its largest standard error, as a share of the mean
MAX_SIZE = 10_000  # the states that a shop reaches, times its servers, up to which they are solved


def memory(shop: Shop, n: int, times: Mapping[str, Duration]) -> float:
    """Return roughly how many customers come before the shop has forgotten its state.

    The queue's memory grows with the load and the times' spread. The shelf's is the time that its
    stock needs to wander or drift through n places, or to spoil. A widely spread time also has
    rare long values, which a run must meet often: that term is fitted to lognormal times.
    """
    rho = load(shop, times)
    spread = max(times[key].spread for key in ("arrival", *SERVICES))
    gap, prepare, finish, life = (np.float64(times[key].mean) for key in (*TIMES[:3], "shelf_life"))
    with np.errstate(all="ignore"):  # a term that does not apply is inf or NaN; fmin skips both
        queue = rho * (np.float64(1 + spread) / 2 / (1 - rho)) ** 2
        drift = max(shop.servers * gap - finish, 0) / prepare - (1 - shop.fresh_share)
        shelf = np.fmin.reduce([n**2, n / abs(drift), life / gap])
        rare = np.float64(1 + spread) ** 4 / 4
    return float(max(min(queue, (shop.room or math.inf) ** 2), shelf, rare, 1))


def by_memory(shop: Shop, n: int, times: Mapping[str, Duration]) -> float:
    """Return the length at which each batch is far longer than the shop's memory."""
    return round(MEMORIES * memory(shop, n, times), 0)


def _with_the_same_means(shop: Shop, times: Mapping[str, Duration]) -> tuple[Shop, float]:
    """Return the shop whose times are exponential, and its θ, with the mean gap as the unit."""
    gap = times["arrival"].mean
    rates = (gap / max(times[key].mean, 1e-6 * gap) for key in TIMES)  # a time may be 0
    lam, alpha, beta, gamma, delta, theta = rates
    return replace(shop, lam=lam, alpha=alpha, beta=beta, gamma=gamma, delta=delta), theta


@lru_cache(maxsize=64)  # a study runs one shop with many seeds
def _by_skewness(shop: Shop, n: int, theta: float) -> list[float]:
    """Return the lengths at which a run's means of L, and of Sq, are neither skewed nor very noisy.

    Where a shelf seldom runs out, and a long queue then follows, a short run has usually missed
    that, and its batches do not show it. The chain does. If it is too large to solve, they are 0.
    """
    top = shop.room or math.inf
    if shop.load < 1:  # past this, a queue is about e⁻¹⁶ times as likely as a short one
        top = min(top, shop.servers + n + math.ceil(-16 / math.log(shop.load)))
    if size(shop, n, top)[0] * shop.servers > 3 * MAX_SIZE:
        return [0, 0]  # even to list the states, reached or not, would be slow
    x, rates = chain(shop, n, theta, int(top))
    moves = rates.tocsr()
    reached = scipy.sparse.csgraph.breadth_first_order(moves, 0, return_predecessors=False)
    if len(reached) * shop.servers > MAX_SIZE:
        return [0, 0]
    counts = np.column_stack([x.customers, x.shelf])[reached].astype(float)
    mean, variance, third = cumulants(moves[reached][:, reached].tocoo(), counts)
    lengths = [third**2 / variance**3 / SKEWNESS**2, variance / (NOISE * mean) ** 2]
    varies = variance > 1e-15 * mean**2  # a shelf may be always empty, or always full
    return list(np.max(lengths, axis=0, where=varies, initial=0))


def enough_by_measure(shop: Shop, n: int, times: Mapping[str, Duration]) -> dict[str, float]:
    """Return the lengths from which a run's intervals for L, and for Sq, can be trusted."""
    try:
        exponential, theta = _with_the_same_means(shop, times)
        with np.errstate(all="ignore"):
            by_chain = _by_skewness(exponential, n, theta)
    except (ValueError, ArithmeticError, RuntimeError):  # rates too far apart for the chain
        by_chain = [0, 0]
    L, Sq = (max(by_memory(shop, n, times), float(f"{length:.2g}")) for length in by_chain)
    return {"L": L, "Sq": Sq}
