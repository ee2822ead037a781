"""The advice for a steady shop is the optimum, or there is none."""

import re

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.advice import capacity_notes, describe, steady_advice, wider_optimum
from psq.beyond import larger
from psq.optimum import cheapest_by_column
from psq.scenario import Scenario, read_inputs
from psq.scenario.file import load
from psq.simulation import use_by
from psq.simulation.steady import simulate_checked
from tests.conftest import ROOT, assert_close

SMALL = {"n_max": 4, "theta_step": 0.25}


def advised(scenario, *given):
    """Return the lines of lesson 04 and its row of best.csv. With keys, it is a scenario's."""
    cell = psq.optimize(scenario.shop, scenario.costs, scenario.thetas(), n_max=scenario.n_max)
    wider = None if scenario.shelf_life else wider_optimum(scenario)
    built_for = {"file": "shop.yml", "given": given} if given else None
    words, row = steady_advice(scenario, cell, wider, built_for)
    return words.splitlines(), row


def recommended(scenario, *given):
    return advised(scenario, *given)[0]


@pytest.mark.parametrize(
    ("inputs", "n", "theta", "cost"),
    [
        ({}, 5, 0.25, 7.029),  # the table's cell, since the optimum saves under 0.1%
        ({"d": 0.2, "kappa1": 1}, 2, 2.715, 8.652),
        ({"lam": 9.9}, 77, 0, 198.098),
        ({"d": 0.05, "kappa1": 8}, 1, 18.38, 9.668),
        ({"n_max": 2, "theta_step": 0.5}, 5, 0.2526, 7.029),
        ({"lam": 9.9, "fridge_size": 20}, 20, 0.02521, 214.802),
    ],
)
def test_only_the_fridges_size_limits_the_advice(inputs, n, theta, cost):
    lines, row = advised(read_inputs(inputs))
    assert (row["n"], row["at_limit"]) == (n, False)
    assert_close([row["theta"], row["cost"]], [theta, cost], 1e-4)
    assert lines[-1].startswith(f"Best: n = {n}, theta = {theta:g}, at a cost of {row['cost']:.3f}")


def test_the_papers_advice_in_full():
    assert recommended(Scenario()) == [
        "A customer stays 11.8 minutes on average, against 24.7 with no shelf. "
        "0.51 PSs an hour are thrown away.",
        "Best: n = 5, theta = 0.25, at a cost of 7.029 an hour, "
        "28.76% less than 9.867 with no shelf.",
    ]


def test_the_bakerys_advice_lies_between_two_columns():
    _, row = advised(load(ROOT / "examples" / "bakery.yml")[0])
    assert (row["n"], row["theta"]) == (9, 0.1697)


@pytest.mark.replay
@pytest.mark.parametrize("seed", range(4))
def test_random_shops_against_a_wide_brute_force(seed):
    rng = np.random.default_rng(seed)
    thetas = np.append(0, np.geomspace(1e-3, 3e3, 300))
    for _ in range(50):
        alpha, beta, gamma, delta = rng.uniform([5, 10, 8, 15], [50, 60, 30, 60])
        shop = Shop(rng.uniform(0.3, 0.95) / (1 / gamma + 1 / delta), alpha, beta, gamma, delta)
        d, kappa1 = np.exp(rng.uniform(np.log([0.03, 0.01]), np.log([5, 15])))
        costs = Costs(rng.uniform(1, 10), rng.uniform(0, 0.2), d, kappa1)
        G = psq.cost_table(shop, costs, 80, thetas)
        assert G.min(axis=1).argmin() < 80
        assert advised(Scenario(shop, costs))[1]["cost"] <= 1.001 * G.min()


@pytest.mark.replay
def test_a_larger_shop_is_searched_past_its_table():
    inputs = {"servers": 2, "lam": 19.5, "theta": 0.1, "c": 10, "kappa1": 0}
    _, row = advised(read_inputs(inputs))
    assert (row["n"] > 60, row["cost"] < 188.2, row["at_limit"]) == (True, True, False)


def test_a_larger_shops_second_dip_lies_past_its_table():
    scenario = Scenario(Shop(lam=12, room=15, alpha=25), Costs(kappa1=0.05), theta=0, **SMALL)
    assert recommended(scenario, "theta", "c")[-1].startswith(
        "Best at theta = 0: n = 44, at a cost of 33.415"
    )


