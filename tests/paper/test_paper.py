"""The printed tables, the lessons' explanations, and the tests behind the scorecard's verdicts."""

from dataclasses import astuple

import numpy as np
import pytest

import psq
from psq import paper
from psq.advice import saving
from psq.blocks import blocks
from psq.display.scorecard import Scorecard
from psq.economics import cost_parts
from psq.paper.shapes import has_shape, is_quasi_convex
from tests.conftest import assert_close

G = psq.cost_table(psq.Shop(), psq.Costs())


def test_table_1():
    assert paper.table1().shape == (21, 11)
    assert np.abs(G - paper.table1()).max() <= 0.0005
    assert round(G[5, 5], 9) == round(G.min(), 9) == 7.028734562


def test_the_printed_kappa2_gives_only_the_first_row():
    same = paper.matches(psq.cost_table(psq.Shop(), psq.Costs(kappa2=1)), paper.table1(), 3)
    assert same[0].all()
    assert not same[1:].any()


def test_table_2_follows_from_rounded_costs():
    exact, rounded = (saving(table.min(), table.min(axis=0)) for table in (G, G.round(3)))
    assert list(rounded.round(2)) == list(paper.table2())
    assert list(exact.round(2)[~paper.matches(exact, paper.table2(), 2)]) == [2.15, 0.28]


def test_the_printed_R():
    shop = psq.Shop(5, 9, 21, 13, 17)
    assert_close(psq.solve(shop, 2, 0.7).R, paper.example_R(shop, 0.7), 1e-14)


def test_R_is_the_time_that_excursions_spend_one_level_up():
    shop = psq.Shop(lam=4)
    _, _, _, A0, A1, A2 = blocks(shop, 3, 0.7)

    def climbing_at_most(levels):
        above = sum(np.kron(np.eye(levels, k=k), A) for k, A in ((1, A0), (0, A1), (-1, A2)))
        return A0 @ np.linalg.inv(-above)[:5, :5]

    assert np.abs(climbing_at_most(40) - psq.solve(shop, 3, 0.7).R).max() < 1e-13
    R = np.zeros_like(A0)
    for rounds in range(1, 6):  # lesson 02, Exercise 3
        R = -(A0 + R @ R @ A2) @ np.linalg.inv(A1)
        assert (R - climbing_at_most(rounds)).max() < 1e-15


def one_more_place(shop, costs, n, theta):
    """Return what place n + 1 adds to each bill."""
    before, after = (cost_parts(psq.solve(shop, k, theta), costs) for k in (n, n + 1))
    return {bill: after[bill] - before[bill] for bill in before}


def test_panel_e_with_each_of_its_two_causes_kept_fixed():  # lesson 05
    def optima(more):
        shops = [psq.Shop(gamma=gamma, **more(1 / gamma + 1 / 30)) for gamma in (13, 15, 17)]
        return [astuple(psq.optimize(x, psq.Costs(), np.arange(21) / 20))[:2] for x in shops]

    assert optima(lambda full: {}) == [(10, 0.2), (5, 0.25), (3, 0.3)]
    assert optima(lambda full: {"lam": 0.8 / full}) == [(5, 0.25), (5, 0.25), (5, 0.3)]
    assert optima(lambda full: {"beta": 1 / (full - 1 / 15)}) == [(9, 0.25), (5, 0.25), (4, 0.25)]


def test_a_slow_server_has_a_plain_fridge_as_empty_places_are_charged():  # lesson 05, (c)
    def best_theta(alpha, n, charged):
        def cost(theta):
            s = psq.solve(psq.Shop(alpha=alpha), n, theta)
            return 3 * s.L + (0.05 + 1.5 * theta) * s.Sq + 0.1 * charged(s) / (theta + 0.1)

        return min(np.arange(21) / 20, key=cost)

    assert best_theta(5, 2, lambda s: s.n) > 2 * best_theta(15, 5, lambda s: s.n)
    assert best_theta(5, 2, lambda s: s.Sq) <= best_theta(15, 5, lambda s: s.Sq)


def test_a_quick_servers_last_place_saves_less_and_wastes_more():  # lesson 05, (c) and Exercise 1
    slower, quick = (one_more_place(psq.Shop(alpha=a), psq.Costs(), 4, 0.2) for a in (25, 50))
    assert slower["waiting"] < quick["waiting"] < 0 < slower["spoilage"] < quick["spoilage"]
    dearer_stock = sum(quick[part] - slower[part] for part in ("holding", "spoilage"))
    assert quick["waiting"] - slower["waiting"] > dearer_stock  # lesson 06: from α = 25
    assert 0.9 < quick["holding"] / psq.Costs().h < 1.1  # about one more PS on the shelf


