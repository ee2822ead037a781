"""Local searches for a capacity, where pricing every one would take too long."""

from collections.abc import Callable

LEAST_GAIN = 1e-9  # a share of the cost. Where the cost is flat, rounding must not lead the way.


def cheapest_by_doubling(cost: Callable[[int], float], most: int) -> int:
    """Return the cheapest of 0, 1, 2, 4, ..., stopping when three in a row bring no gain."""
    tried = [0]
    while tried[-1] < most and min(tried, key=cost) in tried[-3:]:
        tried.append(min(2 * tried[-1] or 1, most))
    return min(tried, key=cost)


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