def test_past_what_can_be_solved_there_is_no_advice(monkeypatch):
    monkeypatch.setattr(larger, "MAX_PHASES", 6 * 9)
    scenario = Scenario(Shop(lam=19.5, servers=2), **SMALL)
    lines, row = advised(scenario)
    assert re.match("No advice: .* at n = 8,.*fridge_size", lines[-1])
    assert (row["n"], row["cost"], row["at_limit"]) == (None, None, True)
    _, row = advised(Scenario(scenario.shop, fridge_size=8, **SMALL))
    assert (row["n"], row["at_limit"]) == (8, False)


def test_a_table_says_what_lies_outside_it():
    scenario = Scenario(n_max=4, theta_max=0.1)
    thetas = np.array(scenario.thetas())
    columns = cheapest_by_column(psq.cost_table(Shop(), Costs(), 4, thetas), thetas)
    assert capacity_notes(scenario, columns) == "At θ = 0.1 the best n is 5, outside the table."
    assert [describe(scenario, x) for x in columns[:2]] == [
        "n = 3, θ = 0",
        "n = 4, θ = 0.05 (on the table's edge)",
    ]


def test_only_a_scenario_is_told_what_to_type_and_what_was_left():
    lesson, scenario = ("\n".join(recommended(Scenario(theta=0.9), *x)) for x in ([], ["theta"]))
    for hint in ("give arrivals", "set kappa1: 0", "Left at the paper's values"):
        assert (hint in scenario, hint in lesson) == (True, False)
    left = recommended(Scenario(Shop(alpha=20), Costs(kappa1=0)), "lam", "c")[0]
    assert left.endswith(": beta = 30, gamma = 15, delta = 30, h = 0.05 and d = 1.5.")
    assert "give fridge_size" in " ".join(recommended(Scenario(n_max=3), "n_max"))


@pytest.mark.parametrize(
    ("theta", "given", "words"),
    [
        (2, ["theta"], "Choosing the fridge would save 21.65%: n = 5 with theta = 0.2526"),
        (0.25, ["c", "kappa1"], "No other fridge would save over 0.1%"),
        (2, ["c"], None),  # the fridge's price is the paper's, and not this shop's
    ],
)
def test_another_fridge_is_offered_if_its_price_is_known(theta, given, words):
    text = " ".join(recommended(Scenario(theta=theta), *given))
    assert words in text if words else not re.search("Choosing|other fridge", text)


def test_a_shop_too_busy_to_simulate_gets_no_advice():
    lines, row = advised(read_inputs({"lam": 9.97, "shelf_life": "24 h"}))
    assert re.match("No advice: .*replace shelf_life by theta: 24 h", lines[-1])
    assert row["n"] is None


def test_notebook_04_takes_a_day_of_minutes_though_it_is_not_told_the_period():
    day = read_inputs({"arrivals": [0.1] * 960, "period": "1 min", "shelf_life": "1 min"})
    assert Scenario(day.shop, shelf_life=day.shelf_life, arrivals=day.arrivals).overload is None


@pytest.mark.parametrize(("lam", "paired"), [(4, False), (9.6, True)])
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
def test_a_fryer_with_two_servers_and_a_hold_time():
    fryer = Scenario(
        Shop(70, 60, 180, 60, 180, servers=2), Costs(c=15, d=0.4), shelf_life=1 / 6, **SMALL
    )
    text = "\n".join(recommended(fryer))
    n, low, high = re.search(r"n = (\d+), at.*interval (\S+) to (\S+)\)", text).groups()
    known = {"10": 12.55, "11": 12.4, "12": 12.5}  # from an independent simulation, ± 0.1
    assert float(low) - 0.1 < known[n] < float(high) + 0.1 < 1.06 * known[n]
    assert "Choosing the fridge" not in text


@pytest.mark.replay
def test_a_fixed_life_finds_the_second_dip(brief):
    scenario = Scenario(Shop(12, 30, 60, room=10), Costs(kappa1=0.25), shelf_life=8, **SMALL)
    n, cost = re.search(r"n = (\d+), at a cost of (\S+)", recommended(scenario)[-1]).groups()
    assert 8 <= int(n) <= 13
    assert float(cost) < 18  # no shelf costs 21.0
