"""The analyst's answer for a day: the simple rules, a fixed shelf life, the clock and the words."""

import re

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.advice import clock_times, day_advice, timetable
from psq.day import planning, rules, tuning
from psq.day.inputs import day_input
from psq.day.simulation import changes
from psq.scenario import read_inputs
from tests.conftest import counters

LUNCH = [4, 14, 6]
SATURDAY = [3.9, 9.2, 13.0, 14.1, 11.6, 9.7, 10.3, 7.8, 6.4, 1.0]


def advised(*day, **more):
    return day_advice(planning.plan_day(*day, **more))


@pytest.mark.replay
def test_a_sharp_rush():
    answer = planning.plan_day(Shop(), Costs(), [3, 4, 4, 6, 14, 16, 8, 5, 4, 3], 0.25)
    found, text = answer.advised, day_advice(answer)
    assert [f"{c.cost:.2f}" for c in (found.single, found.stop)] == ["114.73", "105.48"]
    assert (found.single.n, found.stop.plan) == (5, (9,) * 7 + (0,) * 3)
    assert "28.571 a day" in text  # ten places for ten hours, at 0.1/0.35
    table = re.findall(r"^ +(\d\d):00 +(\d+)$", text, re.M)
    assert [(int(hour), int(hold)) for hour, hold in table] == [
        (8, 1), (9, 2), (10, 10), (14, 4), (15, 2), (16, 1), (17, 0),
    ]  # fmt: skip
    last = text.splitlines()[-1]
    assert "100.672 a day: 22.72% less than 130.263 with no shelf, and 12.25% less" in last
    assert timetable(answer, "08:00")[-1][:4] == ("17:00", "18:00", 3, 0)


def test_the_simple_rules_against_brute_force():
    found = planning.plan_day(Shop(), Costs(), LUNCH, 0.25).advised
    plans = [(n,) * k + (0,) * (3 - k) for n in range(16) for k in (1, 2, 3)]
    cost = {plan: psq.day.solve(Shop(), LUNCH, plan, 0.25).cost(Costs()) for plan in plans}
    assert found.stop.plan == min(plans, key=cost.get)
    assert found.single.plan == min(plans[2::3], key=cost.get)
    for choice in (found.no_shelf, found.single, found.stop):
        assert choice.cost == pytest.approx(cost[choice.plan], rel=1e-12)


@pytest.mark.parametrize(
    ("shop", "costs", "theta"),
    [
        (Shop(), Costs(12, 0, 0.8, 0), 0.25),
        (Shop(alpha=30, beta=10, delta=20), Costs(kappa1=0.002, d=0.1), 0),
    ],
)
@pytest.mark.replay
def test_few_sizes_are_priced_for_the_simple_rules_and_none_is_missed(
    shop, costs, theta, monkeypatch
):
    day, priced, stopping = day_input(shop, [6, 16, 9], theta, 1), [], rules._stopping
    every = [stopping(day, costs, n) for n in range(40)]
    monkeypatch.setattr(rules, "_stopping", lambda *args: priced.append(args) or stopping(*args))
    found = planning.plan_day(shop, costs, day.arrivals, theta).advised
    assert found.single.cost == pytest.approx(min(row[-1].cost for row in every), rel=1e-8)
    assert found.stop.cost == pytest.approx(min(x.cost for row in every for x in row), rel=1e-8)
    assert len(priced) < 20


@pytest.mark.replay
@pytest.mark.parametrize("known", counters()[::2], ids=["coffee bar", "canteen"])
def test_real_counters_get_a_plain_plan_within_3_per_cent_of_the_best_known(known):
    day = {"period": known.period, "days": 1500, "seed": 7, "durations": {"shelf_life": known.life}}
    best = planning.plan_day(
        known.shop, known.costs, known.arrivals, shelf_life=known.life, period=known.period
    ).advised.best
    ours, theirs = (
        psq.day.simulate(known.shop, known.arrivals, plan, **day).cost(known.costs)
        for plan in (best.plan, known.plan)
    )
    assert (ours - theirs).mean < 0.03 * known.cost
    assert abs(best.cost - ours.mean) < best.high - best.low
    assert len(set(best.plan)) <= 6
    assert best.n <= 1.1 * max(known.plan)


