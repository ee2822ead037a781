"""`optimize` against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import psq
from psq import Costs, Shop
from tests import oracles
from tests.conftest import assert_close

TWO_DIPS = Shop(7.5, 30, 10, 15, 20), Costs(kappa1=0.01)


def random_case(seed):
    rng = np.random.default_rng(seed)
    if seed % 4 == 0:  # near a shop with two local minima
        jitter = rng.uniform(0.99, 1.01, 5)
        return Shop(*jitter * [7.5, 30, 10, 15, 20]), TWO_DIPS[1]
    alpha, beta, gamma, delta = 10 ** rng.uniform(0.5, 1.7, 4)
    shop = Shop(rng.uniform(0.2, 0.95) / (1 / gamma + 1 / delta), alpha, beta, gamma, delta)
    costs = Costs(*10 ** rng.uniform(-1, 1, 5) * [3, 0.05, 1.5, 0.1, 0.1])
    return shop, replace(costs, **[{}, {"kappa1": 0}, {"d": 0}][seed % 4 - 1])


@pytest.mark.parametrize("seed", range(24))
def test_rates_on_offer(seed):
    shop, costs = random_case(seed)
    thetas = [0.7, 0, 0.05, 3]
    G = psq.cost_table(shop, costs, 300, thetas)
    best = psq.optimize(shop, costs, thetas, n_max=300)
    assert best.n == np.argwhere(G.min() * (1 + 1e-12) >= G)[0, 0]
    assert_close([best.cost, G[best.n, thetas.index(best.theta)]], G.min(), 2e-12)


@pytest.mark.parametrize("seed", range(24))
def test_continuous_rate(seed):
    shop, costs = random_case(seed)
    thetas = np.append(0, np.geomspace(1e-5, shop.lam, 400))
    G = psq.cost_table(shop, costs, 60, thetas)
    n, k = np.unravel_index(G.argmin(), G.shape)

    def cost(theta, n=n):
        s = psq.solve(shop, n, theta)
        return oracles.cost(costs, n, theta, s.L, s.Sq)

    bounds = thetas[max(k - 1, 0)], thetas[min(k + 1, 400)]
    polished = minimize_scalar(cost, bounds=bounds, options={"xatol": 1e-10}).fun
    best = psq.optimize(shop, costs, n_max=60)
    assert best.cost <= min(G.min(), polished) * (1 + 2e-12)
    assert_close(cost(best.theta, best.n), best.cost, 1e-13)


def test_the_random_shops_include_two_local_minima():
    columns = [psq.cost_table(*random_case(seed), 60, [0])[:, 0] for seed in range(0, 24, 4)]
    assert sum(G[0] < G[1] and G.argmin() > 1 for G in columns) >= 2


def test_the_farther_of_two_dips_is_found():
    best = psq.optimize(*TWO_DIPS, thetas=[0])
    assert (best.n, round(best.cost, 4), best.at_limit) == (10, 16.2799, False)


@pytest.mark.parametrize("seed", range(12))
def test_a_free_fridge_is_searched_far_enough(seed):
    shop, costs = random_case(seed)
    costs = replace(costs, kappa1=0, h=costs.c / 10 ** (seed % 3 + 2))
    G = psq.cost_table(shop, costs, 600, [0])
    assert_close(psq.optimize(shop, costs, [0], n_max=600).cost, G.min(), 2e-12)


def test_no_hidden_cap_on_n():
    shop, costs = Shop(lam=9.9), Costs(h=0.001, kappa1=0.001)
    best = psq.optimize(shop, costs, [0])
    assert best.n == psq.cost_table(shop, costs, 2000, [0]).argmin() > 100
    assert not best.at_limit


def test_an_optimum_on_a_limit_says_so():
    on_n = psq.optimize(Shop(), Costs(), [0.25], n_max=3)
    on_theta = psq.optimize(Shop(), Costs(), theta_max=0.1)
    on_2000 = psq.optimize(Shop(lam=9.99999), Costs(), [0])
    assert (on_n.n, on_theta.theta, on_2000.n) == (3, 0.1, 2000)
    assert [on_n.at_limit, on_theta.at_limit, on_2000.at_limit] == [True] * 3
    assert not psq.optimize(Shop(), Costs(), [0.25]).at_limit


@pytest.mark.parametrize("thetas", [None, [0.5, 0]])
@pytest.mark.parametrize(
    ("shop", "costs"),
    [(Shop(alpha=0), Costs(kappa1=0)), (Shop(), Costs(0, 0, 0, 0)), (Shop(), Costs(c=0))],
)
def test_a_useless_shelf_is_not_built(shop, costs, thetas):
    best = psq.optimize(shop, costs, thetas, n_max=100)
    assert (best.n, best.theta, best.at_limit) == (0, 0, False)


def test_a_range_of_one_rate():
    best = psq.optimize(Shop(), Costs(), theta_max=0)
    assert (best.n, best.theta, round(best.cost, 3), best.at_limit) == (3, 0, 8.997, True)


def test_a_set_of_rates_gives_its_columns_in_rising_order():
    thetas = {0.5, 0.05, 2.0, 0.25, 1.0}
    assert list(thetas) != sorted(thetas)
    G = psq.cost_table(Shop(), Costs(), 3, sorted(thetas))
    assert np.array_equal(psq.cost_table(Shop(), Costs(), 3, thetas), G)
