"""`fridge_size`: every piece of advice keeps within it, and says when it binds."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.advice import steady_advice, wider_optimum
from psq.day.planning import needs_simulation, plan_day
from psq.origin import set_origin
from psq.scenario import Scenario
from psq.scenario.file import load
from psq.timetable import advice
from tests.conftest import LUNCH_COUNTER_PLAN, ROOT, assert_close

TWO_DIPS = Scenario(Shop(7.5, 30, 10, 15, 20), Costs(kappa1=0.01), theta=0)
TWO_SERVERS = Scenario(Shop(lam=16, servers=2), n_max=8, theta_step=0.25)
LUNCH = [4, 14, 6]


def advised(scenario):
    best = psq.optimize(scenario.shop, scenario.costs, scenario.thetas(), n_max=scenario.n_max)
    return steady_advice(scenario, best, wider_optimum(scenario))


@pytest.mark.parametrize("scenario", [Scenario(), Scenario(theta=0.5), TWO_DIPS, TWO_SERVERS])
def test_steady_advice_is_the_cheapest_that_fits(scenario):
    thetas = scenario.thetas() if scenario.theta is None else [scenario.theta]
    G = psq.cost_table(scenario.shop, scenario.costs, 3, thetas)
    n, k = np.unravel_index(G.argmin(), G.shape)
    text, choice = advised(replace(scenario, fridge_size=3))
    assert_close([choice["n"], choice["theta"], choice["cost"]], [n, thetas[k], G.min()], 1e-12)
    assert f"at a cost of {G.min():.3f}" in text.splitlines()[-1]
    assert max(map(int, re.findall(r"\bn = (\d+)", text))) <= 3
    free = advised(scenario)[1]["cost"]
    assert re.search(f"held back by fridge_size = 3.* down to {free:.3f} ", text)
    assert "raise n_max" not in text.casefold()


def test_it_is_a_search_and_no_clipping():
    assert advised(TWO_DIPS)[1]["n"] == 10
    assert advised(replace(TWO_DIPS, fridge_size=1))[1]["n"] == 0
    assert advised(Scenario(fridge_size=3))[1]["theta"] == 0.3  # where n = 5 has 0.25


@pytest.mark.parametrize("size", [5, 2000])
def test_a_size_that_does_not_bind_changes_nothing(size):
    assert advised(Scenario(fridge_size=size))[0] == advised(Scenario())[0]


@pytest.mark.parametrize(("size", "stop"), [(7, "fridge_size = 7"), (30, "n_max = 8")])
@pytest.mark.parametrize("theta", [None, 0.25])
def test_a_larger_shop_says_which_limit_stopped_its_search(size, stop, theta):
    assert f"stops at {stop}" in advised(replace(TWO_SERVERS, fridge_size=size, theta=theta))[0]


def test_a_fixed_life_keeps_within_it(brief):
    text, choice = advised(Scenario(shelf_life=4, fridge_size=3))
    assert (choice["n"], choice["theta"]) == (3, 0.25)
    assert choice["cost_low"] < choice["cost"] < choice["cost_high"]
    assert "This fills the fridge (fridge_size = 3)" in text


def test_a_days_plan_its_simpler_rules_and_its_bound_keep_within_it():
    plans = itertools.product(range(3), repeat=3)
    least = min(psq.day.solve(Shop(), LUNCH, plan, 0.25).cost(Costs()) for plan in plans)
    free = psq.day.optimize(Shop(), Costs(), LUNCH, 0.25)
    answer = plan_day(Shop(), Costs(), LUNCH, 0.25, fridge_size=2)
    rules = answer.advised
    assert max(rule.n for rule in (rules.best, rules.single, rules.stop)) == 2
    assert_close(rules.best.cost, least, 1e-10)
    assert free.cost < answer.bound < least
    assert re.search("with n up to 2.\nThis fills the fridge", advice(answer))


def test_a_small_fridge_lets_a_busy_day_be_searched_exactly():
    day = Shop(8, 60, 120, 60, 120, servers=3), [30, 50, 60, 55] * 3, 0.25
    assert needs_simulation(*day)
    assert not needs_simulation(*day, fridge_size=4)


@pytest.mark.parametrize(
    ("settings", "is_suggested"),
    [(["n_max=3"], True), (["n_max=6"], False), ([], False), (["n_max=3", "fridge_size=9"], False)],
)
@pytest.mark.replay
def test_it_is_suggested_to_one_who_may_have_meant_it_by_n_max(settings, is_suggested):
    scenario, origin = load(None, ["theta=0.25", *settings])
    set_origin(origin)
    day = plan_day(Shop(), Costs(), LUNCH, 0.25, fridge_size=scenario.fridge_size)
    for text in (advised(scenario)[0], advice(day)):
        assert ("give fridge_size: 3" in text) == is_suggested


@pytest.mark.parametrize("key", ["n", "fridge", "shelf", "Shelf size", "capacity", "max_stock"])
def test_a_key_that_may_mean_it_gets_a_hint(key):
    with pytest.raises(ValueError, match=r"unknown key.*fridge_size"):
        load(None, [f"{key}=12"])


@pytest.mark.parametrize("typed", ["0", "2001", "-3", "2.5", "many", "12 h", "$12", ""])
def test_it_is_a_whole_number_from_1_to_2000(typed):
    with pytest.raises(ValueError, match=r": fridge_size (must be a|=|has no value)"):
        load(None, [f"fridge_size={typed}"])


@pytest.mark.parametrize("size", [0, 2001, 2.5, True, [3]])
def test_in_python_too(size):
    with pytest.raises((ValueError, TypeError), match="fridge_size must be a whole number from 1"):
        plan_day(Shop(), Costs(), LUNCH, 0.25, fridge_size=size)


@pytest.mark.replay
def test_the_lunch_counter_is_within_three_per_cent_of_the_best_plan_known():
    x, _ = load(ROOT / "examples" / "lunch-counter.yml")
    answer = plan_day(x.shop, x.costs, x.arrivals, None, 3, x.period, fridge_size=x.fridge_size)
    assert max(answer.advised.best.n, answer.advised.single.n) == 12
    more = {"period": x.period, "seed": 7, "durations": {"shelf_life": 3}}
    ours, theirs = (
        psq.day.simulate(x.shop, x.arrivals, plan, **more).cost(x.costs)
        for plan in (answer.advised.best.plan, LUNCH_COUNTER_PLAN)
    )
    assert theirs.low < 1294 < theirs.high
    assert (ours - theirs).high < 0.03 * 1294


def test_the_limit_that_binds_is_the_one_that_is_named():
    scenario = Scenario(Shop(lam=9), Costs(20, 0.01, 1, 0), fridge_size=30)
    text, choice = advised(scenario)
    assert choice["n"] == 20
    assert "held back by n_max = 20" in text
    assert "held back by fridge_size" not in text
    text, choice = advised(replace(scenario, n_max=40))
    assert (choice["n"], "held back by fridge_size = 30" in text) == (30, True)


@pytest.mark.parametrize(
    ("scenario", "at_limit"),
    [
        (Scenario(), False),
        (Scenario(Shop(lam=9.8), Costs(c=5)), True),
        (Scenario(Shop(lam=9.8), Costs(c=5), n_max=80), False),
        (Scenario(theta_max=0.1), True),
        (Scenario(theta_max=1, theta_step=0.5), False),  # the gain is between two columns
        (Scenario(fridge_size=3), False),
        (Scenario(fridge_size=3, n_max=3), False),
        (Scenario(fridge_size=4, n_max=3), True),
        (Scenario(theta=0.25, n_max=3), False),  # that search does not stop at the table
        (replace(TWO_DIPS, theta=None, costs=Costs(d=99, kappa1=0.01), n_max=1), True),
        (TWO_SERVERS, False),
        (replace(TWO_SERVERS, n_max=3), True),
        (replace(TWO_SERVERS, n_max=3, theta=0.25), True),
        (replace(TWO_SERVERS, fridge_size=3, theta=0.25), False),
    ],
)
def test_at_limit_comes_last_and_says_whether_the_table_may_hide_a_cheaper_choice(
    scenario, at_limit
):
    assert list(advised(scenario)[1].items())[-1] == ("at_limit", at_limit)
