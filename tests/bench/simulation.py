"""The simulator beside SimPy."""

import psq
from psq.display import Table
from tests.bench import SHOP, seconds, versus
from tests.simpy_shop import SimPyShop, exponential_times


def simulation():
    count = 50_000  # psq also serves a tenth as many to warm up, which is not credited to it
    times = seconds(
        lambda: psq.simulate(SHOP, 5, 0.25, customers=count),
        lambda: SimPyShop(5, exponential_times(SHOP, 0.25, 1), count),
    )
    return Table(
        ["Work", "psq", "SimPy", "Ratio", "Target"], [versus(f"{count:,} customers", *times, 5)]
    )


PARTS = [simulation]
