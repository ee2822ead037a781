"""The paper's solver against reference values, closed forms and the truncated chain."""

import math
import subprocess
import sys

import numpy as np
import pytest

import psq
from psq.blocks import blocks, generator
from tests import oracles
from tests.conftest import ROOT, assert_close, reference

ODD = psq.Shop(lam=5, alpha=9, beta=21, gamma=13, delta=17)  # no two rates are equal


@pytest.mark.parametrize(("shop", "n", "theta", "expected"), list(reference("measures.csv")))
def test_reference_measures(shop, n, theta, expected):
    s = psq.solve(shop, n, theta)
    assert_close([getattr(s, name) for name in expected], list(expected.values()), 1e-13)


@pytest.mark.parametrize("shop", [ODD, psq.Shop(lam=9.999), psq.Shop(beta=5)])
def test_the_shortcut_for_no_spoilage(shop):
    quick, general = psq.solve(shop, 120, 0), psq.solve(shop, 120, 1e-200)
    assert_close([quick.L, quick.Sq, quick.eta], [general.L, general.Sq, general.eta], 1e-13)
    assert_close(quick.R[-1], general.R[-1], 1e-13)


@pytest.mark.parametrize("shop", [psq.Shop(), ODD])
def test_no_shelf_is_pollaczek_khinchine(shop):
    mean, variance = 1 / shop.gamma + 1 / shop.delta, shop.gamma**-2 + shop.delta**-2
    s = psq.solve(shop, 0, 0.25)
    assert_close(s.L, oracles.pollaczek_khinchine(shop.lam, mean, variance), 1e-13)
    assert math.isnan(s.T)
    assert math.isnan(s.Tq)


@pytest.mark.parametrize(("n", "theta"), [(0, 0.3), (1, 0), (2, 5), (6, 0.4)])
def test_levels_match_a_dense_solve(n, theta):
    s, law = psq.solve(ODD, n, theta), oracles.truncated(ODD, n, theta, 90)
    for i in (0, 1, 2, 7, 20):
        assert_close(s.level(i), [law[state] for state in oracles.level_states(i, n)], 1e-7)
    assert_close(s.L, sum(i * p for (i, _), p in law.items()), 1e-10)


def test_a_far_level_continues_the_near_ones():
    s = psq.solve(ODD, 3, 0.4)
    assert_close(s.level(21), s.level(20) @ s.R, 1e-13)
    assert s.level(10**15).sum() == 0


@pytest.mark.parametrize("n", [0, 1, 2, 9])
def test_R_solves_eq_2(n):
    R, b = psq.solve(ODD, n, 0.4).R, blocks(ODD, n, 0.4)
    assert np.abs(b.A0 + R @ b.A1 + R @ R @ b.A2).max() < 1e-13
    assert np.abs(np.linalg.eigvals(R)).max() < 1


def test_generator_holds_the_chains_moves():
    Q, _ = generator(ODD, 3, 0.4, 3)
    states = [state for i in range(4) for state in oracles.level_states(i, 3)]
    for state, row in zip(states, Q, strict=True):
        moves = dict(oracles.moves(state, (5, 9, 21, 13, 17), 3, 0.4))
        moves[state] = -sum(moves.values())
        assert_close(row, [moves.get(target, 0) for target in states], 1e-15)


def test_without_production_the_shelf_stays_empty():
    shop = psq.Shop(alpha=0)
    s = psq.solve(shop, 4, 0)
    assert (s.S, s.eta, s.alpha_bar) == (0, 0, 0)
    assert math.isnan(s.T)
    assert_close(s.L, psq.solve(shop, 0, 0).L, 1e-15)


def test_a_result_cannot_be_changed_by_accident():
    s = psq.solve(ODD, 2, 0.1)
    for array in (s.R, s.p0, s.level(0)):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_importing_psq_loads_no_plotting_or_jupyter():
    code = "import sys, psq; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "IPython", "ipywidgets", "papermill", "nbformat", "yaml"}
