"""Fig. 5 for several servers, beside the same shop's Table 1."""

import timeit
from functools import partial

import psq
from psq.display import Table
from psq.scenario import Scenario
from psq.sensitivity import sensitivity
from tests.bench import COSTS, at_most

SHOPS = {
    "the paper's, with three servers": (psq.Shop(lam=24, servers=3), COSTS),
    "six servers": (psq.Shop(lam=48, servers=6), COSTS),
    "two servers and a room of 12": (psq.Shop(lam=16, servers=2, room=12), COSTS),
    "three servers, and no shelf pays": (psq.Shop(lam=24, servers=3), psq.Costs(c=0.1)),
    "the coffee bar, whose n* is n_max": (
        psq.Shop(79, 60, 120, 60, 120, servers=3),
        psq.Costs(12, 0, 0.8, 0),
    ),
}


def fig5():
    rows = []
    for name, (shop, costs) in SHOPS.items():
        works = partial(sensitivity, Scenario(shop, costs)), partial(psq.cost_table, shop, costs)
        rows.append(at_most(name, *(timeit.timeit(work, number=1) for work in works), 15))
    return Table(["Shop", "Fig. 5", "Table 1", "Times as long", "Target"], rows)


PARTS = [fig5]
