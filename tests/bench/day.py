"""A day: one plan beside scipy's matrix exponential, and the searches, exact and simulated."""

import time
import tracemalloc
from functools import partial
from types import SimpleNamespace

import numpy as np
from scipy.sparse.linalg import expm_multiply

import psq
from psq.day.chain import Chain
from psq.day.inputs import day_input
from psq.day.planning import plan_day
from psq.display import Table
from psq.scenario.file import load
from tests.bench import COSTS, SHOP, at_most, seconds, shown, versus
from tests.conftest import LUNCH_COUNTER_PLAN, ROOT, assert_close, counters

SATURDAY = [3.9, 9.2, 13.0, 14.1, 11.6, 9.7, 10.3, 7.8, 6.4, 1.0]
PLAN = [12, 12, 12, 12, 12, 11, 8, 4, 1, 0]
BUSY = [2, 4, 6, 8, 8, 7, 8, 12, 20, 25, 22, 14, 8, 6, 6, 7, 9, 13, 17, 15, 10, 6, 4, 2]


def one_plan():
    """The peer gets its matrices ready built, and finds only the law at closing."""
    chain = Chain(day_input(SHOP, SATURDAY, 0.25, 1), max(PLAN))
    matrices = [chain.generator(*period).T.tocsr() for period in zip(SATURDAY, PLAN, strict=True)]

    def peer():
        p = chain.opening
        for Q in matrices:
            p = expm_multiply(Q, p)
        return p

    at_closing = psq.day.solve(SHOP, SATURDAY, PLAN, 0.25).course(1).customers[-1]
    assert_close(at_closing, peer() @ chain.x.customers, 1e-9)
    times = seconds(lambda: psq.day.solve(SHOP, SATURDAY, PLAN, 0.25).cost(COSTS), peer)
    header = ["Work", "psq", "expm_multiply", "Ratio", "Target"]
    return Table(header, [versus("one plan for Saturday", *times, 2)])


def search():
    rows = []
    for name, shop, arrivals, period, aim in (
        ("Saturday", SHOP, SATURDAY, 1, 2),
        ("two servers, 24 half-hours of up to 25 customers", psq.Shop(servers=2), BUSY, 0.5, 60),
    ):
        start = time.perf_counter()
        best = psq.day.optimize(shop, COSTS, arrivals, 0.25, period)
        took = time.perf_counter() - start
        met = "met" if took <= aim else "MISSED"
        rows.append([name, shown(took), f"{best.cost / best.bound - 1:.2%}", f"{aim} s: {met}"])
    return Table(["Search", "Time", "Above the bound", "Target"], rows)


def free_fridge():
    """The whole answer, with its simpler rules. A free fridge leaves no price to bound n."""
    shop, arrivals = psq.Shop(alpha=60, beta=120, gamma=60, delta=120), np.multiply(SATURDAY, 4)
    times = []
    for kappa1 in (0, 0.1):
        start = time.perf_counter()
        plan_day(shop, psq.Costs(12, 0, 0.8, kappa1), arrivals, 0.25)
        times.append(time.perf_counter() - start)
    header = ["Work", "κ₁ = 0", "κ₁ = 0.1", "Times as long", "Target"]
    return Table(header, [at_most("four times Saturday", *times, 2)])


def more_periods():
    rows = []
    for parts in (1, 10):
        arrivals, plan = np.repeat(SATURDAY, parts) / parts, np.repeat(PLAN, parts)
        row = [f"{len(plan)}"]
        for work in (
            partial(psq.day.solve, SHOP, arrivals, plan, 0.25, 1 / parts),
            partial(psq.day.optimize, SHOP, COSTS, arrivals, 0.25, 1 / parts),
        ):
            (took,) = seconds(work, rounds=1)
            tracemalloc.start()
            work()
            row += [shown(took), f"{tracemalloc.get_traced_memory()[1] / 1e6:.3g} MB"]
            tracemalloc.stop()
        rows.append(row)
    return Table(["Saturday's periods", "One plan", "Memory", "The search", "Memory"], rows)


def by_simulation():
    """Each plan is priced beside the best one known, on the same fresh customers."""
    bar, _, canteen, _ = counters()
    x, _ = load(ROOT / "examples" / "lunch-counter.yml")
    lunch = SimpleNamespace(**vars(x), life=x.shelf_life, plan=LUNCH_COUNTER_PLAN)
    rows = []
    for name, known, parts in (
        ("coffee bar", bar, 1),
        ("coffee bar, by the minute", bar, 30),
        ("canteen", canteen, 1),
        ("lunch counter", lunch, 1),
    ):
        arrivals, period = np.repeat(known.arrivals, parts) / parts, known.period / parts
        start = time.perf_counter()
        size = getattr(known, "fridge_size", None)
        answer = plan_day(
            known.shop, known.costs, arrivals, None, known.life, period, fridge_size=size
        )
        took = time.perf_counter() - start
        more = {"period": period, "days": 4000, "seed": 7, "durations": {"shelf_life": known.life}}
        ours, theirs = (
            psq.day.simulate(known.shop, arrivals, plan, **more).cost(known.costs)
            for plan in (answer.advised.best.plan, np.repeat(known.plan, parts))
        )
        gap = ours - theirs
        above = f"{gap.mean / theirs.mean:+.1%} ± {(gap.high - gap.mean) / theirs.mean:.1%}"
        rows.append([name, shown(took), "60 s: " + ("met" if took <= 60 else "MISSED"), above])
    return Table(["Search by simulation", "Time", "Target", "Above the best known"], rows)


PARTS = [one_plan, search, free_fridge, more_periods, by_simulation]
