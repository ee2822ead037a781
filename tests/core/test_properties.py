"""Laws that every stable shop obeys."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import psq
from psq.blocks import blocks
from tests import oracles
from tests.conftest import assert_close

rates = st.floats(-3, 3).map(lambda power: 10**power)
capacities, thetas = st.integers(0, 30), st.just(0.0) | rates


@st.composite
def shops(draw):
    gamma, delta, load = draw(rates), draw(rates), draw(st.floats(1e-6, 1 - 1e-9))
    return psq.Shop(load / (1 / gamma + 1 / delta), draw(thetas), draw(rates), gamma, delta)


@given(shops(), capacities, thetas)
def test_balance(shop, n, theta):
    s, b = psq.solve(shop, n, theta), blocks(shop, n, theta)
    p0, p1, p2, p3 = map(s.level, range(4))
    for terms in (
        [(p0, b.B0), (p1, b.B2)],
        [(p0, b.B1), (p1, b.A1), (p2, b.A2)],
        [(p1, b.A0), (p2, b.A1), (p3, b.A2)],
    ):
        net, gross = sum(p @ Q for p, Q in terms), sum(p @ abs(Q) for p, Q in terms)
        assert (abs(net) <= 1e-13 * gross + 1e-290).all()


@given(shops(), capacities, thetas)
def test_eq_6(shop, n, theta):
    s = psq.solve(shop, n, theta)
    assert_close(s.Lq + 1, s.L + s.p0.sum(), 1e-13)


@given(shops(), capacities, thetas)
def test_proposition_1(shop, n, theta):
    s = psq.solve(shop, n, theta)
    assert_close(s.eta * shop.lam + s.theta_bar, s.alpha_bar, 1e-13)


@given(shops(), capacities, st.lists(thetas, min_size=1, max_size=3))
def test_cost_table_against_solve(shop, n, grid):
    costs = psq.Costs(kappa1=0)
    solutions = [psq.solve(shop, n, theta) for theta in grid]
    expected = [oracles.cost(costs, n, s.theta, s.L, s.Sq) for s in solutions]
    assert_close(psq.cost_table(shop, costs, 30, grid)[n], expected, 1e-13)


@given(shops(), capacities, thetas, st.integers(-200, 200))
def test_another_unit_of_time(shop, n, theta, power):
    k = 2.0**power  # a power of two changes no digit of the input
    a = psq.solve(shop, n, theta)
    b = psq.solve(psq.Shop(*(k * rate for rate in astuple(shop)[:5])), n, k * theta)
    assert_close([b.L, b.Lq, b.S, b.eta, b.W * k], [a.L, a.Lq, a.S, a.eta, a.W], 1e-14)
    assert_close([b.alpha_bar / k, b.Tq * k], [a.alpha_bar, a.Tq], 1e-14)


@pytest.mark.parametrize("power", [-40, -6, 12, 40])
def test_the_optimum_in_another_unit_of_time(power):
    k = 2.0**power
    shop = psq.Shop(*k * np.array([8, 15, 30, 15, 30]))
    best = psq.optimize(shop, psq.Costs(3 * k, 0.05 * k, 1.5, 0.1 * k * k, 0.1 * k))
    assert (best.n, round(best.theta / k, 6), round(best.cost / k, 7)) == (5, 0.252649, 7.0286635)
