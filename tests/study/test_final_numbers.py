"""`continuous`, `feasible` and `measures`, against the paper's own solver and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

import psq
from psq.study import Study
from tests import oracles
from tests.conftest import assert_close
from tests.models import EMPTY, papers
from tests.study.test_study import speeds, study


def cost(p, s):
    return oracles.cost(psq.Costs(c=p.c), p.n, p.theta, s.mean("customers"), s.mean("shelf"))


def stay(p, s):
    return s.mean("customers") / p.lam


PAPERS = Study(
    lambda p, x: papers(psq.Shop(lam=p.lam), p.n, p.theta)(x),
    EMPTY,
    cost,
    {"lam": 8, "c": 3, "theta": 0.25},
    decisions={"n": (range(10), "Capacity"), "theta": (np.arange(11) / 20, "θ")},
    goal="minimise",
    label="Cost",
    measures={"Mean stay W (hours)": stay},
)


def test_a_free_theta_gives_the_papers_optimum_and_leaves_the_tables_alone():
    found = replace(PAPERS, continuous=["theta"]).search()
    assert (found.best.values, found.best.edges) == ({"n": 5, "theta": 0.252649}, [])
    assert_close(found.best.objective, 7.02866355, 1e-9)
    assert_close(found.table, psq.cost_table(psq.Shop(), psq.Costs(), 9), 1e-9)
    W = psq.solve(psq.Shop(), 5, 0.252649).W
    assert_close(found.best.measures["Mean stay W (hours)"], W, 1e-10)
    assert found.summary.numbers[0] == ["n", "theta", "cost", "mean_stay"]


def test_a_choice_that_is_not_feasible_has_a_mark_of_its_own():
    promised = replace(PAPERS, feasible=lambda p, s: stay(p, s) <= 0.17)
    found = promised.search()
    assert found.best.values == {"n": 7, "theta": 0.25}
    assert_close(
        [found.best.objective, *found.best.measures.values()], [7.211245246, 0.159940343], 1e-8
    )
    assert (found.table1.rows[0][1], found.table1.numbers[1][1]) == ("×", "infeasible")
    sweep = promised.sweep(found, "lam", [8, 9.5, 11], "λ")
    assert [row[1] for row in sweep.fig5.rows[1:]] == ["infeasible", "unstable"]
    assert sweep.fig5.numbers[0][-2:] == ["on_edge", "mean_stay"]


@pytest.mark.parametrize("promise", [0.15, 0.17, 0.175, 0.19])
def test_a_free_theta_beside_a_constraint_beats_a_fine_table(promise):
    best = (
        replace(PAPERS, continuous=["theta"], feasible=lambda p, s: stay(p, s) <= promise)
        .search()
        .best
    )
    thetas = np.linspace(0, 0.5, 5001)
    G = psq.cost_table(psq.Shop(), psq.Costs(), 9, thetas)
    G[psq.cost_table(psq.Shop(), psq.Costs(1, 0, 0, 0), 9, thetas) / 8 > promise] = np.inf
    assert best.values["n"] == G.min(axis=1).argmin()
    assert G.min() - 1e-3 < best.objective <= G.min() + 1e-9
    assert best.measures["Mean stay W (hours)"] <= promise


@pytest.mark.parametrize(
    ("w", "n", "lam", "profit"),
    [
        (2, 6, 8.7495, 61.000782),
        (6, 9, 8.1734, 53.220650),
        (12, 11, 7.7918, 47.368951),
        (20, 12, 7.4824, 42.162144),
        (30, 12, 7.1811, 37.171235),
    ],
)
def test_a_chosen_arrival_rate_takes_fewer_solves_than_its_grid(w, n, lam, profit):
    priced = []
    chosen = replace(
        PAPERS,
        objective=lambda p, s: priced.append(p.lam) or 8 * p.lam - cost(p, s),
        parameters={"c": w, "theta": 0.25},
        decisions={"n": (range(16), "Capacity"), "lam": (range(1, 13), "λ")},
        goal="maximise",
        continuous=["lam"],
    )
    best = chosen.search().best
    assert (best.values, round(best.objective, 6)) == ({"n": n, "lam": lam}, profit)
    assert sum(x % 1 > 0 for x in priced) < 0.8 * sum(x % 1 == 0 for x in priced)


@pytest.mark.parametrize(
    ("values", "mu", "edges"),
    [
        (range(2, 30, 3), 8 + math.sqrt(8), []),  # between an unstable value and the next
        ([10.5, 20], 8 + math.sqrt(8), []),
        ([12, 15, 20], 12, ["mu"]),
        ([4, 9, 10], 10, ["mu"]),
    ],
)
def test_one_free_decision_wherever_its_optimum_lies(values, mu, edges):
    best = speeds(lambda p, s: p.mu + s.mean("customers"), values, continuous="mu").search().best
    assert_close(best.values["mu"], mu, 1e-5)
    assert best.edges == edges


@pytest.mark.parametrize(("most", "x", "y"), [(9, 0.37, 0.61), (0.8, 0.28, 0.52)])
def test_two_free_decisions_beside_a_constraint(most, x, y):
    def bowl(p):  # a valley that runs across the grid, and a rival that is better only off it
        dx, dy = p.x - 0.37, p.y - 0.61
        return 1 + (dx + dy) ** 2 + 20 * (dx - dy) ** 2 if p.n else 1.04

    grid = {"n": ([0, 1], "")} | dict.fromkeys("xy", (np.linspace(0, 1, 4), ""))
    how = {"continuous": ["x", "y"], "feasible": lambda p, s: p.x + p.y <= most}
    best = study(bowl, grid, **how).search().best
    assert_close(list(best.values.values()), [1, x, y], 1e-3)


def test_a_decision_goes_by_its_labels_letter_and_a_free_one_has_no_whole_ticks():
    decisions = {"mu": ([1, 2, 3, 4], "Speed σ₁ (per hour)"), "staff": ([1, 2], "Staff")}
    found = study(lambda p: (p.mu - 2.5) ** 2 + p.staff, decisions, continuous="mu").search()
    assert str(found.best) == "σ₁ = 2.5 and staff = 1"
    assert [x.is_whole for x in found.decisions] == [False, True]
    assert found.table1.notes[0] == "∞ Unstable."
