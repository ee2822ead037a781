"""A day's exact cost and its best plan, against reference values, dense algebra and brute force."""

import csv
import itertools
import math

import numpy as np
import pytest
import scipy

import psq
from psq import Costs, Shop
from psq.day import search
from psq.day.bound import best_rule
from psq.day.chain import Chain
from psq.day.inputs import DayInput, day_input
from tests.conftest import ROOT, assert_close

SATURDAY = [3.9, 9.2, 13.0, 14.1, 11.6, 9.7, 10.3, 7.8, 6.4, 1.0]
ROWS = list(csv.DictReader((ROOT / "tests/data/days.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("row", ROWS)
def test_reference_days(row):
    room = int(row["room"]) if row["room"] else None
    shop = Shop(servers=int(row["servers"]), room=room, fresh_share=float(row["fresh_share"]))
    arrivals, plan = (map(float, row[key].split()) for key in ("arrivals", "plan"))
    day = psq.day.solve(shop, arrivals, plan, float(row["theta"]), float(row["period"]))
    expected = [float(row[key]) for key in ("customer_time", "stock_time", "left_over", "cost")]
    assert_close(
        [day.customer_time, day.stock_time, day.left_over, day.cost(Costs())], expected, 1e-8
    )


@pytest.mark.parametrize("shop", [Shop(lam=5), Shop(lam=16, servers=2, room=5, fresh_share=0.3)])
def test_a_long_level_day_tends_to_the_steady_state(shop):
    steady = psq.solve(shop, 3, 0.25)  # periods of 40 hours also try the range of the weights
    day, longer = (psq.day.solve(shop, [40 * shop.lam] * k, [3] * k, 0.25, 40) for k in (2, 3))
    assert_close([day.L[-1], day.Sq[-1]], [steady.L, steady.Sq], 1e-9)
    for name in ("W", "eta", "lost"):  # take away the day's two ends
        totals = [getattr(d, name) * len(d.L) for d in (day, longer)]
        if name != "lost":
            totals = [
                t * (1 - d.lost) / (1 - steady.lost)
                for t, d in zip(totals, (day, longer), strict=True)
            ]
        assert_close(totals[1] - totals[0], getattr(steady, name), 1e-8)


def test_the_course_of_a_quiet_hour_has_a_closed_form():
    # With no customers and one place, the shelf is a chain of two states.
    times, customers, stock = psq.day.solve(Shop(), [0, 3], [1, 0], 2, period=0.5).course(10)
    assert_close(times, np.arange(21) / 20, 1e-15)
    assert_close(stock[:11], 15 / 17 * -np.expm1(-17 * times[:11]), 1e-12)
    assert not customers[:11].any()


def test_the_course_integrates_to_the_periods_means():
    day = psq.day.solve(Shop(), [2, 9], [4, 1], 0.25, period=0.5)
    course = day.course(100)
    for means, fine in ((day.L, course.customers), (day.Sq, course.stock)):
        areas = [scipy.integrate.simpson(fine[k : k + 101], dx=0.01) for k in (0, 100)]
        assert_close(areas, means, 1e-6)


@pytest.mark.parametrize("shop", [Shop(), Shop(beta=4), Shop(servers=3, fresh_share=0.5)])
def test_the_cut_off_changes_no_digit(shop, monkeypatch):
    day = psq.day.solve(shop, [0, 25, 2], [6, 6, 2], 0.1)
    monkeypatch.setattr(DayInput, "top", 2 * day._day.top)
    monkeypatch.setattr(DayInput, "stocked_top", math.inf)
    wider = psq.day.solve(shop, [0, 25, 2], [6, 6, 2], 0.1)
    assert_close([day.cost(Costs()), *day.L], [wider.cost(Costs()), *wider.L], 1e-11)


def test_a_long_queue_beside_a_stocked_shelf_is_left_out_at_no_cost(monkeypatch):
    fast = Shop(alpha=200, beta=300, gamma=150, delta=300)
    day = psq.day.solve(fast, [20, 160], [90, 90], 0.1)
    assert day._day.stocked_top < day._day.top / 2
    monkeypatch.setattr(DayInput, "stocked_top", math.inf)
    assert_close(day.L, psq.day.solve(fast, [20, 160], [90, 90], 0.1).L, 1e-11)


@pytest.mark.replay
def test_a_large_fridge_is_planned_as_well_from_its_neighbours_plan(monkeypatch):
    day = Shop(alpha=88, beta=164, gamma=76, delta=148), Costs(5, 0.04, 1.2, 0.07), [20, 64, 72, 30]
    quick = psq.day.optimize(*day, 0.2)
    assert max(quick.plan) > search.LARGE
    monkeypatch.setattr(search, "LARGE", math.inf)
    slow = psq.day.optimize(*day, 0.2)
    assert quick.plan == slow.plan
    assert_close(quick.bound, slow.bound, search.MARGIN)  # to which any search settles it


def test_saturday(capsys):
    best = psq.day.optimize(Shop(), Costs(), SATURDAY, 0.25)
    assert (best.plan, best.at_limit) == ((12, 12, 12, 12, 12, 11, 8, 4, 1, 0), False)
    assert f"{best.cost:.2f} {best.bound:.2f}" == "177.72 177.60"
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("shop", "costs", "arrivals", "theta", "period"),
    [
        (Shop(), Costs(), [5, 0.5, 6, 1], 2, 0.25),  # two rushes
        (Shop(), Costs(kappa1=0), [0, 3, 1], 0, 0.25),
        (Shop(servers=2, room=4, fresh_share=0.3), Costs(), [2, 9, 3], 1, 0.5),
        (Shop(alpha=30, beta=10, delta=20), Costs(kappa1=0.01, d=0.1), [4, 4], 0, 0.5),
    ],
)
@pytest.mark.replay
def test_brute_force(shop, costs, arrivals, theta, period):
    best = psq.day.optimize(shop, costs, arrivals, theta, period, n_max=3)
    least = min(
        psq.day.solve(shop, arrivals, plan, theta, period).cost(costs)
        for plan in itertools.product(range(4), repeat=len(arrivals))
    )
    assert best.bound <= least <= best.cost * (1 + 1e-12) <= least * 1.001
    assert_close(
        best.cost, psq.day.solve(shop, arrivals, best.plan, theta, period).cost(costs), 1e-12
    )


@pytest.mark.parametrize(("arrivals", "period"), [([3, 14, 5], 1), ([1, 2], 0.1)])
def test_the_bound_is_good_to_four_digits(arrivals, period):
    # Another route: decide at fixed instants, with dense exponentials, and let them crowd.
    shop, n = Shop(room=6), 3
    chain = Chain(day_input(shop, arrivals, 0.25, period), n)
    rate, closing = chain.prices(Costs())

    def deciding(steps):
        V = closing
        for mean in arrivals[::-1]:
            blocks = np.zeros((2, chain.size + 1, chain.size + 1))
            blocks[:, :-1, :-1] = [chain.generator(mean, level).toarray() for level in (0, n)]
            blocks[:, :-1, -1] = rate
            E = scipy.linalg.expm(blocks * period / steps)
            for _ in range(steps):
                V = (E @ np.append(V, 1)).min(axis=0)[:-1]
        return V[0]

    assert_close(best_rule(chain, Costs())[0], 2 * deciding(8000) - deciding(4000), search.MARGIN)


@pytest.mark.parametrize(
    ("shop", "costs"),
    [
        (Shop(alpha=0), Costs(kappa1=0)),
        (Shop(), Costs(c=0)),
        (Shop(), Costs(c=0, h=0, d=0, kappa1=0)),
        (Shop(fresh_share=1), Costs(h=0, d=0, kappa1=0)),
    ],
)
def test_a_useless_shelf_stays_empty(shop, costs):
    best = psq.day.optimize(shop, costs, [3, 8], 0)
    assert best.plan == (0, 0)
    assert best.cost * 0.9999 <= best.bound <= best.cost


def test_a_plan_at_the_limit_says_so():
    best = psq.day.optimize(Shop(), Costs(), [4, 14], 0.25, n_max=2)
    assert (best.plan[0], best.at_limit) == (2, True)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"arrivals": []}, ValueError, "arrivals .*empty"),
        ({"arrivals": [3, -1]}, ValueError, r"period 2 of arrivals.* not -1"),
        ({"arrivals": [0, 0]}, ValueError, "needs some customers"),
        ({"arrivals": "3 8"}, TypeError, "arrivals must be a list"),
        ({"arrivals": [1e300, 1]}, ValueError, "too much work"),
        ({"arrivals": [1e6, 1]}, ValueError, "too much work"),
        ({"plan": [1]}, ValueError, "plan has length 1 and arrivals 2"),
        ({"plan": [1, 0.5]}, ValueError, r"plan\[1\]"),
        ({"period": 0}, ValueError, "period .*above 0"),
        ({"period": 1e9}, ValueError, "too much work.* period"),
        ({"theta": None}, TypeError, "theta"),
    ],
)
def test_refusals(change, error, message):
    given = {"arrivals": [3, 8], "plan": [2, 1], "theta": 0.25} | change
    with pytest.raises(error, match=message):
        psq.day.solve(Shop(), **given)
    if "plan" not in change:
        del given["plan"]
        with pytest.raises(error, match=message):
            psq.day.optimize(Shop(), Costs(), **given)
