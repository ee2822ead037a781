"""Fig. 5's local search for a larger shop, against the whole table."""

import numpy as np
import pytest

from psq import Costs, Shop
from psq.beyond import local_search
from psq.beyond.search import Nearby
from psq.economics import price
from psq.optimum import Optimum, cheapest
from psq.scenario import Scenario
from psq.sensitivity import sensitivity
from psq.solution import every_capacity

THETAS, N_MAX = np.arange(11) / 10, 16


def assert_found(search, shop, costs, G, start):
    found, true = search.optimum(shop, costs, start), cheapest(G, search.thetas, search.n_max)
    assert (found.n, found.theta, found.at_limit) == (true.n, true.theta, true.at_limit)
    assert found.cost == pytest.approx(true.cost, rel=1e-10)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.replay
def test_random_shops_from_any_start(seed):
    rng = np.random.default_rng(seed)
    servers, room = 1 + seed % 2, [None, None, 7][seed % 3]
    rates = rng.uniform([4 * servers, 5, 9], [9 * servers, 40, 50])
    shop = Shop(*rates, servers=servers, room=room, fresh_share=rng.uniform(0, 0.3))
    means = every_capacity(shop, N_MAX, THETAS)
    search = Nearby(THETAS, N_MAX)
    for _ in range(25):
        costs = Costs(*rng.uniform([1, 0, 0], [20, 0.1, 2]), rng.choice([0, 0.01, 0.1, 0.5]))
        start = Optimum(int(rng.integers(8)), rng.choice(THETAS), 0, False)
        assert_found(search, shop, costs, price(means, costs, THETAS), start)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.replay
def test_a_second_dip_is_found_behind_a_rise(seed):
    rng, thetas = np.random.default_rng(seed), np.array([0, 0.01])
    servers = 1 + seed % 2  # a PS saves little time, and its finish varies more than a full service
    rates = rng.uniform([6.5 * servers, 40, 9.15], [7.6 * servers, 70, 9.3])
    shop = Shop(*rates, gamma=15, delta=20, servers=servers, fresh_share=0.01)
    means, hidden = every_capacity(shop, 24, thetas), 0
    for kappa1 in np.geomspace(1e-4, 0.02, 30):
        costs = Costs(h=0, kappa1=kappa1)
        G = price(means, costs, thetas)
        if (
            G[: local_search.MARGIN + 1].min() == G[0].min() > G.min()
        ):  # no shelf wins, at first sight
            hidden += 1
            assert_found(Nearby(thetas, 24), shop, costs, G, None)
    assert hidden


def test_a_shop_with_a_room_whose_best_lies_in_another_basin():
    shop = Shop(9.36, 16, 38, 14, 22, room=10)
    search = Nearby(np.arange(21) / 20, 20)
    start = search.optimum(shop, Costs(1.9, 0.027, 1.5, 0.65, kappa2=1))
    found = search.optimum(shop, Costs(1.9, 0.027, 1.5, 0.65, kappa2=1.4), start)
    assert (start.n, start.theta) == (1, 1)
    assert (found.n, found.theta, round(found.cost, 3)) == (12, 0, 10.707)


@pytest.mark.parametrize("shop", [Shop(fresh_share=0.1), Shop(beta=5, fresh_share=0.1)])
@pytest.mark.replay
def test_fig_5_prices_a_small_part_of_its_cells(shop, monkeypatch):
    work = []

    def counted(shop, top, thetas):
        work.append((top + 1) ** 3)
        return every_capacity(shop, top, thetas)

    monkeypatch.setattr(local_search, "every_capacity", counted)
    panels = sensitivity(Scenario(shop, theta_step=0.1))
    assert sum(work) < 8 * 6 * 21**3  # Table 1 has six columns here
    assert {point.theta for points in panels.values() for point in points if point.n == 0} <= {0}
