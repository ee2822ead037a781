"""Table 1, priced as a model of a reader's own: from its moves, and from its blocks."""

import numpy as np
from discreteMarkovChain import markovChain

import psq
from psq.blocks import blocks
from psq.display import Table
from psq.economics import PAPER_THETAS
from tests import models, oracles
from tests.bench import COSTS, SHOP, at_most, seconds, versus
from tests.bench.solver import peer
from tests.conftest import assert_close

CELLS = [(n, theta) for n in range(21) for theta in PAPER_THETAS]
CUT = 128
IDLE, PS, STAGE_1, STAGE_2 = range(4)


def _next_service(customers, shelf):
    if customers == 0:
        return 0, shelf, IDLE
    return (customers, shelf - 1, PS) if shelf else (customers, 0, STAGE_1)


class SameMoves(markovChain):
    """discreteMarkovChain, given the very function that psq is given. It is cut off at `CUT`."""

    def __init__(self, n, theta, model=models.papers, cut=CUT):
        super().__init__()
        self.moves, self.cut = model(SHOP, n, theta), cut
        self.initialState = models.EMPTY

    def checkInitialState(self, state):
        return state  # it would refuse a field that is text, though that does no harm

    def transition(self, state):
        return {to: rate for _, rate, to in self.moves(state) if rate and to[0] <= self.cut}


class Rewritten(markovChain):
    """The same chain, written for speed: in plain tuples, with no names and no rates of 0."""

    def __init__(self, n, theta):
        super().__init__()
        self.n, self.theta = n, theta
        self.initialState = (0, 0, IDLE)

    def transition(self, state):
        customers, shelf, server = state
        rates = {}
        if shelf and self.theta:
            rates[customers, shelf - 1, server] = self.theta * shelf
        if server == IDLE:
            rates[_next_service(1, shelf)] = SHOP.lam
            if shelf < self.n:
                rates[0, shelf + 1, IDLE] = SHOP.alpha
            return rates
        if customers < CUT:
            rates[customers + 1, shelf, server] = SHOP.lam
        if server == STAGE_1:
            rates[customers, shelf, STAGE_2] = SHOP.gamma
        else:
            rates[_next_service(customers - 1, shelf)] = SHOP.beta if server == PS else SHOP.delta
        return rates


def by_peer(kind, *more):
    def means(n, theta):
        chain = kind(n, theta, *more)
        chain.computePi("linear")
        return chain.pi @ np.array([chain.mapping[k][:2] for k in range(chain.size)])

    return means


def by_moves(model):
    def means(n, theta):
        s = psq.solve_moves(model(SHOP, n, theta), models.EMPTY)
        return s.mean("customers"), s.mean("shelf")

    return means


def pricing(means, known=None):
    """Return a function that prices Table 1, once it has been seen to give the right costs."""

    def table():
        return [oracles.cost(COSTS, *cell, *means(*cell)) for cell in CELLS]

    assert_close(table(), known() if known else psq.cost_table(SHOP, COSTS).ravel(), 1e-9)
    return table


def impatient(shop, n, theta):
    patient = models.papers(shop, n, theta)

    def moves(x):
        yield from patient(x)
        yield "gives up", 2 * max(x.customers - 1, 0), models.Counter(x.customers - 1, *x[1:])

    return moves


def from_moves():
    ways = [by_moves(models.papers), by_peer(SameMoves), by_peer(Rewritten)]
    ours, same, rewritten = seconds(*map(pricing, ways))

    def theirs():  # it is told a cut that just gives nine digits
        means = by_peer(SameMoves, impatient, 20)
        return [oracles.cost(COSTS, *cell, *means(*cell)) for cell in CELLS]

    giving_up = seconds(pricing(by_moves(impatient), theirs), theirs)
    rows = [
        [*versus("the paper's model, with no hint", ours, same, 10), f"{rewritten / ours:.3g}"],
        [*versus("impatient customers", *giving_up, 1)[:-1], "", ""],
    ]
    header = ["Table 1 from moves", "psq", "discreteMarkovChain", "Ratio", "Target"]
    return Table([*header, "Ratio, if the peer's model is rewritten"], rows)


def from_blocks():
    ready = {cell: blocks(SHOP, *cell) for cell in CELLS}

    def ours(n, theta):
        s = psq.solve_blocks(*ready[n, theta])
        return s.L, s.p0 @ np.arange(n + 1) + s.busy[2:] @ np.arange(n)

    times = seconds(pricing(ours), pricing(lambda *cell: peer(ready[cell])), rounds=15)
    header = ["Table 1 from blocks", "psq", "most-queue", "Times as long", "Target"]
    return Table(header, [at_most("solve_blocks", *times, 2)])


PARTS = [from_moves, from_blocks]
