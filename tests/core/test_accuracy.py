"""Thirteen digits at any load, and sound probabilities at any capacity."""

import tracemalloc

import numpy as np
import pytest

import psq
from psq import Shop
from tests import oracles
from tests.conftest import assert_close

LOADS = [1e-6, 1e-3, 0.5, 0.99, 1 - 1e-6, 1 - 1e-9, 1 - 1e-12]


def scattered(seed):
    """A shop whose rates are spread over six decades."""
    rng = np.random.default_rng(seed)
    alpha, beta, gamma, delta, theta = 10 ** rng.uniform(-3, 3, 5)
    lam = LOADS[seed % len(LOADS)] / (1 / gamma + 1 / delta)
    return Shop(lam, alpha, beta, gamma, delta), int(rng.integers(1, 6)), theta


CASES = [
    *((Shop(lam=10 * load), 4, 0.25) for load in LOADS),
    *((Shop(lam=10 * load), n, 0) for load in (1e-6, 1 - 1e-12) for n in (0, 3)),
    *((Shop(lam=10 * load, alpha=0), 3, theta) for load in (1e-6, 0.8) for theta in (0, 0.25)),
    *((Shop(**{name: rate}), 3, 0.25) for name in ("alpha", "beta") for rate in (1e-5, 1e7)),
    (Shop(gamma=1e7), 3, 1e-6),
    (Shop(delta=1e7), 3, 1e7),
    (Shop(), 14, 0.05),
    *map(scattered, range(21)),
]


@pytest.mark.parametrize(("shop", "n", "theta"), CASES)
def test_against_fifty_digits(shop, n, theta):
    exact, s = oracles.precise(shop, n, theta), psq.solve(shop, n, theta)
    assert_close([getattr(s, name) for name in exact], list(exact.values()), 1e-13)
    for costs in (psq.Costs(), psq.Costs(c=0, kappa1=0)):  # the second lays Sq bare
        G = oracles.cost(costs, n, theta, exact["L"], exact["Sq"])
        assert_close(psq.cost_table(shop, costs, n + 2, [1, theta])[n, 1], G, 1e-13)


@pytest.mark.parametrize(
    ("shop", "theta"),
    [(Shop(), 0.25), (Shop(lam=1e-5, alpha=1e3), 0), (Shop(lam=10 - 1e-11, alpha=1e-3), 1e3)],
)
@pytest.mark.replay
def test_the_largest_capacity(shop, theta):
    tracemalloc.start()
    s = psq.solve(shop, 2000, theta)
    G = psq.cost_table(shop, psq.Costs(kappa1=0), 2000, [theta])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500e6
    for array in (s.R, s.p0, s.level(1), s.level(5), G):
        assert (array >= 0).all()  # false for NaN too
    assert_close(G[-1, 0], oracles.cost(psq.Costs(kappa1=0), 2000, theta, s.L, s.Sq), 1e-13)