@pytest.mark.replay
def test_a_simulated_search_agrees_with_the_exact_one(brief, monkeypatch):
    shop = Shop(servers=2, room=6, fresh_share=0.2)
    exact = planning.plan_day(shop, Costs(), [10, 30, 12], 0.25)
    monkeypatch.setattr(planning, "QUICK_SEARCH", 0)
    answer = planning.plan_day(shop, Costs(), [10, 30, 12], 0.25)
    plan = answer.advised.best.plan
    solved = psq.day.solve(shop, [10, 30, 12], plan, 0.25)
    assert solved.cost(Costs()) < 1.03 * exact.advised.best.cost
    for name in ("W", "lost", "L", "Sq"):
        assert getattr(answer, name) == pytest.approx(getattr(solved, name), rel=0.15, abs=0.003)
    assert answer.thrown_away == pytest.approx(0.25 * solved.stock_time + solved.left_over, rel=0.1)
    assert answer.W_no_shelf == pytest.approx(exact.W_no_shelf, rel=0.05)


def test_which_days_are_simulated_is_decided_by_counting():
    canteen = counters()[2]
    assert not planning.needs_simulation(Shop(), SATURDAY, 0.25)
    assert planning.needs_simulation(Shop(), SATURDAY, shelf_life=4)
    assert planning.needs_simulation(canteen.shop, canteen.arrivals, 1 / 3, period=canteen.period)
    with pytest.raises(ValueError, match="too large to plan") as refusal:
        read_inputs({"arrivals": [30_000, 30_000], "shelf_life": 1})
    assert "n_max" not in str(refusal.value)


def test_a_larger_shop_at_its_limit(brief):
    shop = Shop(room=3)
    best = psq.day.optimize(shop, Costs(), LUNCH, 0.25, n_max=1)
    lost = psq.day.solve(shop, LUNCH, best.plan, 0.25).lost
    assert f"{lost:.2%} of customers are lost" in advised(shop, Costs(), LUNCH, 0.25, fridge_size=1)


@pytest.mark.replay
def test_the_advice_says_what_will_happen():
    for arrivals, swamped in ((LUNCH, False), ([40, 60, 40], True)):
        answer = planning.plan_day(Shop(), Costs(), arrivals, 0.25)
        day, bare = (
            psq.day.solve(Shop(), arrivals, plan, 0.25)
            for plan in (answer.advised.best.plan, [0, 0, 0])
        )
        text = day_advice(answer)
        assert f"stays {60 * day.W:.1f} minutes on average, against {60 * bare.W:.1f}" in text
        assert f"{0.25 * day.stock_time + day.left_over:.2f} PSs a day" in text
        assert f"from 10:00 to 11:00, with {day.L.max():.1f} customers" in text
        assert (f"{day.at_closing:.1f} customers are still in the shop" in text) == swamped


@pytest.mark.parametrize(
    ("arrivals", "servers", "period", "words"),
    [
        ([8.7] * 10, 1, 1, None),
        ([10, 10], 1, 1, None),
        (SATURDAY, 1, 1, "in 4 of the day's 10 periods. The load is highest from 11:00, at 1.41."),
        (
            [6, 12, 1],
            2,
            0.5,
            "in 1 of the day's 3 periods. The load is highest from 08:30, at 1.20",
        ),
    ],
)
@pytest.mark.replay
def test_a_shop_is_said_not_to_keep_up_only_where_its_load_passes_1(
    arrivals, servers, period, words
):
    text = advised(Shop(servers=servers), Costs(), arrivals, 0.25, period=period)
    assert words in text if words else "keep up" not in text


def test_the_day_is_said_back():
    answer = planning.plan_day(Shop(), Costs(), [2, 3.5, 4], 0.25, period=0.5)
    line = "The day has 3 periods of 30 min, from 07:30 to 09:00, and 9.5 customers in all."
    assert day_advice(answer, "7:30").splitlines()[0] == line


def test_simplifying_twice_gives_up_no_more_than_the_allowance():
    class EachChangeSaves:
        """Trials in which every change of target is worth a little less than is asked of it."""

        edges, work = np.arange(31), 0

        def rise(self, new, old, *_):
            return 0.9 * tuning.WORTH * (len(changes(old)) - len(changes(new)))

    search = tuning.Search(EachChangeSaves(), 99)
    search.best = start = tuple(range(30))
    search.simplify()
    search.simplify()
    assert 0.007 - tuning.WORTH < search.trials.rise(search.best, start) <= 0.007


