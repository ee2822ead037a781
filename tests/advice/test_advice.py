"""The advice, its notes on the grid, and the sensitivity analysis, for shops of all kinds."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.advice import capacity_notes, describe, grid_notes, steady_advice, wider_optimum
from psq.advice.steady import best_cell
from psq.advice.table import time_notes
from psq.beyond.descent import cheapest_by_doubling, descend
from psq.optimum import Optimum, cheapest
from psq.origin import Origin, set_origin
from psq.scenario import Scenario, read_inputs
from psq.scenario.file import load
from psq.sensitivity import PANELS, sensitivity
from psq.simulation import use_by
from psq.simulation.steady import simulate_checked
from tests import oracles

SMALL = {"n_max": 4, "theta_step": 0.25}


def told(scenario):
    thetas = np.array(scenario.thetas())
    G = psq.cost_table(scenario.shop, scenario.costs, scenario.n_max, thetas)
    best = cheapest(G, thetas, scenario.n_max)
    notes = grid_notes(scenario, best, wider_optimum(scenario))
    return " ".join(notes), best_cell(scenario, best, no_shelf=G[0, 0], notes=notes)


def test_the_papers_advice():
    line = "Best: n = 5, theta = 0.25, at a cost of 7.029 an hour, "
    line += "28.76% less than 9.867 with no shelf."
    assert told(Scenario()) == ("", line)


@pytest.mark.parametrize(
    ("scenario", "note"),
    [
        (Scenario(n_max=3), "n = 5 with theta = 0.2526 costs 7.029 an hour. Raise n_max."),
        (Scenario(Shop(alpha=5)), "Raise theta_max."),
        (Scenario(n_max=2, theta_max=0.1), "Raise n_max and theta_max."),
        (
            Scenario(costs=Costs(kappa1=1.2), theta_max=0.1),
            "Raise theta_max.",
        ),  # the table says n = 0
        (
            Scenario(Shop(lam=7.5, alpha=30, beta=10, delta=20), Costs(kappa1=0.01), 1),
            "Raise n_max.",
        ),
        (Scenario(theta_max=2, theta_step=1), "Lower theta_step."),
        (Scenario(n_max=5), "sits on its edge: raise n_max"),
        (Scenario(Shop(lam=16, servers=2), **SMALL), "raise n_max"),
        (Scenario(Shop(lam=16, servers=2), n_max=8, theta_max=0.1), "Raise theta_max."),
    ],
)
def test_a_grid_that_misses_the_optimum_names_the_key(scenario, note):
    notes, line = told(scenario)
    assert note in notes
    assert line.startswith("Best in the table: ")


def test_a_column_whose_best_n_is_off_the_table():
    scenario = Scenario(n_max=4)
    columns = [psq.optimize(Shop(), Costs(), [theta], n_max=4) for theta in (0, 0.25)]
    assert (
        capacity_notes(scenario, columns)
        == "At θ = 0.25 the best n is 5, outside the table: raise n_max."
    )


def test_a_legend_says_when_the_optimum_is_on_an_edge():
    def legend(scenario):
        return describe(
            scenario, psq.optimize(Shop(), Costs(), scenario.thetas(), n_max=scenario.n_max)
        )

    assert legend(Scenario()) == "n = 5, θ = 0.25"
    assert legend(Scenario(n_max=4)) == "n = 4, θ = 0.25 (on the table's edge)"
    assert legend(Scenario(theta_max=0.1)) == "n = 5, θ = 0.1 (on the table's edge)"


def test_advice_without_a_shelf_a_cost_or_room():
    assert told(Scenario(Shop(beta=5)))[1].endswith("(n = 0), at a cost of 9.867 an hour.")
    assert told(Scenario(costs=Costs(c=0)))[1].endswith("(n = 0), at a cost of 0.000 an hour.")
    lost = psq.solve(Shop(room=4), 2, 0.25).lost
    assert f"{lost:.2%} of customers are lost" in told(Scenario(Shop(room=4), **SMALL))[1]


def recommended(scenario):
    best = psq.optimize(scenario.shop, scenario.costs, scenario.thetas(), n_max=scenario.n_max)
    return steady_advice(scenario, best, wider_optimum(scenario))[0].splitlines()


@pytest.fixture
def given():
    """Return a function that makes the test a scenario's build, whose file has those keys."""
    return lambda *keys, **more: set_origin(Origin("shop.yml", keys, **more))


