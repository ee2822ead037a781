"""`make bench`: speed, error and memory, each beside a peer in the same run."""

import itertools
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from pathlib import Path

import nbformat
import numpy as np
from matplotlib.figure import Figure
from most_queue.theory.matrix.qbd import QBDSolver

import psq
from psq.blocks import blocks
from psq.build.sources import notebooks
from psq.display import Table, dashboard, live, use_style
from psq.display.explorer import Explorer
from psq.display.figures import png
from psq.economics import PAPER_THETAS
from tests import oracles
from tests.conftest import ROOT, assert_close, outside_make
from tests.simpy_shop import SimPyShop, exponential_times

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


def peer(b):
    """Return L and Sq from most-queue's general solver, given the blocks."""
    solver = QBDSolver(b.A0, b.A1, b.A2, b.B0, b.B1, b.B2)
    solver.solve()
    rest = (np.eye(len(b.A1)) - solver.r).T
    busy, stock = np.linalg.solve(rest, solver.pi1), np.arange(len(b.B0))
    return np.linalg.solve(rest, busy).sum(), solver.pi0 @ stock + busy[2:] @ stock[:-1]


def solver_speed():
    cells = {(n, theta): blocks(SHOP, n, theta) for n in range(21) for theta in PAPER_THETAS}

    def their_table():
        return [oracles.cost(COSTS, *cell, *peer(b)) for cell, b in cells.items()]

    ours = psq.cost_table(SHOP, COSTS).ravel()
    assert_close(ours, their_table(), 1e-9)
    times = seconds(lambda: psq.cost_table(SHOP, COSTS), their_table)
    rows = [[*versus("Table 1", *times, 30), f"{np.abs(ours / their_table() - 1).max():.0e}"]]
    for n, least in [(5, 1), (20, 1), (100, 1), (1000, 15)]:
        b, s = blocks(SHOP, n, 0.25), psq.solve(SHOP, n, 0.25)
        gap = np.abs(np.divide(peer(b), (s.L, s.Sq)) - 1).max()
        assert gap < 1e-9, f"psq and the peer differ by {gap:.0e} at n = {n}"
        times = seconds(lambda n=n: psq.solve(SHOP, n, 0.25), lambda b=b: peer(b))
        rows.append([*versus(f"one solve, n = {n}", *times, least), f"{gap:.0e}"])
    return Table(["Work", "psq", "most-queue", "Ratio", "Target", "They differ by"], rows)


@np.errstate(all="ignore")  # the peer overflows near saturation
def solver_error():
    rows = []
    for slack in (0.2, 1e-3, 1e-5, 1e-7, 1e-9, 1e-12):
        shop = psq.Shop(lam=10 * (1 - slack))
        exact, s = oracles.precise(shop, 5, 0.25), psq.solve(shop, 5, 0.25)
        truth = exact["L"], exact["Sq"]
        try:
            theirs = f"{np.abs(np.divide(peer(blocks(shop, 5, 0.25)), truth) - 1).max():.0e}"
        except (ValueError, RuntimeError, np.linalg.LinAlgError) as error:
            theirs = type(error).__name__
        rows.append(
            [f"{slack:g}", f"{np.abs(np.divide((s.L, s.Sq), truth) - 1).max():.0e}", theirs]
        )
    return Table(
        ["1 − load", "psq", "most-queue"], rows, "Error in L and Sq at n = 5, against 50 digits"
    )


def sizes():
    works = {f"one solve, n = {n}": lambda n=n: psq.solve(SHOP, n, 0.25) for n in (20, 200, 2000)}
    works["Table 1, two servers"] = lambda: psq.cost_table(psq.Shop(lam=16, servers=2), COSTS)
    rows = []
    for name, work in works.items():
        (took,) = seconds(work, rounds=3)
        tracemalloc.start()
        work()
        rows.append([name, shown(took), f"{tracemalloc.get_traced_memory()[1] / 1e6:.3g} MB"])
        tracemalloc.stop()
    return Table(["Work", "Time", "Peak of numpy's and Python's memory"], rows)


def explorer():
    use_style()
    widget, arrivals = Explorer(SHOP, COSTS, 5, 0.25), itertools.cycle([7.5, 8.5, 9])
    bare = Figure(figsize=dashboard.SIZE)
    bare.set_layout_engine("none")
    bare.add_subplot().plot(range(21))

    def move():
        widget.sliders["lam"].value = next(arrivals)

    ours, theirs = seconds(move, lambda: png(bare, live.DPI), rounds=15)
    row = ["slider to picture", shown(ours), shown(theirs), f"{ours / theirs:.3g}"]
    row.append(f"250 ms: {'met' if ours < 0.25 else 'MISSED'}")
    return Table(["Work", "psq", "One bare plot, same size", "Times as long", "Target"], [row])


def simulation():
    count = 50_000  # psq also serves a tenth as many to warm up, which is not credited to it
    times = seconds(
        lambda: psq.simulate(SHOP, 5, 0.25, customers=count),
        lambda: SimPyShop(5, exponential_times(SHOP, 0.25, 1), count),
    )
    return Table(
        ["Work", "psq", "SimPy", "Ratio", "Target"], [versus(f"{count:,} customers", *times, 5)]
    )


def full_build():
    def run(*commands):
        start = time.perf_counter()
        for command in commands:
            subprocess.run(
                [sys.executable, "-m", *command],
                cwd=ROOT,
                env=outside_make() | {"JUPYTER_PREFER_ENV_PATH": "1"},
                check=True,
                capture_output=True,
            )
        return time.perf_counter() - start

    count = len(notebooks(scenario=False))
    with tempfile.TemporaryDirectory() as name:
        empty, build = Path(name, "empty.ipynb"), ["psq", "build", "--out", name]
        cell = nbformat.v4.new_code_cell("import numpy, scipy.linalg, matplotlib.pyplot")
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), empty)
        theirs = run(
            *[["papermill", empty, Path(name, "out.ipynb"), "-k", "python3", "-l", "python"]]
            * count
        )
        ours, again = run(build), run(build)
    met = "met" if ours <= 2 * theirs else "MISSED"
    rows = [
        ["a full build", shown(ours), shown(theirs), f"{ours / theirs:.2f}", f"at most 2: {met}"]
    ]
    rows.append(["a build with nothing to do", shown(again), "", "", ""])
    return Table(
        ["Work", "psq", f"{count} notebooks that only import", "Times as long", "Target"], rows
    )


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, numpy {np.__version__}, {os.cpu_count()} cores")
    for part in (solver_speed, solver_error, sizes, explorer, simulation, full_build):
        print(f"\n{part()!r}", flush=True)
