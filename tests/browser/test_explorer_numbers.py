"""The page's own solver, held to psq on seeded shops."""

import json
from fractions import Fraction

import numpy as np
import pytest
import yaml

import psq
from psq.display import still
from psq.display.explorer import PAPER, SCRIPT, SETUP, Explorer
from psq.scenario import read_costs, read_shop
from psq.solver import rate_matrices
from psq.spelling import parse_value
from tests.conftest import assert_close

RTOL, UNDERFLOW = 1e-10, 1e-280


def seeded(seed):
    """Return twelve settings. Every few seeds bring each edge, so that edges also meet."""
    rng = np.random.default_rng(seed)
    s = {name: value * 10 ** rng.uniform(-1.5, 1.5) for name, value in PAPER.items()}
    load = 1 - 10 ** rng.uniform(-13, -2) if seed % 4 == 0 else rng.uniform(0.01, 0.99)
    s["lam"] = load / (1 / s["gamma"] + 1 / s["delta"])
    s["n"] = int(rng.integers(41, 201) if seed % 10 == 9 else rng.integers(1, 41))
    for name, every in {"theta": 5, "n": 7, "alpha": 11, "kappa1": 13, "h": 17, "c": 19}.items():
        if seed % every == 1:
            s[name] = 0
    return s


SHOPS = [PAPER, PAPER | {"theta": 0, "h": 0, "kappa1": 0, "lam": 9, "alpha": 60, "beta": 12}]
SHOPS += [PAPER | {"c": 0, "n": n} for n in (0, 200)] + [seeded(seed) for seed in range(300)]


@pytest.fixture(scope="module")
def run(browser):
    """Yield a function that calls some JavaScript, as a function of x, beside the explorer's."""
    page = browser.new_page()
    page.add_script_tag(content=f"{SCRIPT}\nconst setup = {json.dumps(SETUP)};")
    page.add_script_tag(content="const { limits, groups } = setup;")
    yield lambda code, x: json.loads(page.evaluate(f"x => JSON.stringify({code})", x))
    page.close()


@pytest.mark.parametrize("k", range(len(SHOPS)))
def test_every_number_and_sentence(run, k):
    s = SHOPS[k]
    view, words = run("[snapshot(x, limits), inWords(snapshot(x, limits), limits)]", s)
    truth = still.snapshot(read_shop(s), read_costs(s), s["n"], s["theta"])
    chosen = truth.chosen

    names = {"L": "L", "W": "W", "Sq": "Sq", "eta": "eta"}
    for ours, theirs in (names | {"made": "alpha_bar", "spoiled": "theta_bar"}).items():
        assert_close(view[ours], getattr(chosen, theirs), RTOL)
    assert_close(view["before"], truth.no_shelf.W, RTOL)
    assert list(view["parts"]) == list(truth.parts)
    assert_close(list(view["parts"].values()), list(truth.parts.values()), RTOL)
    assert view["best"]["n"] == truth.best.n
    assert_close([view["best"]["cost"], *view["G"]], [truth.best.cost, *truth.G], RTOL)
    law = still.joint_law(chosen, still.LEVELS)
    np.testing.assert_allclose(np.transpose(view["law"]), law, rtol=RTOL, atol=UNDERFLOW)
    beyond = 1 - law.sum()
    if beyond < 0.01:  # the subtraction has lost digits
        _, N = rate_matrices(chosen.shop, chosen.n, chosen.theta)
        beyond = chosen.level(still.LEVELS) @ N.sum(axis=1)
    assert_close(view["beyond"], beyond, RTOL)
    assert words == still.in_words(truth)


@pytest.mark.parametrize("k", range(0, len(SHOPS), 9))
def test_the_search_over_n_and_theta(run, k):
    s, thetas = SHOPS[k], [0, 0.01, 0.1, 0.25, 0.5, 2]
    best = run(f"cheapest(x, {thetas}, limits)", s)
    G = psq.cost_table(read_shop(s), read_costs(s), still.MAX_EXPLORED_N, thetas)
    assert_close([best["cost"], G[best["n"], thetas.index(best["theta"])]], G.min(), RTOL)
    assert (
        best["n"] == psq.optimize(read_shop(s), read_costs(s), thetas, n_max=still.MAX_EXPLORED_N).n
    )


@pytest.mark.parametrize("s", [*SHOPS[::15], PAPER | {"lam": 12}, PAPER | {"theta": 0.253}])
def test_the_scenario_file_is_pythons(run, s):
    def values(text):
        return {name: float(value) for name, value in yaml.safe_load(text).items()}

    ours = Explorer(read_shop(s), read_costs(s), s["n"], s["theta"]).scenario_text()
    assert values(run("scenarioText(x, setup)", s)) == values(ours)


def test_the_slack_is_exact_and_stability_is_psqs(run):
    shops = SHOPS + [PAPER | {"lam": 10 + k * 2e-14} for k in range(-9, 3)]
    for s, (slack, stable) in zip(
        shops, run("x.map(s => [slack(s), isStable(s, limits)])", shops), strict=True
    ):
        lam, gamma, delta = (Fraction(s[name]) for name in ("lam", "gamma", "delta"))
        assert slack == float(1 - lam / gamma - lam / delta)
        assert stable == read_shop(s).is_stable


@pytest.mark.parametrize(
    "text", ["9.96", "0,25", " 60 / 3,5 ", "4e-3", ".5", "5.", "+2", "0,125", "1,5000", "−0"]
)
def test_a_typed_number_means_what_it_means_in_a_scenario(run, text):
    assert run("readNumber(x, groups['The costs'][0])", text) == parse_value("c", text)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("digits(0.125, 2)", "0.13"),
        ("digits(0.004, 2)", "0.0040"),
        ("digits(3e-7, 2)", "3.00e-7"),
        ("money(2.5e12)", "2.50e12"),
        ("percent(0.9996)", "over 99%"),
        ("percent(1e-9)", "under 1%"),
        ("percent(0)", "0%"),
        ("loadText({...x, lam: 9.996}, limits)", "0.9996"),
        ("loadText({...x, lam: 9.9999999999}, limits)", "0.99999999999"),
        ("loadText({...x, lam: 10.004}, limits)", "1.0004"),
        ("loadText({...x, lam: 10}, limits)", "1"),
        (
            "overload({...x, lam: 10, gamma: 14.9999}, limits)[3].split(',')[0]",
            "Bring λ below 9.999",
        ),
    ],
)
def test_rounding_never_misleads(run, code, text):
    assert run(code, PAPER) == text