def test_only_a_scenario_is_told_what_to_type(given):
    lesson = "\n".join(recommended(Scenario(theta=0.9)))
    given("theta")
    scenario = "\n".join(recommended(Scenario(theta=0.9)))
    for hint in ("give arrivals", "set kappa1: 0", "Left at the paper's values"):
        assert hint in scenario
        assert hint not in lesson


def test_the_advice_says_what_will_happen():
    best, bare = psq.solve(Shop(), 5, 0.25), psq.solve(Shop(), 0, 0)
    happens, last = recommended(Scenario())
    assert re.findall(r"\d+\.\d+", happens) == [
        f"{60 * best.W:.1f}", f"{60 * bare.W:.1f}", f"{best.theta_bar:.2f}",
    ]  # fmt: skip
    assert last == told(Scenario())[1]


def test_what_was_left_at_the_papers_values_is_listed(given):
    given("lam", "alpha", "d")
    left, warning, *_ = recommended(Scenario(Shop(lam=7), Costs(d=150)))
    assert re.findall(r"(\w+) = ", left) == ["beta", "gamma", "delta", "c", "h", "kappa1", "kappa2"]
    assert re.match("Warning: you gave d, but not c, h and kappa1.*hour costs 3,", warning)
    for keys in (["lam"], ["c", "h", "d", "kappa1"]):
        given(*keys)
        assert "Warning" not in " ".join(recommended(Scenario()))


@pytest.mark.parametrize(
    ("keys", "offered"), [((), True), (("c", "kappa1"), True), (("c", "d"), False)]
)
def test_a_better_fridge_is_offered_only_at_a_price_that_fits(keys, offered, given):
    given("theta", *keys)
    assert ("Choosing the fridge" in " ".join(recommended(Scenario(theta=2)))) == offered


@pytest.mark.parametrize("theta", [0.9, 0.123, 0])
def test_a_fridge_that_the_shop_has(theta):
    solved = [psq.solve(Shop(), n, theta) for n in range(30)]
    G = [oracles.cost(Costs(), s.n, theta, s.L, s.Sq) for s in solved]
    *_, other, charge, _, last = recommended(Scenario(n_max=2, theta=theta))
    assert f"theta = {theta}: n = {np.argmin(G)}, at a cost of {min(G):.3f} an hour" in last
    assert f"would save {100 * (1 - 7.0286635 / min(G)):.2f}%" in other
    assert f"charges {0.1 / (theta + 0.1):.3f}" in charge


def test_a_paid_fridge_is_not_charged():
    solved = [psq.solve(Shop(), n, 0.9) for n in range(30)]
    G = [3 * s.L + (0.05 + 1.5 * 0.9) * s.Sq for s in solved]
    paid, charged = (recommended(Scenario(costs=Costs(kappa1=k), theta=0.9)) for k in (0, 0.1))
    assert f"n = {np.argmin(G)}, at a cost of {min(G):.3f} an hour" in paid[-1]
    assert ["fridge" in " ".join(lines) for lines in (paid, charged)] == [False, True]


def test_the_tables_best_is_called_the_best_only_if_nothing_between_its_columns_is_cheaper():
    coarse = Scenario(theta_step=0.1)  # half a per cent dearer than θ = 0.25
    assert recommended(coarse)[-1].startswith("Best in the table: n = 5")
    assert "would save as much as 0.01%" in recommended(Scenario(theta=0.25))[0]


def test_a_column_whose_best_n_is_past_every_limit():
    scenario = Scenario(Shop(lam=9.99), Costs(h=0, kappa1=0), n_max=2000)
    column = Optimum(2000, 0, 1, at_limit=True)
    assert "2000 or more" in capacity_notes(scenario, [column])


