"""Local searches for a capacity, where pricing every one would take too long."""

import math
from collections.abc import Callable

from psq.optimum import dips

LEAST_GAIN = 1e-9  # a share of the cost. Where the cost is flat, rounding must not lead the way.


def cheapest_by_doubling(
    cost: Callable[[int], float], waiting: Callable[[int], float], most: int
) -> int:
    """Return the cheapest of 0, 1, 2, 4, ..., where `waiting` is the customers' part of `cost`.

    The cost can have two dips, so a rise is no reason to stop. But the shelf's part, which is its
    fridge and its stock, never falls as n grows. So stop once that alone is too dear, or once
    the added places have changed nothing for any customer.
    """
    tried = [0]
    while tried[-1] < most:
        last = tried[-1]
        n = min(2 * last or 1, most)
        tried.append(n)
        is_too_dear = cost(n) - waiting(n) >= min(map(cost, tried))
        if is_too_dear or math.isclose(waiting(n), waiting(last), rel_tol=LEAST_GAIN):
            break
    return deepest(cost, tried, most)


def deepest(cost: Callable[[int], float], tried: list[int], most: int) -> int:
    """Return the cheapest of some rising capacities, or the bottom of the deeper of two dips."""
    lows = [tried[k] for k in dips(map(cost, tried))]
    if len(lows) > 1:  # the deeper one may have been met further from its bottom
        lows = [descend(cost, n, most) for n in lows]
    return min(lows, key=cost)


def descend(cost: Callable[[int], float], n: int, most: int) -> int:
    """Return a local least of `cost` from n: long strides first, which noise does not stop."""
    stride = max(1, n // 4)
    while stride:
        if n + stride <= most and cost(n + stride) < cost(n) * (1 - LEAST_GAIN):
            n += stride
        elif n >= stride and cost(n - stride) <= cost(n):
            n -= stride
        else:
            stride //= 2
    return n
