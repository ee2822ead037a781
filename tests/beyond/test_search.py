"""The search for a larger shop, against whole tables."""

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.beyond.descent import cheapest_by_doubling, descend
from psq.beyond.search import Search, Shelves
from psq.economics import price
from psq.solution import every_capacity, highest_theta


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.replay
def test_random_shops_come_within_a_tenth_of_a_per_cent(seed):
    rng = np.random.default_rng(seed)
    servers, room = 1 + seed % 2, [None, None, 7][seed % 3]
    rates = rng.uniform([4 * servers, 5, 9], [9 * servers, 40, 50])
    shop = Shop(*rates, servers=servers, room=room, fresh_share=rng.uniform(0, 0.3))
    thetas = np.append(0, np.geomspace(0.01, 300, 70))
    means, shelves = every_capacity(shop, 16, thetas), Shelves(shop)
    for _ in range(25):
        c, h, d = np.exp(rng.uniform(np.log([1, 0.001, 0.01]), np.log([20, 0.5, 3])))
        costs = Costs(c, h, d, rng.choice([0, 0.01, 0.1, 0.5, 3]))
        found = Search(shelves, costs, 16).over_any_theta(highest_theta(shop))
        assert found.cost <= 1.001 * price(means, costs, thetas).min(), costs


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.replay
def test_a_second_dip_is_found_behind_a_rise(seed):
    rng, thetas = np.random.default_rng(seed), np.array([0, 0.01])
    servers = 1 + seed % 2  # a PS saves little time, and its finish varies more than a full service
    rates = rng.uniform([6.5 * servers, 40, 9.15], [7.6 * servers, 70, 9.3])
    shop = Shop(*rates, gamma=15, delta=20, servers=servers, fresh_share=0.01)
    means, shelves, hidden = every_capacity(shop, 24, thetas), Shelves(shop), 0
    for kappa1 in np.geomspace(1e-4, 0.02, 30):
        costs = Costs(h=0, kappa1=kappa1)
        G = price(means, costs, thetas)
        if G[:5].min() == G[0].min() > G.min():  # no shelf wins, at first sight
            hidden += 1
            assert Search(shelves, costs, 24).over(thetas).cost <= 1.001 * G.min()
    assert hidden


@pytest.mark.parametrize(("kappa2", "n", "theta"), [(1, 1, 1.0), (1.4, 12, 0)])
def test_a_shop_with_a_room_has_two_basins(kappa2, n, theta):
    shop, costs = Shop(9.36, 16, 38, 14, 22, room=10), Costs(1.9, 0.027, 1.5, 0.65, kappa2)
    found = Search(Shelves(shop), costs, 20, step=0.05).over_any_theta(1)
    assert (found.n, found.theta) == (n, theta)


def test_doubling_finds_the_deeper_dip_of_an_exact_cost():
    shop = Shop(12, 30, 60, room=10)
    L, Sq = psq.solution.every_capacity(shop, 64, np.array([0.01]))[..., 0]
    hidden = 0
    for place in np.linspace(0.8, 2, 40):
        G = 3 * L + 0.05 * Sq + place * np.arange(65)
        n = cheapest_by_doubling(G.__getitem__, (3 * L).__getitem__, 64)
        assert descend(G.__getitem__, n, 64) == G.argmin()
        hidden += G[0] < G[[1, 2, 4]].min() and G.argmin() > 0
    assert hidden > 5