@pytest.mark.parametrize(
    ("settings", "rate"),
    [
        (["arrivals=4 13.4"], "8.7 customers an hour, the mean rate of the day,"),
        (["arrivals=0 0 8 8"], "8 customers an hour, the mean rate of the periods that have cus"),
        (["arrivals=4 13.4", "lam=8.7"], "8.7 customers an hour, and no plan"),
    ],
)
def test_a_days_steady_advice_says_that_it_is_no_plan(settings, rate):
    scenario, source = load(None, ["theta=0.25", *settings])
    set_origin(source)
    assert re.search(f"steady state at {rate}.*make plan", " ".join(recommended(scenario)))
    edited = replace(scenario, shop=Shop(lam=5))
    assert "5 customers an hour, and no plan" in " ".join(recommended(edited))


def test_a_key_is_left_at_the_papers_value_only_while_it_has_that_value(given):
    given("theta")
    left, warning, *_ = recommended(Scenario(Shop(alpha=20), Costs(c=12), theta=1))
    assert re.findall(r"(\w+) = ", left) == [
        "lam", "beta", "gamma", "delta", "h", "d", "kappa1", "kappa2",
    ]  # fmt: skip
    assert warning.startswith("Warning: you gave c, but not h, d and kappa1.")


def test_notebook_04_takes_a_day_of_minutes_though_it_is_not_told_the_period():
    day = read_inputs({"arrivals": [0.1] * 960, "period": "1 min", "shelf_life": "1 min"})
    assert Scenario(day.shop, shelf_life=day.shelf_life, arrivals=day.arrivals).overload is None


def test_a_fixed_life_is_set_beside_no_exponential_one(brief):
    text = " ".join(recommended(Scenario(n_max=2, shelf_life=4)))
    assert not re.search("theta|other fridge|Choosing|Warning", text)


@pytest.mark.replay
def test_a_run_that_has_not_settled_says_so_and_its_figures_agree(brief):
    text = " ".join(recommended(Scenario(Shop(lam=9.9), Costs(3, 0, 0, 0), shelf_life=4)))
    stay, cost = map(float, re.search(r"stays (\S+) minutes.*a cost of (\S+)", text).groups())
    assert "too short for this shop to settle" in text
    assert cost == pytest.approx(3 * 9.9 * stay / 60, rel=0.01)  # Little's law


@pytest.mark.parametrize(("lam", "paired"), [(4, False), (9.9, True)])
@pytest.mark.replay
def test_the_estimator_is_chosen_before_the_fresh_run(lam, paired, brief, monkeypatch):
    runs = []

    def simulate(shop, n, times, customers, seed):
        runs.append((n > 0, seed))
        return simulate_checked(shop, n, times, customers, seed)

    monkeypatch.setattr(use_by, "simulate_checked", simulate)
    recommended(Scenario(Shop(lam=lam), shelf_life=4))
    assert runs[runs.index((True, 1)) :] == [(True, 1), (False, 1)][: 1 + paired]


@pytest.mark.replay
def test_a_shelf_life_that_is_never_reached_is_no_spoilage():
    G = psq.cost_table(Shop(), Costs(kappa2=0.1 + 1 / 30), 20, [0])[:, 0]
    last = recommended(Scenario(shelf_life=30))[-1]
    n, low, high = re.search(r"n = (\d+),.*interval (\S+) to (\S+)\)", last).groups()
    assert int(n) == G.argmin()
    assert float(low) < G.min() < float(high) < 1.05 * float(low)


@pytest.mark.replay
def test_a_fryer_with_two_servers_and_a_hold_time(given):
    given("lam", "alpha", "beta", "gamma", "delta", "servers", "shelf_life", "c", "d")
    fryer = Scenario(
        Shop(70, 60, 180, 60, 180, servers=2), Costs(c=15, d=0.4), shelf_life=1 / 6, **SMALL
    )
    text = "\n".join(recommended(fryer))
    n, low, high = re.search(r"n = (\d+), at.*interval (\S+) to (\S+)\)", text).groups()
    known = {"10": 12.55, "11": 12.4, "12": 12.5}  # from an independent simulation, ± 0.1
    assert float(low) - 0.1 < known[n] < float(high) + 0.1 < 1.06 * known[n]
    assert "Choosing the fridge" not in text


def test_a_larger_shop_names_its_limit():
    text = " ".join(recommended(Scenario(Shop(lam=16, servers=2), theta=0.25, **SMALL)))
    assert re.search("raise n_max.*n = 4 is the limit", text)


