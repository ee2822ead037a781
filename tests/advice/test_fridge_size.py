"""`fridge_size`: every piece of advice keeps within it, and says when it binds."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.advice import day_advice
from psq.day.planning import needs_simulation, plan_day
from psq.scenario import Scenario
from psq.scenario.file import load
from tests.advice.test_steady import advised
from tests.conftest import LUNCH_COUNTER_PLAN, ROOT, assert_close

TWO_DIPS = Scenario(Shop(7.5, 30, 10, 15, 20), Costs(kappa1=0.01), theta=0)
TWO_SERVERS = Scenario(Shop(lam=16, servers=2), n_max=8, theta_step=0.25)
LUNCH = [4, 14, 6]


@pytest.mark.parametrize("scenario", [Scenario(), Scenario(theta=0.5), TWO_DIPS, TWO_SERVERS])
def test_steady_advice_is_the_cheapest_that_fits(scenario):
    thetas = np.arange(400) / 200 if scenario.theta is None else [scenario.theta]
    G = psq.cost_table(scenario.shop, scenario.costs, 3, thetas)
    lines, choice = advised(replace(scenario, fridge_size=3))
    assert choice["n"] == G.min(axis=1).argmin()
    assert_close(choice["cost"], G.min(), 1e-3)
    assert ("This fills the fridge (fridge_size = 3)" in " ".join(lines)) == (choice["n"] == 3)


def test_it_is_a_search_and_no_clipping():
    assert advised(TWO_DIPS)[1]["n"] == 10
    assert advised(replace(TWO_DIPS, fridge_size=1))[1]["n"] == 0
    assert 0.28 < advised(Scenario(fridge_size=3))[1]["theta"] < 0.34  # where n = 5 has 0.25


@pytest.mark.parametrize("size", [6, 2000])
def test_a_size_that_does_not_bind_changes_nothing(size):
    assert advised(Scenario(fridge_size=size))[0] == advised(Scenario())[0]


def test_a_fixed_life_keeps_within_it(brief):
    text, choice = advised(Scenario(shelf_life=4, fridge_size=3))
    assert (choice["n"], choice["theta"]) == (3, 0.25)
    assert choice["cost_low"] < choice["cost"] < choice["cost_high"]
    assert "This fills the fridge (fridge_size = 3)" in " ".join(text)


def test_a_days_plan_its_simpler_rules_and_its_bound_keep_within_it():
    plans = itertools.product(range(3), repeat=3)
    least = min(psq.day.solve(Shop(), LUNCH, plan, 0.25).cost(Costs()) for plan in plans)
    free = psq.day.optimize(Shop(), Costs(), LUNCH, 0.25)
    answer = plan_day(Shop(), Costs(), LUNCH, 0.25, fridge_size=2)
    rules = answer.advised
    assert max(rule.n for rule in (rules.best, rules.single, rules.stop)) == 2
    assert_close(rules.best.cost, least, 1e-10)
    assert free.cost < answer.bound < least
    assert re.search("with n up to 2.\nThis fills the fridge", day_advice(answer))


def test_a_small_fridge_lets_a_busy_day_be_searched_exactly():
    day = Shop(8, 60, 120, 60, 120, servers=3), [30, 50, 60, 55] * 3, 0.25
    assert needs_simulation(*day)
    assert not needs_simulation(*day, fridge_size=4)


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
