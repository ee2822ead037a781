"""A researcher edits the fridge's price in economics.py, and every search follows."""

import numpy as np
import pytest

import psq
from psq import Costs, Shop, economics
from psq.scenario import Scenario
from tests.conftest import assert_close


def square_root(costs, theta, n=1):
    return costs.kappa1 * np.sqrt(n) / (theta + costs.kappa2)


def square(costs, theta, n=1):
    return costs.kappa1 * n**2 / (theta + costs.kappa2)


def by_the_tray(costs, theta, n=1):
    return costs.kappa1 * np.ceil(n / 45) * 10 / (theta + costs.kappa2)


def with_a_rent(costs, theta, n=1):
    return 20 + costs.kappa1 * np.log1p(n) / (theta + costs.kappa2)


@pytest.fixture
def edit(monkeypatch):
    """Return a function that does what an edit of the file does: other modules see it too."""
    return lambda price: monkeypatch.setattr(economics.fridge_price, "__code__", price.__code__)


@pytest.mark.parametrize("price", [square_root, square, by_the_tray, with_a_rent])
@pytest.mark.parametrize("lam", [8, 9.5, 9.8])
def test_optimize_finds_the_least_cell(edit, price, lam):
    edit(price)
    thetas = Scenario().thetas()
    G = psq.cost_table(Shop(lam), Costs(), 200, thetas)
    best = psq.optimize(Shop(lam), Costs(), thetas, n_max=200)
    assert (best.n, thetas.index(best.theta)) == np.unravel_index(G.argmin(), G.shape)
    assert psq.optimize(Shop(lam), Costs(), theta_max=0.5, n_max=200).cost <= G.min() * (1 + 1e-12)


@pytest.mark.parametrize(
    ("price", "known"), [(square, (2, 0.5, 8.237548720)), (square_root, (11, 0.05, 5.333839101))]
)
def test_two_optima_that_were_found_by_another_route(edit, price, known):
    edit(price)
    best = psq.optimize(Shop(), Costs(), Scenario().thetas())
    assert_close([best.n, best.theta, best.cost], known, 1e-9)


@pytest.mark.parametrize("price", [square_root, with_a_rent])
@pytest.mark.replay
def test_a_day_pays_that_price_for_each_of_its_hours(edit, price):
    edit(price)
    best = psq.day.optimize(Shop(), Costs(), [4, 14, 6], 0.25)
    day = psq.day.solve(Shop(), [4, 14, 6], best.plan, 0.25)
    fridge = 3 * price(Costs(), 0.25, max(best.plan))
    assert_close([day.cost_parts(Costs())["fridge"], day.cost(Costs())], [fridge, best.cost], 1e-10)
    run = psq.day.simulate(Shop(), [4, 14, 6], best.plan, 0.25).cost(Costs())
    assert abs(run.mean - best.cost) < run.high - run.low
