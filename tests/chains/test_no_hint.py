"""`solve_moves` finds by itself where the moves repeat, and what lies above a cut."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import scipy

import psq
from tests.chains.test_moves import by_products
from tests.conftest import assert_close
from tests.models import EMPTY, Phased, Queue, birth_and_death, papers


def one_server(up, down, hint=None):
    return psq.solve_moves(birth_and_death(lambda q: up, down), Queue(0), hint)


@pytest.mark.parametrize("hint", [None, 2])
@pytest.mark.parametrize(
    ("up", "down", "mean"),
    [
        (8, lambda q: 20 if 10 <= q < 20 else 10, 2.951992431),
        (8, lambda q: 5 if q % 5 == 0 else 10, 11.07095750),
        (3, lambda q: 2 if 40 <= q < 200 else 10, 197.4285701),
        (5, lambda q: 0.01 * q + (10 if q < 50 else 2), 300),
    ],
)
def test_rules_that_change_far_up(up, down, mean, hint):
    assert_close(one_server(up, down, hint).mean("customers"), mean, 1e-9)


def caught(q):
    try:
        return [10] * 40 + [2] * 160 + [10] * (q - 199)
    except TypeError:
        return [10] * 1000


@pytest.mark.parametrize("hint", [None, 2])
@pytest.mark.parametrize(
    "is_slow",
    [
        lambda q: q in range(40, 200),
        lambda q: q in set(range(40, 200)),
        lambda q: q < 200 and q >= 40,
        lambda q: abs(q - 119.5) < 80,
        lambda q: 1 <= q / 40 < 5,
        lambda q: 1 <= q // 40 < 5,
        lambda q: 1600 <= q**2 < 40_000,
        lambda q: 40 <= float(q) < 200,
        lambda q: np.clip(q, 40, 199) == q,
        lambda q: np.digitize(q, [40, 200]) == 1,
        lambda q: Fraction(q, 40) >= 1 > Fraction(q, 200),
        lambda q: isinstance(q, int) and 40 <= q < 200,
        lambda q: type(q) is int and 40 <= q < 200,
        lambda q: f"{q:03}" >= "040" and len(str(q)) < 4 and f"{q:03}" < "200",
        lambda q: caught(q)[q] == 2,
        cache(lambda q: 40 <= q < 200),
    ],
)
def test_a_slow_band_is_found_however_it_is_written(is_slow, hint):
    steady = one_server(3, lambda q: 2 if is_slow(q) else 10, hint)
    assert_close(steady.mean("customers"), 197.4285701, 1e-9)


@pytest.mark.parametrize(
    "down",
    [lambda q: 5 * min(q, 2), lambda q: 10 - 5 * max(2 - q, 0), lambda q: np.minimum(5 * q, 10)],
)
def test_moves_that_repeat_are_solved_at_a_load_that_no_cut_could_take(down):
    rho = 1 - 1e-7
    assert_close(one_server(10 * rho, down).mean("customers"), 2 * rho / (1 - rho**2), 1e-6)


def test_a_hint_is_checked_as_far_up_as_the_queue_goes():
    def down(q):
        return {1: 5, 900: 0.5}.get(q, 10)

    law = by_products(lambda q: 9.9, down, 6000)
    assert_close(one_server(9.9, down, hint=2).mean("customers"), law @ range(6001), 1e-9)


@pytest.mark.parametrize("wakes_at", [1, 10, 20, 30, 400])
def test_a_server_who_wakes_at_just_one_level(wakes_at):
    def moves(x):
        q, server = x
        yield "arrives", 5, Phased(q + 1, "awake" if q + 1 == wakes_at else server)
        yield "leaves", 10 * (server == "awake"), Phased(q - 1, "awake" if q > 1 else "asleep")

    for hint in (None, 2):
        steady = psq.solve_moves(moves, Phased(0, "asleep"), hint)
        found = steady.mean("customers"), steady.mean(lambda x: x.customers == 0)
        assert_close(found, [1 + (wakes_at - 1) / 2, 0.5 / wakes_at], 1e-10)


@pytest.mark.parametrize("is_long", [lambda q: q > 40, lambda q: q // 41 > 0])
@pytest.mark.parametrize("down", [lambda q: 38, lambda q: 38 + 2 * q])
def test_a_tiny_mean_has_its_digits(down, is_long):
    law = by_products(lambda q: 8, down, 120)
    assert law[41:].sum() < 1e-27
    assert_close(one_server(8, down).mean(lambda x: is_long(x.customers)), law[41:].sum(), 1e-7)


def test_so_has_the_rate_of_a_move_that_is_hardly_ever_made():
    def moves(x):
        yield from birth_and_death(lambda q: 8, lambda q: 38 + 2 * q)(x)
        if x.customers >= 70:
            yield "complains", 1, x

    law = by_products(lambda q: 8, lambda q: 38 + 2 * q, 120)
    assert_close(psq.solve_moves(moves, Queue(0)).rate("complains"), law[70:].sum(), 1e-7)


def test_the_mean_of_a_line_or_a_condition_needs_no_sum_to_the_end():
    steady, rho = one_server(1 - 1e-7, lambda q: 1), 1 - 1e-7
    assert_close(steady.mean(lambda x: max(x.customers - 1, 0)), rho**2 / (1 - rho), 1e-7)
    assert_close(steady.mean(lambda x: x.customers > 40), rho**41, 1e-7)
    assert steady.mean(lambda x: x.customers < 0) == 0
    assert_close(one_server(1, lambda q: 2).mean(lambda x: x.customers**2), 3, 1e-12)


@pytest.mark.parametrize("start", [EMPTY, EMPTY._replace(customers=3, server="stage 1")])
def test_a_shop_that_no_one_comes_to_comes_to_rest(start):
    def moves(x):
        for name, rate, target in papers(psq.Shop(), 4, 0)(x):
            yield name, 0 if name == "arrives" else rate, target

    steady = psq.solve_moves(moves, start)
    assert (steady.mean("customers"), steady.mean("shelf"), steady.rate("arrives")) == (0, 4, 0)


def test_but_an_empty_shop_whose_moves_were_forgotten_is_named():
    def moves(x):
        if x.phase != "Idle":
            yield "arrives", 1, Phased(x.customers + 1, "busy")
            yield "leaves", 2 * x.customers, Phased(0, "Idle")

    with pytest.raises(ValueError, match=r"phase='Idle'\) is a state with no way out"):
        psq.solve_moves(moves, Phased(0, "idle"))


@pytest.mark.parametrize("kind", [float, Decimal, Fraction, np.float32])
@pytest.mark.parametrize(("down", "mean"), [(lambda q: 2, 1), (lambda q: 2 * q, 0.5)])
def test_numbers_of_other_kinds_will_do(kind, down, mean):
    moves = birth_and_death(lambda q: kind(1), lambda q: kind(1) * down(q))
    steady = psq.solve_moves(moves, Queue(0.0))
    assert_close([steady.mean("customers"), steady.mean(lambda x: x[0] * 1)], [mean, mean], 1e-10)
    assert type(next(iter(steady.probabilities)).customers) is int


def test_a_phase_may_be_bounded_by_the_level_alone():
    def moves(x):  # two queues in a row, of which the first holds `phase` customers
        yield "arrives", 1, Phased(x.customers + 1, x.phase + 1)
        yield "goes on", 3 * (x.phase > 0), Phased(x.customers, x.phase - 1)
        yield "leaves", 4 * (x.customers > x.phase), Phased(x.customers - 1, x.phase)

    assert_close(psq.solve_moves(moves, Phased(0, 0)).mean("customers"), 1 / 2 + 1 / 3, 1e-10)


def test_a_finite_population_and_a_room_that_is_never_filled():
    steady = psq.solve_moves(birth_and_death(lambda q: 60 - q, lambda q: 2 * q), Queue(0))
    assert_close(steady.mean("customers"), 20, 1e-11)
    steady = psq.solve_moves(birth_and_death(lambda q: q != 10**9, lambda q: 2), Queue(0))
    assert_close(steady.mean("customers"), 1, 1e-11)


def random_rule(rng):
    """Return a factor on the rate of service, as a function of the level."""
    low, high = sorted(rng.integers(2, 300, 2).tolist())
    factor = float(np.exp(rng.uniform(-2.5, 1)))
    every = int(rng.integers(2, 40))
    table = dict.fromkeys(range(low, high), factor)
    rules = [
        lambda q: factor if low <= q < high else 1,
        lambda q: table.get(q, 1),
        lambda q: max(factor, 0.7) if q >= low else 1,
        lambda q: factor if q == low else 1,
        lambda q: max(factor, 0.5) if q % every == 0 else 1,
        lambda q: factor if q < high and q % every < every / 2 else 1,
        lambda q: 1 + min(q, high) / low,
        lambda q: 1 + 0.01 * max(q - low, 0),
    ]
    return rules[rng.integers(len(rules))]


def by_level_reduction(up, down, switches, top=900):
    """Return the law by level and phase, from R(q) for each level in turn, downward."""
    Rs, returns = [], np.zeros_like(switches)
    for q in range(top, 0, -1):
        within = switches + returns
        np.fill_diagonal(within, 0)
        Rs.append(np.diag(up) @ np.linalg.inv(np.diag(within.sum(axis=1) + down(q)) - within))
        returns = Rs[-1] @ np.diag(down(q))
    within = switches + returns
    p = scipy.linalg.null_space((within - np.diag(within.sum(axis=1))).T, rcond=1e-9)[:, 0]
    laws, logs = [p / p.sum()], [0.0]
    for R in reversed(Rs):
        p = laws[-1] @ R
        laws.append(p / p.sum())
        logs.append(logs[-1] + math.log(p.sum()))
    law = np.exp(np.array(logs) - max(logs))[:, None] * laws
    return law / law.sum()


@pytest.mark.parametrize("seed", range(60))
def test_random_bands_thresholds_and_periods(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 4))
    up, speed = rng.uniform(1, 3, size), rng.uniform(13, 20, size)
    switches = rng.uniform(0.2, 3, (size, size)) * (1 - np.eye(size))
    first, second = random_rule(rng), random_rule(rng)

    def down(q):
        return speed * first(q) * second(q)

    def moves(x):
        q, phase = x
        yield "arrives", up[phase], Phased(q + 1, phase)
        yield "leaves", q and speed[phase] * first(q) * second(q), Phased(q - 1, phase)
        for other in range(size):
            yield "switches", switches[phase, other], Phased(q, other)

    law = by_level_reduction(up, down, switches)
    assert law[-1].sum() < 1e-30
    for hint in (None, int(rng.integers(0, 5))):
        steady = psq.solve_moves(moves, Phased(0, 0), hint)
        found = steady.mean("customers"), steady.mean(lambda x: x.customers > 25)
        assert_close(found, [law.sum(axis=1) @ range(len(law)), law[26:].sum()], 1e-7)
