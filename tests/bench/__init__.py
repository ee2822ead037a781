"""What the benchmarks share. Each module lists its tables in `PARTS`."""

import statistics
import timeit

import psq

SHOP, COSTS = psq.Shop(), psq.Costs()


def seconds(*works, rounds=5):
    """Return each work's median time. They take turns, so a busy machine slows all alike."""
    timers = [timeit.Timer(work) for work in works]
    loops = [max(1, int(0.1 / timer.timeit(1))) for timer in timers]
    times = [[t.timeit(k) / k for t, k in zip(timers, loops, strict=True)] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def shown(time):
    return f"{1000 * time:.3g} ms" if time < 1 else f"{time:.3g} s"


def versus(work, ours, theirs, least):
    met = "met" if theirs / ours >= least else "MISSED"
    return [work, shown(ours), shown(theirs), f"{theirs / ours:.3g}", f"{least:g}: {met}"]


def at_most(work, ours, beside, most):
    met = "met" if ours / beside <= most else "MISSED"
    return [work, shown(ours), shown(beside), f"{ours / beside:.2g}", f"at most {most:g}: {met}"]
