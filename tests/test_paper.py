"""The helper against the printed tables, and the tests that the scorecard's verdicts rest on."""

import numpy as np
import pytest

import psq
from psq import paper
from psq.advice import saving
from psq.display.scorecard import Scorecard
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


def test_quasi_convexity_looks_along_diagonals_too():
    i, j = np.indices((5, 5)) - 2
    assert is_quasi_convex(i**2 + j**2)
    assert not is_quasi_convex(np.sqrt(abs(i)) + np.sqrt(abs(j)))  # each row and column has one dip


def test_a_failed_test_sets_the_verdict_and_a_rerun_adds_no_row():
    card = Scorecard()
    card.add("here", "a claim", "this", holds=True)
    card.add("here", "a claim", "that", holds=False)
    assert card.table().rows == [["here", "a claim", "that", "Differs"]]
