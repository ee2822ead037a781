"""The simulation against exact values and a SimPy model."""

import random
import warnings
from dataclasses import astuple
from datetime import timedelta

import mpmath
import numpy as np
import pytest
from scipy import sparse, stats

import psq
from psq import Shop
from psq.chains.finite import cumulants
from psq.simulation import steady as simulation
from psq.simulation.counter import Counter, Log
from psq.simulation.durations import TIMES, all_times
from psq.simulation.run_length import by_memory, enough_by_measure
from tests import oracles
from tests.bench.coverage import CASES, covered, exponential, lognormal, shortest_unwarned
from tests.simpy_shop import SimPyShop, exponential_times

NAMES = ("L", "W", "Sq", "eta", "theta_bar")
LARGER = Shop(lam=24, servers=3, room=6, fresh_share=0.2)
CRAMPED = Shop(lam=15, servers=3, room=3, fresh_share=0.6)  # often full, and many PSs spoil


def enough_customers(*given):
    return max(enough_by_measure(*given).values())


def half_width(estimate):
    return (estimate.high - estimate.low) / 2


@pytest.mark.replay
@pytest.mark.parametrize(
    ("shop", "customers", "names"),
    [(Shop(), 20_000, NAMES), (LARGER, 8000, (*NAMES, "lost"))],
    ids=["one server", "larger"],
)
def test_intervals_cover_the_exact_values_95_times_in_100(shop, customers, names):
    exact = psq.solve(shop, 5, 0.25)
    runs = [psq.simulate(shop, 5, 0.25, customers=customers, seed=seed) for seed in range(200)]
    for name in names:
        estimates = [getattr(run, name) for run in runs]
        covered = sum(e.low <= getattr(exact, name) <= e.high for e in estimates)
        assert 181 <= covered <= 198, name  # 190, give or take three standard deviations


@pytest.mark.parametrize(
    "shop",
    [Shop(lam=14, servers=2), Shop(lam=15, room=3), Shop(fresh_share=0.5), Shop(servers=4, room=2)],
)
@pytest.mark.replay
def test_each_rule_of_a_larger_shop_by_itself(shop):
    run, exact = psq.simulate(shop, 3, 0.5, customers=200_000), psq.solve(shop, 3, 0.5)
    for name in (*NAMES, "lost"):
        ours, truth = getattr(run, name), getattr(exact, name)
        assert abs(ours.mean - truth) <= 1.7 * half_width(ours) <= 0.15 * truth, name


@pytest.mark.parametrize(
    ("stage1", "variance"),
    [(1 / 15, 0), (stats.gamma(4, scale=1 / 60), 4 / 3600), (stats.uniform(0, 2 / 15), 1 / 675)],
)
@pytest.mark.replay
def test_no_shelf_is_pollaczek_khinchine(stage1, variance):
    L = psq.simulate(
        Shop(), 0, 0, customers=400_000, durations={"stage1": stage1, "stage2": 1 / 30}
    ).L
    assert abs(L.mean - oracles.pollaczek_khinchine(8, 0.1, variance)) < 1.5 * half_width(L) < 0.12


@pytest.mark.parametrize(
    ("shop", "steady"), [(Shop(lam=6), False), (Shop(lam=6), True), (CRAMPED, True)]
)
@pytest.mark.replay
def test_against_simpy(shop, steady):
    times, durations, gap = exponential_times(shop, 1, seed=5), {}, 1 / shop.lam
    if steady:
        rng = random.Random(6)
        durations = {"shelf_life": 0.5, "prepare": 0.08, "arrival": stats.gamma(2, scale=gap / 2)}
        durations |= {"finish": stats.uniform(0, 0.06), "stage1": 0.07, "stage2": 0.02}
        times = {key: lambda time=time: time for key, time in durations.items()}
        times |= {
            "arrival": lambda: rng.gammavariate(2, gap / 2),
            "finish": lambda: rng.uniform(0, 0.06),
        }
    theta = None if steady else 1
    run = psq.simulate(shop, 4, theta, customers=60_000, seed=2, durations=durations)
    for name, value in SimPyShop(shop, 4, times, 60_000).measures.items():
        ours = getattr(run, name)
        assert abs(ours.mean - value) <= 2.2 * half_width(ours) <= 0.12 * value, name


