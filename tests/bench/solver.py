"""The solver's speed, error and memory."""

import tracemalloc

import numpy as np
from most_queue.theory.matrix.qbd import QBDSolver

import psq
from psq.blocks import blocks
from psq.display import Table
from psq.economics import PAPER_THETAS
from tests import oracles
from tests.bench import COSTS, SHOP, seconds, shown, versus
from tests.conftest import assert_close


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


PARTS = [solver_speed, solver_error, sizes]
