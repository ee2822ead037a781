"""The simulator: what happens at the counter of any shop, customer by customer.

It needs no calendar of events. A customer starts at the later of arriving and of the first server
falling free. Until then only three things can happen: a PS is finished, one spoils, or another
server falls free.

The oldest PS is used first, and a PS in use does not spoil. One that is dropped half made is begun
anew. Events at one instant come in this order: work ends, PSs spoil, the target changes, a customer
arrives, work starts. So that rounding cannot change the order, times that differ by less than
`tie` are one instant.
"""

from bisect import bisect, insort
from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from psq.model import Shop

# When one arrives, whether they take a PS, and how long their service is with one and without.
Customer = tuple[float, bool, float, float]


class Log(NamedTuple):
    """The time of each event. A customer who is lost also leaves, on arrival."""

    left: list[float]
    lost: list[float]
    made: list[float]
    used: list[float]
    spoiled: list[float]


class Counter:
    """A shop that opens empty at time 0. Set the three things below, then `serve` and `wait`."""

    target: int  # idle servers make PSs while the stock is below this
    ready: Callable[[float], float]  # draws when a PS that is begun at a time will be ready
    spoils: Callable[[float], float]  # draws when a PS that is ready at a time will spoil

    def __init__(self, shop: Shop, tie: float, log: Log) -> None:
        self.room = shop.room
        self.tie = tie
        self.log = log
        self.now = 0.0
        self.free = [0.0] * shop.servers + [inf]  # when each server falls free, soonest first
        self.leaving: list[float] = []  # when each customer will, as a heap; only with a room
        self.making: list[float] = []  # when each PS in hand will be ready, first begun first
        self.shelf: list[float] = []  # when each PS will spoil, oldest first
        self.fresh_until = inf  # nothing on the shelf spoils before this

    def serve(self, customers: Iterable[Customer]) -> None:
        """Serve customers in order of arrival. The clock stops at the last service's start."""
        free, shelf, tie, log = self.free, self.shelf, self.tie, self.log
        for arrival, takes_ps, with_ps, without in customers:
            # 1. A full room turns the customer away.
            if self.room and self._inside(arrival) == self.room:
                log.lost.append(arrival)
                log.left.append(arrival)
                continue

            # 2. Either the shop waits for the customer, or the customer for a server.
            if free[0] < arrival - tie:
                self.wait(arrival)
            else:
                self.now = free[0] if free[0] > arrival else arrival
            start = self.now

            # 3. The service starts, with the oldest PS that is still good.
            if self.fresh_until <= start + tie:
                self._discard(start)
            if takes_ps and shelf:
                del shelf[0]
                log.used.append(start)
                end = start + with_ps
            else:
                end = start + without

            # 4. The server is taken until the customer leaves.
            del free[0]
            if free[0] > start + tie:  # nobody is left to make a PS
                self.making.clear()
            insort(free, end)
            log.left.append(end)
            if self.room:
                heappush(self.leaving, end)

    def wait(self, until: float) -> None:
        """Play out the time up to `until`, in which no customer comes."""
        free, making, shelf, tie = self.free, self.making, self.shelf, self.tie
        now = self.now if self.now > free[0] else free[0]  # nothing is made while all are busy
        last = until - tie
        while now < last:
            # 1. PSs spoil.
            if self.fresh_until <= now + tie:
                self._discard(now)

            # 2. Each idle server makes a PS, if there is a place. Whoever began last stops first.
            idle = bisect(free, now + tie)
            places = self.target - len(shelf)
            makers = idle if idle < places else places
            while len(making) < makers:
                making.append(self.ready(now))
            while making and len(making) > makers:
                making.pop()

            # 3. The clock moves on to the next event.
            now = ready = min(making) if making else inf
            if self.fresh_until < now:
                now = self.fresh_until
            if free[idle] < now and idle < places:
                now = free[idle]
            if now > last:
                now = until

            # 4. Finished PSs go on the shelf.
            while ready <= now + tie:
                making.remove(ready)
                self.log.made.append(now)
                shelf.append(spoils := self.spoils(now))
                if spoils < self.fresh_until:
                    self.fresh_until = spoils
                ready = min(making) if making else inf
        if self.now < until:
            self.now = until

    def close(self) -> float:
        """Return when the last customer has left. What is then on the shelf is left over."""
        end = max(self.now, self.free[-2])
        self._discard(end)
        return end

    def restart_clock(self) -> None:
        """Call the present time 0, so that a long run loses no digits."""
        for times in (self.free, self.leaving, self.making, self.shelf):
            times[:] = [time - self.now for time in times]
        self.fresh_until -= self.now
        self.now = 0.0

    def _inside(self, time: float) -> int:
        """Return how many customers an arrival finds in the shop."""
        while self.leaving and self.leaving[0] <= time + self.tie:
            heappop(self.leaving)
        return len(self.leaving)

    def _discard(self, time: float) -> None:
        """Throw out what has spoiled by this time."""
        shelf = self.shelf
        while (soonest := min(shelf) if shelf else inf) <= time + self.tie:
            shelf.remove(soonest)
            self.log.spoiled.append(soonest)
        self.fresh_until = soonest
