"""Each thing that a user waits for, as they call it: at a usual size, and at ten times that."""

import subprocess
import sys
import tempfile
import timeit
from collections import namedtuple
from pathlib import Path

import numpy as np

import psq
from docs.site.project import copy_listed
from psq.display import Table
from tests.bench import shown
from tests.conftest import ROOT, outside_make

RATES = {"lam": 11, "alpha": 22, "beta": 41, "gamma": 19, "delta": 37}  # a shop that no test uses
PRICES = {"c": 5, "h": 0.04, "d": 1.2, "kappa1": 0.07}
SHOP, COSTS = psq.Shop(**RATES), psq.Costs(**PRICES)
DAY = np.array([5, 9, 16, 18, 12, 8, 13, 6])
Stocked = namedtuple("Stocked", "customers shelf")


def faster(k):
    return {name: k * rate for name, rate in RATES.items()}


def with_phases(count):
    def moves(x):
        yield "arrives", 11, x._replace(customers=x.customers + 1)
        yield "is made", 22 * (x.shelf < count - 1), x._replace(shelf=x.shelf + 1)
        yield "spoils", 30 * x.shelf / count, x._replace(shelf=x.shelf - 1)
        served = Stocked(x.customers - 1, max(x.shelf - 1, 0))
        yield "leaves", (41 if x.shelf else 13) * (x.customers > 0), served

    return psq.solve_moves(moves, Stocked(0, 0)).mean("customers")


FUNCTIONS = {
    "solve: n = 20": lambda k: psq.solve(SHOP, 20 * k, 0.2),
    "cost_table: n_max = 20": lambda k: psq.cost_table(SHOP, COSTS, 20 * k),
    "optimize: 11 customers an hour": lambda k: psq.optimize(psq.Shop(**faster(k)), COSTS),
    "simulate: 200,000 customers": lambda k: psq.simulate(SHOP, 6, 0.2, customers=200_000 * k),
    "solve_moves: 200 phases": lambda k: with_phases(200 * k),
    "day.solve: 87 customers": lambda k: psq.day.solve(
        psq.Shop(**faster(k)), k * DAY, [8 * k] * len(DAY), 0.2
    ),
    "day.optimize: 87 customers": lambda k: psq.day.optimize(
        psq.Shop(**faster(k)), COSTS, k * DAY, 0.2
    ),
}


def table(works):
    rows = [
        [name, *(shown(timeit.timeit(lambda: work(k), number=1)) for k in (1, 10))]  # noqa: B023
        for name, work in works.items()
    ]
    return Table(["Work, and its usual size", "Usual", "Ten times that"], rows)


def functions():
    for work in FUNCTIONS.values():  # the first call imports parts of scipy
        work(1)
    return table(FUNCTIONS)


def run(clone, *command):
    env = outside_make() | {"PYTHONPATH": str(clone)}
    subprocess.run(command, cwd=clone, env=env, check=True, capture_output=True)


def make(clone, *words):
    run(clone, "make", f"PYTHON={sys.executable}", *words)


def scenario(clone, k, *targets, **more):
    keys = faster(k) | PRICES | more
    (clone / "shop.yml").write_text("".join(f"{key}: {x}\n" for key, x in keys.items()))
    make(clone, "SCENARIO=shop.yml", *targets)


def study(clone, k):
    """The number of choices grows, by a finer grid."""
    line = f"mine: {{lam: 7.5, c: 5, theta_step: {0.05 / k:g}}}"
    (clone / "notebooks" / "lessons.yml").write_text(line)
    make(clone, "NOTEBOOK=mine")


def homework(clone, k):
    shops = np.random.default_rng(k).uniform([5, 1], [9.5, 6], (30 * k, 2))
    rows = (f"student {k}-{j},{lam:.2f},{c:.1f}\n" for j, (lam, c) in enumerate(shops))
    (clone / "roster.csv").write_text("".join(rows))
    run(clone, sys.executable, "examples/homework.py", "roster.csv")


def commands():
    with tempfile.TemporaryDirectory() as name:
        clone = Path(name)
        copy_listed(ROOT, clone)
        make(clone, "new", "NOTEBOOK=mine")
        return table(
            {
                "make SCENARIO=: 11 customers an hour": lambda k: scenario(clone, k),
                "make plan: 87 customers, theta": lambda k: scenario(
                    clone, k, "plan", arrivals=(k * DAY).tolist(), theta=0.2
                ),
                "make plan: 87 customers, shelf_life": lambda k: scenario(
                    clone, k, "plan", arrivals=(k * DAY).tolist(), shelf_life=3
                ),
                "homework: 30 students": lambda k: homework(clone, k),
                "make NOTEBOOK=: 231 choices": lambda k: study(clone, k),
            }
        )


PARTS = [functions, commands]