def test_a_larger_shops_best_is_only_the_best_in_its_table():
    shop, costs = Shop(lam=16, servers=2), Costs(d=3, kappa1=0.003, kappa2=0.005)
    reach, *_, last = recommended(Scenario(shop, costs, n_max=13, theta_max=0.1))
    assert last.startswith("Best in the table: n = 11, theta = 0.05, at a cost of 4.860")
    assert "lower theta_step" in reach
    assert psq.optimize(shop, costs, [0.034], n_max=13).cost < 4.8


@pytest.mark.parametrize(
    ("kappa1", "n_max", "claim"),
    [
        (0.05, 20, "Best up to n = 20 at theta = 0: keep no shelf"),
        (0.05, 50, "Best up to n = 50 at theta = 0: n = 44, at a cost of 33.415"),
        (0.5, 20, "Best at theta = 0: keep no shelf"),  # the price rules out every larger n
    ],
)
def test_or_up_to_n_max_unless_no_larger_fridge_could_pay(kappa1, n_max, claim):
    shop, grid = Shop(lam=12, room=15, alpha=25), {"n_max": n_max, "theta_step": 0.5}
    scenario = Scenario(shop, Costs(kappa1=kappa1), theta=0, **grid)
    best = psq.optimize(shop, scenario.costs, [0], n_max=n_max)
    text = steady_advice(scenario, best, wider=best)[0]
    assert text.splitlines()[-1].startswith(claim)
    assert ("To search further, raise n_max" in text) == ("up to" in claim)


@pytest.mark.replay
def test_a_fixed_life_finds_the_second_dip(brief):
    scenario = Scenario(Shop(12, 30, 60, room=10), Costs(kappa1=0.25), shelf_life=8, **SMALL)
    n, cost = re.search(r"n = (\d+), at a cost of (\S+)", recommended(scenario)[-1]).groups()
    assert 8 <= int(n) <= 13
    assert float(cost) < 18  # no shelf costs 21.0


def test_doubling_finds_the_deeper_dip_of_an_exact_cost():
    shop = Shop(12, 30, 60, room=10)
    L, Sq = psq.solution.every_capacity(shop, 64, np.array([0.01]))[..., 0]
    hidden = 0
    for place in np.linspace(0.8, 2, 40):
        G = 3 * L + 0.05 * Sq + place * np.arange(65)
        n = cheapest_by_doubling(G.__getitem__, (3 * L).__getitem__, 64)
        assert descend(G.__getitem__, n, 64) == G.argmin()
        hidden += G[0] < G[[1, 2, 4]].min() and G.argmin() > 0
    assert hidden > 5


@pytest.mark.parametrize(
    ("scenario", "lower"),
    [
        (Scenario(), None),
        (Scenario(Shop(80, 150, 300, 150, 300)), None),
        (Scenario(Shop(lam=48, servers=6)), None),
        (Scenario(Shop(lam=64, servers=8), n_max=10), None),
        (Scenario(Shop(lam=64, servers=8)), "n_max, servers"),
        (Scenario(Shop(lam=16, servers=2), n_max=200), "n_max, servers"),
        (Scenario(Shop(lam=16, servers=2, room=700)), "room"),
        (Scenario(Shop(800, 1500, 3000, 1500, 3000), Costs(h=0, d=0, kappa1=0)), "theta_step"),
    ],
)
def test_a_shop_that_may_pass_the_time_limit_is_told_what_to_change(scenario, lower):
    assert [lower in note for note in time_notes(scenario, 1800)] == ([True] if lower else [])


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
def test_a_larger_shops_panels(capsys):
    scenario = Scenario(Shop(lam=16, servers=2, room=6), **SMALL)
    panels = sensitivity(scenario, progress=True)
    shop, point = scenario.shop, panels["c"][-1]
    best = psq.optimize(shop, Costs(c=5), [0, 0.25, 0.5, 0.75, 1], n_max=4)
    assert (point.n, point.theta, point.cost) == (best.n, best.theta, best.cost)
    assert point.lost == psq.solve(shop, best.n, best.theta).lost > 0
    assert point.note == "n at its limit: raise n_max"
    assert math.isnan(point.continuous_theta)
    assert "panel 10 of 10" in capsys.readouterr().err
