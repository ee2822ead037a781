"""The random draws that feed the simulator, and one long history of a steady shop."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, count

import numpy as np

from psq.checks import Array
from psq.model import Shop
from psq.simulation.counter import Counter, Customer, Log
from psq.simulation.durations import TIMES, Duration
from psq.simulation.totals import Played

INSTANT = 1e-9  # `tie`, as a share of the mean time between arrivals, or of a day's period


class Draws:
    """Each time has a random stream of its own, and each customer draws both kinds of service.

    So runs with one seed meet the same customers, whatever the shelf.
    """

    def __init__(self, shop: Shop, times: Mapping[str, Duration], seed: int | list[int]) -> None:
        names = (*TIMES, "taste")
        self.streams = dict(zip(names, np.random.default_rng(seed).spawn(len(names)), strict=True))
        self.fresh_share = shop.fresh_share
        self.times = times

    def some(self, key: str, size: int) -> Array:
        """Return so many draws of a time."""
        return self.times[key].draw(self.streams[key], size)

    def after(self, key: str) -> Callable[[float], float]:
        """Return a function that adds a fresh draw of `prepare` or `shelf_life` to a time."""
        draw = chain.from_iterable(self.some(key, 1024).tolist() for _ in count()).__next__
        return lambda now: now + draw()

    def customers(self, arrived: Array) -> Iterator[Customer]:
        """Return a customer for each time of arrival."""
        size = len(arrived)
        takes_ps = self.streams["taste"].random(size) >= self.fresh_share
        short, full = (
            self.some("finish", size),
            self.some("stage1", size) + self.some("stage2", size),
        )
        return zip(*(column.tolist() for column in (arrived, takes_ps, short, full)), strict=True)


def history(
    n: int, times: Mapping[str, Duration], seed: int, sizes: Iterable[int], shop: Shop | None = None
) -> Iterator[Played]:
    """Yield one unbroken history, from an empty shop, in stretches of so many arrivals.

    A stretch ends, and the next begins at time 0, as its last service starts.
    `shop` gives the servers, the room and the share who refuse a PS. It defaults to the paper's.
    """
    shop = shop or Shop()
    draws = Draws(shop, times, seed)
    log = Log([], [], [], [], [])
    tie = INSTANT * times["arrival"].mean if any(time.repeats for time in times.values()) else 0
    counter = Counter(shop, tie, log)
    last_arrival = 0.0
    counter.target = n
    counter.ready, counter.spoils = draws.after("prepare"), draws.after("shelf_life")

    for size in sizes:
        gaps = draws.some("arrival", size)
        clock = gaps.cumsum()
        if times["arrival"].repeats:  # put back what each addition rounded away
            clock += (gaps - np.diff(clock, prepend=0)).cumsum()
        arrived = last_arrival + clock
        log.made.extend([0.0] * len(counter.shelf))  # the stock is carried over
        counter.serve(draws.customers(arrived))

        yield Played.from_log(log, arrived, [counter.now] * len(counter.shelf), counter.now)
        last_arrival = float(arrived[-1]) - counter.now
        counter.restart_clock()
        for events in log:
            events.clear()
