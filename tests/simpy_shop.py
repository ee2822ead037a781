"""The one-server shop as SimPy processes. It shares no code or method with `psq.simulate`."""

import random

import simpy


def exponential_times(shop, theta, seed):
    """Return a sampler for each of the six times."""
    rng = random.Random(seed)
    rates = {"arrival": shop.lam, "prepare": shop.alpha, "finish": shop.beta}
    rates |= {"stage1": shop.gamma, "stage2": shop.delta, "shelf_life": theta}
    return {key: lambda rate=rate: rng.expovariate(rate) for key, rate in rates.items()}


class SimPyShop:
    def __init__(self, n, times, customers):
        self.env, self.n, self.times = simpy.Environment(), n, times
        self.queue, self.shelf = [], {}  # arrival times; and when each PS was made, oldest first
        self.stayed = self.stocked = self.used = self.spoiled = 0
        self.wake = self.env.event()
        self.env.process(self.arrivals())
        self.env.run(self.env.process(self.server(customers)))
        hours = self.env.now
        self.measures = {"L": self.stayed / hours, "W": self.stayed / customers}
        self.measures |= {"Sq": self.stocked / hours, "eta": self.used / customers}
        self.measures |= {"theta_bar": self.spoiled / hours}

    def after(self, key):
        return self.env.timeout(self.times[key]())

    def ring(self):
        self.wake.succeed()
        self.wake = self.env.event()

    def arrivals(self):
        while True:
            yield self.after("arrival")
            self.queue.append(self.env.now)
            self.ring()

    def spoilage(self, ps):
        yield self.after("shelf_life")
        if ps in self.shelf:
            self.stocked += self.env.now - self.shelf.pop(ps)
            self.spoiled += 1
            self.ring()

    def idle(self):
        if len(self.shelf) == self.n:
            yield self.wake
            return
        ready = self.after("prepare")
        while not self.queue and not ready.processed:
            yield ready | self.wake
        if not self.queue:
            self.shelf[ready] = self.env.now
            self.env.process(self.spoilage(ready))

    def server(self, customers):
        for _ in range(customers):
            while not self.queue:
                yield from self.idle()
            if self.shelf:
                self.stocked += self.env.now - self.shelf.pop(next(iter(self.shelf)))
                self.used += 1
                yield self.after("finish")
            else:
                yield self.after("stage1")
                yield self.after("stage2")
            self.stayed += self.env.now - self.queue.pop(0)