def test_a_clockwork_shop_by_hand():
    # Each hour: served by 0.125, then PSs made at 0.375 and 0.875, the first spoiling at 0.625.
    durations = {"arrival": 1, "finish": 0.125, "prepare": 0.25, "shelf_life": 0.25}
    run = psq.simulate(Shop(), 1, customers=2001, durations=durations)
    assert [getattr(run, name).mean for name in NAMES] == pytest.approx([0.125, 0.125, 0.375, 1, 1])
    assert run.customers == 2001
    assert run.cost(psq.Costs()).mean == pytest.approx(0.375 + 0.01875 + 1.5 + 0.1 / 4.1)


def test_of_two_makers_the_one_who_began_last_stops():
    """Two servers, a shelf of 2, and 5 minutes for a PS. Customers come at 6, 7 and 8."""
    counter = Counter(Shop(servers=2), 0, Log([], [], [], [], []))
    counter.target, counter.ready, counter.spoils = 2, lambda now: now + 5, lambda now: now + 100
    counter.serve([(6, True, 0.5, 9), (7, True, 0.5, 9), (8, False, 0.5, 2)])
    counter.wait(20)
    # One PS was begun at 6, and goes on. That begun at 7.5 is dropped at 8, and begun again at 10.
    assert counter.log.made == [5, 5, 11, 15]


def test_a_customer_who_leaves_makes_room_for_one_who_comes_at_that_instant():
    def lost(stage1):
        times = {"arrival": 0.3, "stage1": stage1, "stage2": 0.1}
        return psq.simulate(Shop(room=1), 0, 0, customers=2000, durations=times).lost.mean

    assert (lost(0.2), lost(0.2001)) == (0, 0.5)


@pytest.mark.parametrize("unit", [60, 7, 3600, 0.3])
@pytest.mark.parametrize(
    ("times", "n"),
    [
        ((6, 4, 2, 3, 2, 240), 1),  # with a PS, the next is finished just as a customer comes
        ((6, 1, 2, 3, 2, 3), 1),  # a PS spoils just as a customer comes
        (([4, 6, 9], [1, 2], [1, 2], 3, [1, 2], [5, 12]), 3),
    ],
)
@pytest.mark.parametrize("shop", [Shop(), Shop(servers=2, room=2, fresh_share=0.3)])
@pytest.mark.replay
def test_simultaneous_events_keep_their_order_in_any_unit(shop, times, n, unit):
    def run(unit):  # in whole minutes the arithmetic is exact
        durations = {key: np.divide(time, unit) for key, time in zip(TIMES, times, strict=True)}
        found = psq.simulate(shop, n, customers=20_000, durations=durations)
        return found.eta.mean, found.L.mean, found.Sq.mean, found.theta_bar.mean / unit

    assert run(unit) == pytest.approx(run(1), rel=1e-8)


@pytest.mark.parametrize(
    ("prepare", "life", "eta"), [(1, 240, 1), (1.000001, 240, 0), (0.75, 0.25, 0)]
)
@pytest.mark.replay
def test_at_one_instant_work_ends_then_a_ps_spoils_then_a_customer_comes(prepare, life, eta):
    # Either service leaves one idle minute in six.
    times = zip(TIMES, (6, prepare, 5, 3, 2, life), strict=True)
    run = psq.simulate(Shop(), 1, customers=100_000, durations={k: t / 60 for k, t in times})
    assert run.eta.mean == eta


@pytest.mark.parametrize(
    ("law", "mean", "variance"),
    [
        (stats.poisson(1, loc=0.9), 1.9, 1),
        (stats.binom(4, 0.5, 0.25), 2.25, 1),
        (stats.rv_discrete(values=([0.5, 2.5], [0.75, 0.25])), 1, 0.75),
        (stats.rv_discrete(values=([0.5, 2.5], [0.75, 0.25]))(loc=0.2), 1.2, 0.75),
        (stats.rv_histogram(([1, 1], [0, 1, 2]), density=False), 1, 1 / 3),
        ([1, 1, 4], 2, 2),
        (np.array([0.5, 1.5]), 1, 0.25),
        (stats.Uniform(a=1, b=3), 2, 1 / 3),
        (2 * stats.Uniform(a=0, b=1) + 1, 2, 1 / 3),
        (stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=1, b=2)]), 1, 1 / 3),
        (stats.make_distribution(stats.gamma)(a=2), 2, 2),
    ],
)
def test_a_law_is_drawn_as_it_is(law, mean, variance):
    time = all_times(Shop(), 0, {"stage1": law})["stage1"]
    draws = time.draw(np.random.default_rng(0), 100_000)
    assert (time.mean, time.spread) == pytest.approx((mean, variance / mean**2))
    assert (draws.mean(), draws.var()) == pytest.approx((mean, variance), rel=0.03)


