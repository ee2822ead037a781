"""The law of a customer's time in the shop."""

import numpy as np
import pytest
from scipy.integrate import quad

import psq
from psq import Shop
from psq.simulation.durations import shop_times
from psq.simulation.history import history
from tests import oracles
from tests.conftest import assert_close

LAW = psq.solve(Shop(), 5, 0.25).sojourn


def test_reference_values():
    expected = [0.39964268, 0.23884454, 0.12357338, 0.03338187]
    assert LAW.sf([0.1, 0.25, 0.5, 1]) == pytest.approx(expected, abs=5e-9)
    assert round(60 * LAW.ppf(0.95), 2) == 50.74
    assert round(60 * psq.solve(Shop(), 0, 0).sojourn.ppf(0.95), 2) == 70.48


@pytest.mark.parametrize(
    ("shop", "n", "theta"),
    [
        (Shop(), 0, 0),
        (Shop(), 40, 0),
        (Shop(5, 9, 2, 13, 17), 4, 0.4),
        (Shop(lam=1e-5), 5, 0.25),
        (Shop(lam=10 - 1e-11), 5, 0.25),
        (Shop(gamma=1e7), 3, 1e6),
        (Shop(alpha=0), 3, 0),
    ],
)
def test_the_mean_and_the_area_under_sf_are_W(shop, n, theta):
    s = psq.solve(shop, n, theta)
    area, _ = quad(
        lambda u: np.exp(u) * s.sojourn.sf(s.W * np.exp(u)), -30, 8, epsabs=1e-11, epsrel=1e-11
    )
    assert_close(s.sojourn.mean(), s.W, 1e-13)
    assert_close(area, 1, 1e-10)


@pytest.mark.parametrize(("n", "theta"), [(0, 0), (1, 1), (3, 0.4)])
def test_against_a_tagged_customer(n, theta):
    shop, t = Shop(4, 9, 21, 13, 17), [0.003, 0.1, 0.5, 2]
    expected = oracles.tagged_customer(shop, n, theta, t, 50)
    assert_close(psq.solve(shop, n, theta).sojourn.sf(t), expected, 1e-9)


@pytest.mark.replay
def test_against_the_simulation():
    t = np.array([0.02, 0.1, 0.5, 1])
    stretches = history(5, shop_times(Shop(), 0.25, None), 1, [10_000] * 30)
    shares = np.array([((s.left - s.arrived)[:, None] > t).mean(axis=0) for s in stretches])
    errors = shares.std(axis=0, ddof=1) / np.sqrt(30)
    assert (abs(shares.mean(axis=0) - LAW.sf(t)) < 3.5 * errors).all()
    assert errors.max() < 0.005


def test_shapes_and_ends_are_scipys():
    assert list(LAW.sf([-np.inf, -1, 0, 1e6, 1e308, np.inf])) == [1, 1, 1, 0, 0, 0]
    assert list(LAW.ppf([0, 1])) == [0, np.inf]
    assert isinstance(LAW.sf(1), float)
    assert isinstance(LAW.ppf(0.5), float)
    assert LAW.sf([]).shape == LAW.ppf([]).shape == (0,)
    q = np.array([[1e-4, 0.5], [0.95, 1 - 1e-9]])
    assert_close(LAW.cdf(LAW.ppf(q)), q, 1e-10)


@pytest.mark.parametrize(
    ("rates", "theta", "name"),
    [
        ({"beta": 1e-300}, 0, "beta = 1e-300"),
        ({"gamma": 1e300}, 0, "gamma = 1e"),
        ({}, 1e300, "theta = 1e"),
        ({"lam": 1e-300, "gamma": 2e-300, "delta": 4e-300}, 0, "gamma = 2e-300"),
        ({"lam": 1e-320}, 0, "lam=1e-320"),
    ],
)
def test_extreme_rates_are_refused_by_name(rates, theta, name):
    with pytest.raises(ValueError, match=name):
        psq.solve(Shop(**rates), 5, theta).sojourn.ppf(0.5)


def test_an_instant_first_stage_leaves_an_mm1_queue():
    law = psq.solve(Shop(gamma=1e40), 0, 0).sojourn
    assert_close(law.ppf(0.5), np.log(2) / (30 - 8), 1e-12)


def test_refusals():
    with pytest.raises(ValueError, match="q must be a share from 0 to 1, not 95"):
        LAW.ppf([0.5, 95])
    with pytest.raises(ValueError, match="t must be a number, not nan"):
        LAW.sf(np.nan)
    with pytest.raises(TypeError, match="t must be a number"):
        LAW.cdf("1")
    with pytest.raises(ValueError, match="n up to 1000, not 1001"):
        psq.solve(Shop(), 1001, 1).sojourn.mean()
