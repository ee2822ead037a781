"""The best rule for when idle servers make PSs, in a fridge of one size. No plan costs less.

Every state decides at every instant whether to make a PS. With V the cost to come, t the time
left, r the cost rate and Q the generator without production:

    dV/dt = r + QV + α·min(idle, n − stock)·min(0, V(one more PS) − V)
"""

import math

import numpy as np

from psq.checks import Array
from psq.day.chain import Chain
from psq.model import Costs

LEAST_STEPS = 400  # in a day. A short one is all transient, and needs finer steps


def best_rule(chain: Chain, costs: Costs) -> tuple[float, list[int]]:
    """Return the rule's cost without the fridge, and its mean target in each period.

    Runge and Kutta's classical method. It is stable for steps of up to 1.39 over the fastest rate.
    """
    day, makers, made = chain.day, chain.makers, chain.made
    rate, V = chain.prices(costs)
    making = chain.making(chain.n)
    alone = chain.x.customers[makers] == 0
    one_more = chain.x.shelf[made]

    def slope(V: Array) -> Array:
        change: Array = Q @ V
        change += rate
        change[makers] += making * np.minimum(V[made] - V[makers], 0)
        return change

    targets = []
    for arrivals in reversed(day.arrivals):
        Q = chain.generator(arrivals, 0)
        events = -chain.generator(arrivals, chain.n).data.min() * day.period
        steps = math.ceil(max(events / 1.3, LEAST_STEPS / len(day.arrivals), 4))
        h = day.period / steps
        target = 0
        for _ in range(steps):
            a = slope(V)
            b = slope(V + h / 2 * a)
            c = slope(V + h / 2 * b)
            V = V + h / 6 * (a + 2 * (b + c) + slope(V + h * c))
            target += one_more[alone & (V[made] < V[makers] * (1 - 1e-12))].max(initial=0)
        targets.append(round(target / steps))
    return float(V[0]), targets[::-1]