def test_the_seed_alone_decides():
    def run(seed):
        return psq.simulate(
            Shop(), 3, 0.2, customers=20_000, seed=seed, durations={"finish": stats.expon(0, 0.03)}
        )

    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    assert run(1) == run(1) != run(2)
    assert before == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002


def test_one_seed_narrows_a_difference():
    a, b = (psq.simulate(Shop(), n, 0.25, customers=50_000).L for n in (4, 5))
    exact = psq.solve(Shop(), 4, 0.25).L - psq.solve(Shop(), 5, 0.25).L
    assert abs((a - b).mean - exact) < 1.5 * half_width(a - b) < half_width(a) / 2


def test_a_run_too_short_for_its_load_warns():
    with pytest.warns(UserWarning, match="too few for a load of 0.99"):
        psq.simulate(Shop(lam=9.9), 5, 0.25, customers=5000)


@pytest.mark.parametrize(
    ("case", "customers", "cause"),
    [
        (lognormal(2), 20_000, "spread"),
        (lognormal(3, lam=3), 200_000, "spread"),
        (exponential(50, 0), 10_000, "shelf of 50"),
    ],
)
def test_so_does_one_too_short_for_its_times_or_its_shelf(case, customers, cause):
    with pytest.warns(UserWarning, match=f"{cause}.*Use at least"):
        psq.simulate(**case[0], customers=customers)


@pytest.mark.filterwarnings("error")
def test_the_papers_shop_is_not_warned_and_the_length_that_a_warning_names_is_enough():
    for n in (0, 5, 20):
        assert enough_customers(Shop(), n, all_times(Shop(), 0.25, None)) < 200_000
    with pytest.warns(UserWarning, match="Use at least") as warned:
        psq.simulate(Shop(), 5, 0.25, customers=100)
    psq.simulate(Shop(), 5, 0.25, customers=int(str(warned[0].message).split()[-1][:-1]))


@pytest.mark.parametrize(
    ("shop", "too_few", "enough"),
    [
        (Shop(), 21_333, 188_000),
        (Shop(lam=9, alpha=30), 36_000, 9e6),
        (Shop(lam=12, alpha=30, beta=60, room=30), 200_000, 10e6),
    ],
)
def test_a_shelf_that_seldom_runs_out_needs_a_long_run(shop, too_few, enough):
    """At `too_few`, L is covered 80, 49 and 58 times in 100. `enough` is from another program."""
    for given in ({"theta": 0.05}, {"durations": {"shelf_life": 20}}):
        with warnings.catch_warnings(action="error"), pytest.raises(UserWarning) as warned:
            psq.simulate(shop, 20, customers=too_few, **given)
        assert float(str(warned.value).split()[-1][:-1]) == pytest.approx(enough, rel=0.03)


def test_so_does_a_shelf_that_is_seldom_stocked_but_not_one_that_never_changes():
    def needed(shop):
        return enough_customers(shop, 5, all_times(shop, 0, None))

    assert needed(Shop(lam=14, room=20)) > 1e6
    assert needed(Shop(alpha=0)) == needed(Shop(fresh_share=1)) < 20_000


@pytest.mark.parametrize(
    ("shop", "n", "theta", "customers", "words"),
    [
        (Shop(lam=20, room=8), 5, 0.25, 30_000, "interval for Sq may .* Use at least 29"),
        (Shop(lam=20, room=8), 5, 0.25, 100, "interval for L and for Sq may"),
        (Shop(), 20, 0.05, 100_000, "interval for L may"),
    ],
)
def test_the_warning_says_which_measure_needs_the_longer_run(shop, n, theta, customers, words):
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match=words):
        psq.simulate(shop, n, theta, customers=customers)


