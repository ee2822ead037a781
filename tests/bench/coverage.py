"""How often a 95% interval holds the true value, and whether the run warns."""

import math
import warnings

from scipy import stats

import psq
from psq.display import Table
from tests.oracles import pollaczek_khinchine

SEEDS = 200


def lognormal(cv, lam=8):
    """Return a shop with no shelf, whose whole service is lognormal, and its true means."""
    law = stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=0.1 / math.sqrt(1 + cv**2))
    given = {"n": 0, "theta": 0, "durations": {"stage1": law, "stage2": 0}}
    return {"shop": psq.Shop(lam=lam), **given}, {"L": pollaczek_khinchine(lam, 0.1, law.var())}


def exponential(n, theta, **rates):
    given = {"shop": psq.Shop(**rates), "n": n, "theta": theta}
    exact = psq.solve(**given)
    return given, {"L": exact.L, "Sq": exact.Sq}


# Each shop at a length that is too short, and at about the shortest that gets no warning.
CASES = {
    "the paper's, n = 5": (exponential(5, 0.25), 1000, 8000),
    "λ = 9, n = 5": (exponential(5, 0.25, lam=9), 4000, 36_000),
    "n = 50, θ = 0": (exponential(50, 0), 4000, 54_000),
    "n = 30, θ = 0, α = 11": (exponential(30, 0, alpha=11), 4000, 360_000),
    "lognormal, CV 1": (lognormal(1), 1000, 8000),
    "lognormal, CV 2": (lognormal(2), 4000, 62_500),
    "lognormal, CV 2, λ = 3": (lognormal(2, 3), 4000, 62_500),
    "lognormal, CV 3": (lognormal(3), 4000, 1_000_000),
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


def coverage():
    rows = []
    for name, (case, *lengths) in CASES.items():
        for customers in lengths:
            counts, warned = covered(*case, customers)
            shares = [f"{counts[x] / SEEDS:.0%}" if x in counts else "" for x in ("L", "Sq")]
            rows.append([name, f"{customers:,}", "yes" if warned else "no", *shares])
    return Table(["Shop", "Customers", "Warns", "L covered", "Sq covered"], rows)


PARTS = [coverage]
