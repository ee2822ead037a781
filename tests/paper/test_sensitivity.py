"""Fig. 5, for the paper's shop and for others."""

import math

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.scenario import Scenario
from psq.sensitivity import PANELS, sensitivity

SMALL = {"n_max": 4, "theta_step": 0.25}


def test_the_papers_panels():
    panels = sensitivity(Scenario())
    assert {name: tuple(p.value for p in points) for name, points in panels.items()} == PANELS
    assert [(p.n, p.theta) for p in panels["lam"]] == [
        (2, 0.25),
        (3, 0.25),
        (5, 0.25),
        (10, 0.2),
        (15, 0.15),
    ]
    assert [round(p.continuous_theta, 3) for p in panels["beta"]] == [
        0.328,
        0.276,
        0.253,
        0.238,
        0.228,
    ]
    assert panels["alpha"][0].theta == 0.6


@pytest.mark.replay
def test_panels_scale_with_the_shop_and_go_on_past_an_unstable_point():
    panels = sensitivity(Scenario(Shop(lam=8.8), Costs(d=0, c=6), theta_step=0.25))
    assert [p.value for p in panels["lam"]] == [6.6, 7.7, 8.8, 9.9, 10.45]
    assert [p.note == "unstable" for p in panels["lam"]] == [False] * 4 + [True]
    assert [p.value for p in panels["c"]] == [2, 4, 6, 8, 10]
    assert [p.value for p in panels["d"]] == [0]
    assert panels["lam"][3].n > 20  # not held to n_max


def test_the_panels_of_a_larger_shop_whose_day_overloads_it():
    day = Scenario(Shop(lam=21, servers=2), theta=0.25, arrivals=[21], **SMALL)
    assert [p.is_stable for p in sensitivity(day)["lam"]] == [True, True, False, False, False]


@pytest.mark.replay
def test_a_larger_shops_panels():
    scenario = Scenario(Shop(lam=16, servers=2, room=6), **SMALL)
    panels = sensitivity(scenario, progress=True)
    shop, point = scenario.shop, panels["c"][-1]
    best = psq.optimize(shop, Costs(c=5), [0, 0.25, 0.5, 0.75, 1], n_max=4)
    assert (point.n, point.theta, point.cost) == (best.n, best.theta, best.cost)
    assert point.lost == psq.solve(shop, best.n, best.theta).lost > 0
    assert point.note == "n at its limit: raise n_max"
    assert math.isnan(point.continuous_theta)


@pytest.mark.parametrize(
    "shop", [Shop(), pytest.param(Shop(fresh_share=0.1), marks=pytest.mark.replay)]
)
def test_theta_goes_as_far_as_could_matter_in_the_tables_steps(shop):
    panels = sensitivity(Scenario(shop, Costs(d=0.2, kappa1=2), n_max=6))
    thetas = np.arange(400) / 20
    L, Sq = psq.solution.every_capacity(shop, 6, thetas)
    for point in panels["d"]:
        G = psq.economics.price(np.array([L, Sq]), Costs(d=point.value, kappa1=2), thetas)
        n, k = np.unravel_index(G.argmin(), G.shape)
        assert (point.n, point.theta, point.note) == (n, thetas[k] * (n > 0), "")
    own = panels["d"][2]
    assert shop.is_larger or (own.n, own.theta, round(own.cost, 3)) == (2, 4.6, 9.195)


@pytest.mark.replay
def test_a_free_fridge_has_no_finite_optimum():
    panels = sensitivity(Scenario(Shop(lam=4), Costs(h=0, kappa1=0)))
    assert {point.note for point in panels["c"]} == {"no finite optimum: a further place is free"}