@pytest.mark.replay
def test_empty_periods_are_said_to_be_charged_only_if_they_are():
    row = [0] * 8 + LUNCH + [0] * 13
    assert "all 24 periods, counting 21 with no" in advised(Shop(), Costs(), row, 0.25)
    assert "counting" not in advised(Shop(), Costs(), LUNCH, 0.25)
    assert "counting" not in advised(Shop(), Costs(kappa1=0), [0, *LUNCH], 0.25)


def test_a_bound_found_under_a_limit_names_it():
    def under(n_max):
        best = psq.day.optimize(Shop(), Costs(), [4, 14, 6], 0.25, n_max=n_max)
        return best, advised(Shop(), Costs(), [4, 14, 6], 0.25, fridge_size=n_max)

    (small, limited), (free, unlimited) = under(1), under(None)
    assert free.cost < small.bound
    assert "costs less than 26.573 with n up to 1." in limited
    assert f"idle servers make PSs costs less than {free.bound:.3f}." in unlimited


def test_a_limit_can_cut_the_search_short_though_the_plan_is_below_it():
    shop, costs = Shop(alpha=30, beta=9.5, delta=20), Costs(h=0, d=0, kappa1=0.005)
    small, free = (psq.day.optimize(shop, costs, [30], 0, 4, n_max) for n_max in (1, None))
    assert free.cost < small.bound
    assert (small.at_limit, small.bound_up_to, free.bound_up_to) == (False, 1, None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fridge", [{"theta": 0.25}, {"shelf_life": 4}])
def test_a_day_that_wants_no_shelf(fridge, brief):
    text = day_advice(planning.plan_day(Shop(), Costs(c=0), LUNCH, **fridge), "9:30")
    assert re.search(r"Plan: from 09:30 hold 0. It costs 0 a day.*\. The search", text)


@pytest.mark.parametrize(
    ("starts", "period", "times"),
    [
        ("23:00", 1, ["23:00", "00:00", "01:00"]),
        ("8:00", 1 / 3, ["08:00", "08:20", "08:40"]),
        ("08:00", 0.333, ["08:00", "08:20", "08:40"]),
        ("08:00", 0.125, ["08:00:00", "08:07:30", "08:15:00"]),
        ("08:00", 13, ["08:00 on day 1", "21:00 on day 1", "10:00 on day 2"]),
    ],
)
def test_the_clock(starts, period, times):
    assert clock_times(starts, period, 2) == times


@pytest.mark.parametrize(
    ("fridge", "message"),
    [
        ({}, "needs theta or shelf_life"),
        ({"theta": 0.25, "shelf_life": 4}, "both say how long.* set it to None"),
        ({"shelf_life": 0}, "shelf_life must be"),
    ],
)
def test_refusals(fridge, message):
    with pytest.raises(ValueError, match=message):
        planning.plan_day(Shop(), Costs(), LUNCH, **fridge)


def test_a_day_too_large_to_simulate_is_not_planned_as_another_model():
    shop, arrivals = Shop(alpha=6000, beta=12_000, gamma=6000, delta=12_000), [3000] * 10
    with pytest.raises(ValueError, match="too large to plan"):
        planning.plan_day(shop, Costs(), arrivals, shelf_life=0.01)


def test_a_plan_past_what_can_be_worked_out_is_refused(monkeypatch):
    monkeypatch.setattr(planning, "optimize", lambda *day: psq.day.optimize(*day[:-1], n_max=2))
    with pytest.raises(ValueError, match=r"may hold over 2 PSs.*fridge_size"):
        planning.plan_day(Shop(), Costs(), LUNCH, 0.25)


@pytest.mark.replay
def test_a_fixed_shelf_life_is_planned_by_simulation_alone(brief):
    answer, again = (planning.plan_day(Shop(), Costs(), LUNCH, shelf_life=1) for _ in "12")
    assert (answer.advised, answer.bound) == (again.advised, None)
    assert "95% interval" in day_advice(answer)
    best = answer.advised.best
    fresh = psq.day.simulate(Shop(), LUNCH, best.plan, seed=9, durations={"shelf_life": 1})
    ours = fresh.cost(Costs())
    assert max(ours.low, best.low) < min(ours.high, best.high)