def test_a_sixth_place_pays_by_less_spoilage_and_not_by_the_discount():  # lesson 05, (j)
    base = one_more_place(psq.Shop(), psq.Costs(), 5, 0.25)
    better = one_more_place(psq.Shop(), psq.Costs(kappa2=0.14), 5, 0.2)
    assert sum(better.values()) < 0 < sum(base.values())
    assert better["fridge"] > base["fridge"]


def test_a_wrong_shelf_costs_by_the_size_of_the_error():  # lesson 05, Exercise 2
    def extra(lam, n):
        curve = psq.cost_table(psq.Shop(lam=lam), psq.Costs(), 20, [0.25])[:, 0]
        return curve[curve.argmin() + n] - curve.min()

    assert extra(7, +2) < extra(9, -5)  # the two errors of planning for 8
    assert extra(7, +2) > extra(9, -2)  # at one size, the busy shop's is not the worse
    assert extra(7, +5) > extra(9, -5)


def test_half_the_best_theta_costs_about_as_much_as_twice_it():  # lesson 04
    least = psq.cost_table(psq.Shop(), psq.Costs(), 20, [0.125, 0.5]).min(axis=0)
    assert list(saving(G.min(), least).round(2)) == [3.67, 4.34]


@pytest.mark.parametrize(
    ("shape", "yes", "no"),
    [
        ("rises", [1, 1, 2], [1, 1, 1]),
        ("falls", [3, 2, 2], [3, 2, 3]),
        ("stays level", [0.3, 0.1 + 0.2], [1, 1.000001]),
        ("rises or stays level", [1, 1, 1], [1, 2, 1]),
        ("rises, then levels off", [1, 2, 2], [1, 1, 2]),
        ("falls, then levels off", [3, 2, 2], [3, 2, 1]),
        ("rises, then falls", [1, 2, 1], [1, 2, 1, 2]),
        ("rises, levels off, then falls", [1, 2, 2, 1], [1, 2, 1]),
        ("has one dip", [3, 1, 1, 2], [2, 3, 1, 4]),
        ("rises in a line", [1, 2, 3, 4.1], [1, 1, 1, 9]),
        ("falls in a line", [3, 2, 1], [1, 2, 3]),
    ],
)
def test_shapes(shape, yes, no):
    assert has_shape(yes, shape)
    assert not has_shape(no, shape)
    assert not has_shape([], shape)
    for gap in (np.nan, np.inf, -np.inf):  # an unstable point of Fig. 5 is NaN
        assert not any(has_shape([gap] * count, shape) for count in (1, 5))
        for k in range(len(yes)):
            assert not has_shape([*yes[:k], gap, *yes[k + 1 :]], shape)


@pytest.mark.parametrize("size", [1, 2, 5])
@pytest.mark.parametrize("gap", [np.nan, np.inf])
def test_a_table_with_a_gap_is_not_quasi_convex(size, gap):
    table = np.ones((size, size))
    assert is_quasi_convex(table)
    table[-1, -1] = gap
    assert not is_quasi_convex(table)


def test_quasi_convexity_looks_along_diagonals_too():
    i, j = np.indices((5, 5)) - 2
    assert is_quasi_convex(i**2 + j**2)
    assert not is_quasi_convex(np.sqrt(abs(i)) + np.sqrt(abs(j)))  # each row and column has one dip


def test_a_failed_test_sets_the_verdict_and_a_rerun_adds_no_row():
    card = Scorecard()
    card.add("here", "a claim", "this", holds=True)
    card.add("here", "a claim", "that", holds=False)
    assert card.table().rows == [["here", "a claim", "that", "Differs"]]
    assert card.table().caption == "Differs: 1."


def test_our_stricter_tests_are_counted_apart_whether_they_pass_or_fail():
    card = Scorecard()
    card.add_stricter("a", "more", "yes", holds=True)
    card.add("b", "a claim", "yes", holds=True)
    card.add_stricter("c", "still more", "no", holds=False)
    card.add("d", "a reason", "no", holds=False, failed="Not confirmed")
    claims, ours = card.apart()
    assert [[row[0] for row in part.rows] for part in (claims, ours)] == [["b", "d"], ["a", "c"]]
    assert claims.caption == "Confirmed: 1. Not confirmed: 1."
    assert ours.caption == "Caveat: 1. Confirmed: 1."
    assert card.markdown(apart=True).endswith(f"tests\n\n{ours.caption}\n\n{ours.markdown()}")
    assert card.markdown().endswith(card.table().markdown())


def test_what_could_not_be_checked_has_failed_no_test():
    card = Scorecard()
    card.unchecked("b", "a picture", "we have none")
    claims, _ = card.apart()
    assert (claims.caption, claims.bold) == ("Could not check: 1.", set())
