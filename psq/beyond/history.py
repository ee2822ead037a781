"""What happens in a one-server shop, customer by customer.

One server needs no event calendar: step to the next arrival, and play out the idle gap
before it. The oldest PS is used first, a PS in use does not spoil, and a PS that an
arrival interrupts is begun anew.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from psq.beyond.durations import KEYS, Duration
from psq.solver import Array


class Stretch(NamedTuple):
    """When things happened to a run of customers, from the start of the last service before."""

    arrived: Array
    left: Array
    stock: int  # PSs on the shelf at time 0
    made: Array
    used: Array
    spoiled: Array
    end: float  # the start of the last service, which is time 0 of the next stretch


def history(
    n: int, times: Mapping[str, Duration], seed: int, sizes: Iterable[int]
) -> Iterator[Stretch]:
    """Yield one unbroken history, from an empty shop, in stretches of the given sizes.

    Each time has a random stream of its own, and each customer draws both kinds of service.
    So runs with one seed meet the same customers, whatever the shelf.
    """
    streams = dict(zip(KEYS, np.random.default_rng(seed).spawn(len(KEYS)), strict=True))

    def draw(key: str, size: int) -> Array:
        return times[key].draw(streams[key], size)

    prepare = chain.from_iterable(draw("prepare", 8192).tolist() for _ in count()).__next__
    life = chain.from_iterable(draw("shelf_life", 8192).tolist() for _ in count()).__next__
    shelf: list[float] = []  # when each PS will spoil, oldest PS first
    last_arrival = free = now = 0.0

    def discard(until: float, spoiled: list[float]) -> float:
        """Throw out what has spoiled, and return when the next PS will."""
        while shelf:
            soonest = min(shelf)
            if soonest > until:
                return soonest
            shelf.remove(soonest)
            spoiled.append(soonest)
        return math.inf

    for size in sizes:
        arrived = last_arrival + draw("arrival", size).cumsum()
        short, full = draw("finish", size), draw("stage1", size) + draw("stage2", size)
        left: list[float] = []
        made: list[float] = []
        used: list[float] = []
        spoiled: list[float] = []
        stock, check = len(shelf), 0.0  # nothing on the shelf spoils before `check`

        for arrival, with_ps, without in zip(
            arrived.tolist(), short.tolist(), full.tolist(), strict=True
        ):
            now = free
            while now < arrival:
                if check <= now:
                    check = discard(now, spoiled)
                if len(shelf) == n:
                    now = check
                    continue
                now += prepare()
                if now <= arrival:
                    made.append(now)
                    shelf.append(spoils := now + life())
                    if spoils < check:
                        check = spoils
            now = arrival if arrival > free else free
            if check <= now:
                check = discard(now, spoiled)
            if shelf:
                del shelf[0]
                used.append(now)
                free = now + with_ps
            else:
                free = now + without
            left.append(free)

        yield Stretch(
            arrived, np.array(left), stock, np.array(made), np.array(used), np.array(spoiled), now
        )
        # Restart the clock, so that a long run loses no digits.
        shelf[:] = [spoils - now for spoils in shelf]
        last_arrival, free = float(arrived[-1]) - now, free - now