def test_the_cumulants_of_a_chain_with_two_states():
    """They are the derivatives at 0 of the largest eigenvalue of Q + s·diag(f)."""
    a, b = 2, 5

    def growth(s):
        return (s - a - b + mpmath.sqrt((s + a - b) ** 2 + 4 * a * b)) / 2

    found = cumulants(sparse.coo_array([[0.0, a], [b, 0]]), np.array([0.0, 1]))
    assert found == pytest.approx([float(mpmath.diff(growth, 0, k)) for k in (1, 2, 3)], rel=1e-8)


@pytest.mark.parametrize("simulate", [psq.simulate, psq.day.simulate])
def test_a_theta_that_disagrees_with_the_shelf_life_is_refused(simulate):
    given = (Shop(lam=2), 2) if simulate is psq.simulate else (Shop(), [2], [2])
    brief = {"customers": 2000} if simulate is psq.simulate else {"days": 20}
    with pytest.raises(ValueError, match=r"theta = 5 disagrees.*mean life of 4\."):
        simulate(*given, theta=5, durations={"shelf_life": 4}, **brief)
    with warnings.catch_warnings(action="error"):
        for theta, life in [(0.25, 4), (0.33, 3), (0.25, [3, 5]), (None, 4)]:
            simulate(*given, theta=theta, durations={"shelf_life": life}, **brief)
        simulate(*given, theta=0, **brief)


def test_a_number_subtracts_from_an_estimate_and_the_other_way_round():
    run = psq.simulate(Shop(lam=4), 2, 0.25, customers=2000)
    W, exact = run.W, psq.solve(Shop(lam=4), 2, 0.25).W
    for number in (exact, np.float64(exact)):
        assert astuple(W - number)[:3] == (W.mean - exact, W.low - exact, W.high - exact)
        assert astuple(number - W)[:3] == (exact - W.mean, exact - W.high, exact - W.low)
    assert (W - 1 - W).mean == pytest.approx(-1)
    with pytest.raises(TypeError, match="unsupported operand"):
        W - "1"


def test_arrivals_with_no_variance_never_settle():
    with pytest.warns(UserWarning, match="No run is enough"):
        psq.simulate(Shop(), 0, 0, customers=100, durations={"arrival": stats.invweibull(1.5)})


@pytest.mark.replay
@pytest.mark.parametrize("name", ["lognormal, CV 2, λ = 3", "the paper's, n = 5"])
def test_the_shortest_run_that_is_not_warned_covers(name):
    case, _ = CASES[name]
    counts, warned = covered(*case, shortest_unwarned(case[0]), seeds=40)
    assert not warned
    assert min(counts.values()) >= 33  # 37, less two and a half standard deviations


@pytest.mark.replay
@pytest.mark.parametrize("rule", [by_memory, enough_customers])
def test_a_shelf_of_50_that_never_spoils_covers_or_warns(rule):
    """Its stock wanders slowly, and its queue comes in rare long spells."""
    case, _ = CASES["the paper's, n = 50, θ = 0"]
    counts, warned = covered(*case, shortest_unwarned(case[0], rule), seeds=20)
    assert warned == (rule is by_memory)
    assert warned or min(counts.values()) >= 16  # 18.5, less two standard deviations


def test_what_was_never_seen_gets_an_interval_unless_it_cannot_happen():
    roomy, stocked = Shop(lam=4, room=14), Shop(lam=1, alpha=100)
    lost = psq.simulate(roomy, 2, 0.25, customers=5000).lost
    assert lost.low == lost.mean == 0 < psq.solve(roomy, 2, 0.25).lost < lost.high < 0.01
    run = psq.simulate(stocked, 4, 1e-6, customers=5000)
    exact = psq.solve(stocked, 4, 1e-6)
    assert run.theta_bar.mean == 0 < exact.theta_bar < run.theta_bar.high < 0.01
    assert 0.99 < run.eta.low < exact.eta < run.eta.mean == 1
    never = psq.simulate(Shop(lam=4), 0, 0.25, customers=5000)
    assert (never.lost.high, never.theta_bar.high, never.eta.high) == (0, 0, 0)

    day = roomy, [2, 4], [2, 2], 0
    days = psq.day.simulate(*day, days=400)
    assert days.lost.mean == days.spoiled.high == 0 < psq.day.solve(*day).lost < days.lost.high


