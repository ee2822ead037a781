"""How often a 95% interval holds the true value, and whether the run warns."""

import math
import warnings

import numpy as np
from scipy import stats

import psq
from psq.display import Table
from psq.simulation.durations import all_times
from psq.simulation.run_length import by_memory, enough_by_measure
from tests.oracles import pollaczek_khinchine

SEEDS = 200


def enough_customers(*given):
    return max(enough_by_measure(*given).values())


def lognormal(cv, lam=8):
    """Return a shop with no shelf, whose whole service is lognormal, and its true means."""
    law = stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=0.1 / math.sqrt(1 + cv**2))
    given = {"n": 0, "theta": 0, "durations": {"stage1": law, "stage2": 0}}
    return {"shop": psq.Shop(lam=lam), **given}, {"L": pollaczek_khinchine(lam, 0.1, law.var())}


def exponential(n, theta, **rates):
    given = {"shop": psq.Shop(**rates), "n": n, "theta": theta}
    exact = psq.solve(**given)
    return given, {"L": exact.L, "Sq": exact.Sq}


# Each shop, with a length that is too short for it.
CASES = {
    "the paper's, n = 5": (exponential(5, 0.25), 1000),
    "the paper's, n = 20, θ = 0.05": (exponential(20, 0.05), 21_333),
    "the paper's, n = 50, θ = 0": (exponential(50, 0), 10_000),
    "λ = 9, n = 5": (exponential(5, 0.25, lam=9), 4000),
    "lognormal, CV 1": (lognormal(1), 1000),
    "lognormal, CV 2": (lognormal(2), 4000),
    "lognormal, CV 2, λ = 3": (lognormal(2, 3), 4000),
}


def covered(given, truth, customers, seeds=SEEDS):
    """Return how many runs cover each true value, and whether they warned."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        runs = [psq.simulate(**given, customers=customers, seed=seed) for seed in range(seeds)]
    counts = {
        name: sum(getattr(run, name).low <= value <= getattr(run, name).high for run in runs)
        for name, value in truth.items()
    }
    return counts, bool(warned)


def shortest_unwarned(given, rule=enough_customers):
    times = all_times(given["shop"], given["theta"], given.get("durations"))
    return int(rule(given["shop"], given["n"], times))


def shares(counts, seeds):
    return [f"{counts[x] / seeds:.0%}" if x in counts else "" for x in ("L", "Sq")]


def coverage():
    rows = []
    for name, (case, too_short) in CASES.items():
        for customers in (too_short, shortest_unwarned(case[0])):
            counts, warned = covered(*case, customers)
            rows.append([name, f"{customers:,}", "yes" if warned else "no", *shares(counts, SEEDS)])
    return Table(["Shop", "Customers", "Warns", "L covered", "Sq covered"], rows)


def random_shop(seed):
    """Return a shop with one or two servers, a load of 0.5 to 0.92, and a shelf of up to 25."""
    rng = np.random.default_rng(seed)
    servers = 1 + (seed % 3 == 2)
    room = int(rng.integers(8, 31)) if seed % 4 == 3 else None
    load = rng.uniform(0.7, 1.2) if room else rng.uniform(0.5, 0.92)
    alpha, beta = rng.uniform([8, 20], [40, 70])
    rates = {"lam": 10 * servers * load, "alpha": alpha, "beta": beta}
    theta = 10 ** rng.uniform(-2, 0)
    return exponential(int(rng.integers(1, 26)), theta, **rates, servers=servers, room=room)


def random_shops(count=40, seeds=100, longest=300_000):
    """Each shop at its shortest unwarned length, beside what the memory alone would allow."""
    rows = []
    for number in range(count):
        given, truth = random_shop(number)
        row = [number]
        for rule in (by_memory, enough_customers):
            customers = shortest_unwarned(given, rule)
            found = covered(given, truth, customers, seeds)[0] if customers <= longest else {}
            row += [f"{customers:,}", *shares(found, seeds)]
        rows.append(row)
    header = ["Shop", "By memory", "L", "Sq", "Not warned", "L", "Sq"]
    return Table(header, rows, f"Runs of over {longest:,} customers are left out")


PARTS = [coverage, random_shops]