@pytest.mark.parametrize("unit", ["Y", "M", "W", "D", "h", "m", "s", "ms", "us", "ns", "ps"])
def test_time_spans_are_refused_in_every_unit(unit):
    spans = np.array([3, 5], dtype=f"timedelta64[{unit}]")
    for given in (spans, list(spans), spans[0], timedelta(minutes=4), [timedelta(minutes=4)]):
        with pytest.raises(TypeError, match=r"'prepare'.* must be .*timedelta"):
            psq.simulate(Shop(), 5, 0.25, durations={"prepare": given})
    with pytest.raises(TypeError, match=r"^period must be .*timedelta"):
        psq.day.solve(Shop(), [4], [1], 0.25, period=spans[0])


def test_a_law_cut_at_zero_may_start_a_rounding_below_it():
    laws = (stats.truncnorm(-m / 0.007, np.inf, m, 0.007) for m in np.arange(1, 90) / 1000)
    law = next(law for law in laws if law.support()[0] < 0)
    assert all_times(Shop(), 0, {"stage1": law})["stage1"].mean == law.mean()


def test_the_given_times_decide_stability():
    assert psq.simulate(Shop(lam=12), 0, 0, customers=5000, durations={"stage1": 0.01}).L.high < 2


@pytest.mark.parametrize(
    ("durations", "error", "message"),
    [
        ({"stage1": 0.1}, ValueError, "unstable.* load of 1.06667.* below 7.5"),
        ({"arrival": stats.expon(scale=0.1)}, ValueError, "unstable.* load of 1,"),
        ({"finish": stats.norm(1, 0.01)}, ValueError, "'finish'.* norm can go negative"),
        ({"prepare": -1}, ValueError, "'prepare'.* not -1"),
        ({"arrival": 0}, ValueError, "'arrival'.* above 0"),
        ({"stage1": stats.pareto(1.5, scale=0.01)}, ValueError, "finite variance"),
        ({"stage1": stats.invweibull(1.5, scale=0.01)}, ValueError, "finite variance"),
        ({"stage1": stats.uniform(-1e-6, 0.1)}, ValueError, "can go negative"),
        ({"arrival": stats.pareto(0.5)}, ValueError, "mean inf"),
        ({"stage1": stats.gamma(-1)}, ValueError, "invalid parameters"),
        ({"shelflife": 4}, ValueError, "Did you mean 'shelf_life'"),
        ({"prepare": 0, "shelf_life": 0}, ValueError, "inf events"),
        ({"stage1": stats.expon}, TypeError, "frozen"),
        ({"stage1": stats.Uniform}, TypeError, "frozen"),
        ({"stage1": stats.Normal()}, ValueError, "can go negative"),
        ({"stage1": []}, ValueError, "at least one time"),
        ({"stage1": [0.1, -1]}, ValueError, r"'stage1'\]\[1\].* not -1"),
        ({"stage1": np.ones((2, 2))}, TypeError, "flat list"),
        ({"stage1": True}, TypeError, "not True"),
        ([4], TypeError, "durations must be a dict"),
    ],
)
def test_refusals(durations, error, message):
    with pytest.raises(error, match=message):
        psq.simulate(Shop(), 5, None if "shelf_life" in durations else 0.25, durations=durations)


def test_by_default_a_run_is_as_long_as_it_needs_to_be(monkeypatch):
    monkeypatch.setattr(simulation, "simulate_checked", lambda shop, n, times, count, seed: count)
    assert psq.simulate(Shop(), 5, 0.25) == 200_000
    busy = Shop(lam=9.9)
    assert (
        psq.simulate(busy, 5, 0.25) == enough_customers(busy, 5, all_times(busy, 0.25, None)) > 3e6
    )
    with pytest.raises(ValueError, match=r"load of 0\.999.*the limit by default is 50,000,000"):
        psq.simulate(Shop(lam=9.99), 5, 0.25)
