"""`solve_moves`, against closed forms, the paper's own solver and dense solves."""

import math

import numpy as np
import pytest

import psq
from psq import Shop
from psq.chains import walk
from tests.conftest import assert_close
from tests.models import EMPTY, Counter, Phased, Queue, birth_and_death, papers

TWO_SERVERS = birth_and_death(lambda i: 8, lambda i: 5 * min(i, 2))
both_ways = pytest.mark.parametrize("repeats_from", [None, 2])


def by_products(up, down, top):
    """Return a birth-and-death chain's law, from detailed balance."""
    logs = np.cumsum([0, *(math.log(up(i) / down(i + 1)) for i in range(top))])
    p = np.exp(logs - logs.max())
    return p / p.sum()


def by_a_dense_solve(moves, start, top):
    """Return the law of the chain in which no move passes a level."""
    states, rates = [start], {}
    for state in states:
        for _, rate, target in moves(state):
            if rate and target[0] <= top:
                if target not in states:
                    states.append(target)
                place = states.index(state), states.index(target)
                rates[place] = rates.get(place, 0) + rate
    Q = np.zeros((len(states), len(states)))
    Q[tuple(zip(*rates, strict=True))] = list(rates.values())
    Q -= np.diag(Q.sum(axis=1))
    Q[:, 0] = 1
    return dict(zip(states, np.linalg.solve(Q.T, np.eye(len(Q))[0]), strict=True))


def assert_law(s, law):
    found = [s.probabilities.get(state, 0) for state in law]
    np.testing.assert_allclose(found, list(law.values()), rtol=1e-8, atol=1e-11)
    assert_close(s.mean("customers"), sum(p * state[0] for state, p in law.items()), 1e-8)


@pytest.mark.parametrize("repeats_from", [None, 2, 3, 150])
@pytest.mark.parametrize("start", [0, 40])
def test_two_servers(repeats_from, start):
    s = psq.solve_moves(TWO_SERVERS, Queue(start), repeats_from)
    found = s.mean("customers"), s.mean(lambda x: x.customers > 2), s.rate("leaves")
    assert_close(found, [40 / 9, 128 / 225, 8], 1e-11)
    assert_close([s.probabilities[Queue(0)], sum(s.probabilities.values())], [1 / 9, 1], 1e-11)
    assert_close(s.mean(lambda x: x.customers == 7), 2 / 9 * 0.8**7, 1e-11)
    assert list(s.probabilities) == sorted(s.probabilities)
    assert repr(s) == "<steady state: mean customers 4.44444; moves 'arrives', 'leaves'>"


@both_ways
@pytest.mark.parametrize(
    ("shop", "n", "theta"),
    [(Shop(), 5, 0.25), (Shop(), 0, 0), (Shop(alpha=0), 3, 0), (Shop(lam=0.01, alpha=1e9), 40, 5)],
)
def test_the_papers_moves_give_the_papers_measures(shop, n, theta, repeats_from):
    s = psq.solve_moves(papers(shop, n, theta), EMPTY, repeats_from)
    true = psq.solve(shop, n, theta)
    found = s.mean("customers"), s.mean("shelf"), s.rate("makes"), s.rate("spoils")
    assert_close(found, [true.L, true.Sq, true.alpha_bar, true.theta_bar], 1e-10)
    assert_close(s.mean(lambda x: x.server == "PS"), true.S - true.Sq, 1e-9)


def test_a_field_and_a_rate_need_no_sum_over_the_levels():
    shop = Shop(lam=9.999999)
    s = psq.solve_moves(papers(shop, 5, 0.25), EMPTY, 2)
    true = psq.solve(shop, 5, 0.25)
    assert_close([s.mean("customers"), s.rate("spoils")], [true.L, true.theta_bar], 1e-7)
    with pytest.raises(ValueError, match="too long to go through level by level"):
        s.mean(lambda x: x.customers**2)


@pytest.mark.parametrize(
    ("up", "down", "top"),
    [
        (lambda i: 300, lambda i: i, 700),  # it piles up at every low cut
        (lambda i: 20, lambda i: 5 + 2 * (i - 1), 100),  # impatience
        (lambda i: 9 * (i < 12), lambda i: 5, 12),  # a room
        (lambda i: 9 * (i != 700), lambda i: 5, 700),
        (lambda i: 3 / math.factorial(i), lambda i: 1, 30),
        (lambda i: 30 * math.exp(-i), lambda i: 1, 30),
        (lambda i: 1 if i < 100 else 9 * (i < 300), lambda i: 3, 300),  # a second mode, far up
        (lambda i: ([1] * 100 + [9] * 200 + [0])[i], lambda i: 3, 300),
    ],
)
def test_rates_that_depend_on_the_level(up, down, top):
    s = psq.solve_moves(birth_and_death(up, down), Queue(0))
    assert_law(s, dict(zip(map(Queue, range(top + 1)), by_products(up, down, top), strict=True)))


@pytest.mark.parametrize("rare", [1e-5, 1e-9, 1e-11, 1e-14, 1e-40])
@pytest.mark.parametrize("room", [3, 80])
def test_a_chain_that_seldom_passes_between_its_two_parts(rare, room):
    def moves(x):
        yield "arrives", 1.1 * (x.customers < room), x._replace(customers=x.customers + 1)
        yield "leaves", 2.3 * (x.customers > 0), x._replace(customers=x.customers - 1)
        yield "switches", rare * (3 if x.phase else 1), x._replace(phase=1 - x.phase)

    assert_close(psq.solve_moves(moves, Phased(0, 0)).mean("phase"), 0.25, 1e-7)


def test_a_move_that_changes_nothing_is_counted_and_one_with_no_rate_exists():
    def moves(x):
        yield "balks" if x.customers == 3 else "joins", 2, Queue(min(x.customers + 1, 3))
        yield "leaves", 2 * (x.customers > 0), Queue(x.customers - 1)
        yield "complains", 0, None

    for repeats_from in (None, 9):
        s = psq.solve_moves(moves, Queue(0), repeats_from)
        assert_close([s.rate("balks"), s.rate("joins"), s.rate("complains")], [0.5, 1.5, 0], 1e-12)
        assert (s.rate("spoils", default=0), len(s.probabilities)) == (0, 4)


def batches(x):
    yield "arrive", 1, Queue(x.customers + 3)
    yield "a coach arrives", 1e-4, Queue(x.customers + 100)
    yield "leaves", 9 * (x.customers > 0), Queue(x.customers - 1)


def test_batches():
    work, second = 3 + 1e-2, 9 + 1  # the rate of customers, and of a batch's size squared
    L = (second + work) / (2 * (9 - work))
    assert_close(psq.solve_moves(batches, Queue(0)).mean("customers"), L, 1e-10)


def test_retrials():
    def moves(x):
        yield "arrives", 3, Phased(x.customers + x.phase, 1)
        yield "retries", 0.5 * x.customers * (not x.phase), Phased(x.customers - 1, 1)
        yield "leaves", 4 * x.phase, Phased(x.customers, 0)

    orbit = 0.75 / 0.25 * (0.75 + 3 / 0.5)
    assert_close(psq.solve_moves(moves, Phased(0, 0)).mean("customers"), orbit, 1e-10)


@pytest.mark.parametrize(("wakes_at", "repeats_from"), [(25, None), (25, 25), (200, None)])
def test_a_server_who_sleeps_until_many_wait(wakes_at, repeats_from):
    def moves(x):
        i, server = x
        yield "arrives", 1, Phased(i + 1, "awake" if i + 1 >= wakes_at else server)
        yield "leaves", 2 * (server == "awake"), Phased(i - 1, "awake" if i > 1 else "asleep")

    s = psq.solve_moves(moves, Phased(0, "asleep"), repeats_from)
    assert_close(s.mean("customers"), 1 + (wakes_at - 1) / 2, 1e-10)


def test_a_server_whom_only_an_arrival_wakes_is_no_trap_at_the_cut():
    def moves(x):
        yield "arrives", 1, Phased(x.customers + 1, "awake")
        if x.phase == "awake" and x.customers:
            yield "leaves", 4, Phased(x.customers - 1, "awake")
            yield "nods off", 1, Phased(x.customers, "asleep")

    cut_off, repeating = (psq.solve_moves(moves, Phased(0, "awake"), k) for k in (None, 1))
    assert_law(cut_off, repeating.probabilities)


@both_ways
def test_a_phase_that_first_appears_many_levels_up(repeats_from):
    def moves(x):  # the phase counts arrivals in a row
        yield "arrives", 3, Phased(x.customers + 1, min(x.phase + 1, 9))
        yield "leaves", (2 if x.phase == 9 else 8) * (x.customers > 0), Phased(x.customers - 1, 0)

    s = psq.solve_moves(moves, Phased(0, 0), repeats_from)
    assert_law(s, by_a_dense_solve(moves, Phased(0, 0), 45))


@pytest.mark.parametrize("seed", range(12))
def test_random_chains(seed):
    rng = np.random.default_rng(seed)
    phases = rng.integers(1, 5)
    rates = rng.random((3, 3, phases, phases)) * (rng.random((3, 3, phases, phases)) < 0.5)
    rates[:, 2, :, 0] += 0.1
    rates[:, 0, :, 0] += 4 * rates[:, 2].sum(axis=-1)
    rates[0, 0] = 0

    def moves(x):
        for (step, phase), rate in np.ndenumerate(rates[min(x.customers, 2), :, x.phase]):
            yield f"step {step - 1}", rate, Phased(x.customers + step - 1, phase)

    law = by_a_dense_solve(moves, Phased(0, 0), 25)
    for repeats_from in (None, 2):
        s = psq.solve_moves(moves, Phased(0, 0), repeats_from)
        assert_law(s, law)
        assert_close(s.rate("step 1"), s.rate("step -1"), 1e-10)


@both_ways
def test_a_start_that_is_left_for_good(repeats_from):
    s = psq.solve_moves(papers(Shop(alpha=0), 3, 0.1), Counter(0, 3, "idle"), repeats_from)
    assert_close(s.mean("customers"), psq.solve(Shop(), 0, 0).L, 1e-10)
    assert s.probabilities[Counter(0, 3, "idle")] == s.mean("shelf") == 0


def test_moves_may_come_in_any_order_and_jump_below_the_levels_that_repeat():
    def moves(x):
        listed = [*TWO_SERVERS(x), ("a pair comes", 1 * (x.customers == 0), Queue(2))]
        return listed[::-1] if x.customers % 2 else listed

    assert_law(psq.solve_moves(moves, Queue(0), 2), by_a_dense_solve(moves, Queue(0), 130))


def with_move(*move, at=2):
    return lambda x: [*TWO_SERVERS(x), *([move] if x.customers == at else [])]


@pytest.mark.parametrize("repeats_from", [None, 3])
@pytest.mark.parametrize(
    ("moves", "kind", "why"),
    [
        (with_move("slip", -1, Queue(0)), ValueError, r"'slip' from Queue\(customers=2\).* -1"),
        (with_move("leaves", math.nan, Queue(0)), ValueError, r"'leaves' from .*=2\).* rate nan"),
        (with_move("slip", math.inf, Queue(0)), ValueError, "'slip' from .* rate inf"),
        (with_move("leaves", 1, Queue(-1), at=0), ValueError, r"'leaves' from .*=0\).*below 0"),
        (with_move("leaves", 1, Queue(1.5)), ValueError, "'leaves' from .* not a whole number"),
        (with_move("leaves", 1, 1), ValueError, "'leaves' .* not a named tuple of customers"),
        (with_move("leaves", 1, Queue([1])), ValueError, "'leaves' .* holds a list"),
        (with_move("slip", 1, Phased(1, 0)), ValueError, "'slip' .* not a named tuple of"),
        (with_move(1, Queue(0)), TypeError, r"for Queue\(customers=2\), but each move is a name"),
        (with_move(1, "slip", Queue(0)), TypeError, "each move is a name"),
        (with_move("leaves", "8", Queue(0)), TypeError, "each move is a name"),
        (lambda x: None, TypeError, r"gives nothing for Queue\(customers=0\)"),
        (lambda x: iter(lambda: ("a", 0, x), None), ValueError, "end its loop sooner"),
        (lambda x: [("a", 1 / x.customers, x)], ZeroDivisionError, r"moves of Queue\(customers=0"),
        (
            birth_and_death(lambda i: i < 2, lambda i: i < 2),
            ValueError,
            r"Queue\(customers=2\) is a state with no way out.*'arrives' from Queue\(customers=1",
        ),
    ],
)
def test_a_slip_is_named_by_its_move_and_its_state(moves, kind, why, repeats_from):
    with pytest.raises(kind, match=why):
        psq.solve_moves(moves, Queue(0), repeats_from)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ((TWO_SERVERS, 0), "start must be a named tuple"),
        ((TWO_SERVERS, Queue), "start must be a named tuple"),
        ((TWO_SERVERS, Queue("idle")), "level, customers, is not a whole number"),
        ((TWO_SERVERS, Queue(0), 1.5), "repeats_from must be a whole number"),
    ],
)
def test_a_wrong_argument_is_named(arguments, why):
    with pytest.raises((TypeError, ValueError), match=why):
        psq.solve_moves(*arguments)


@pytest.mark.parametrize(
    ("moves", "hint"),
    [
        (TWO_SERVERS, 0),
        (birth_and_death(lambda i: i < 30, lambda i: 2), 1),
        (birth_and_death(lambda i: 1, lambda i: 2 + (i % 3 == 0)), 1),
        (birth_and_death(lambda i: 8, lambda i: {1: 5}.get(i, 10)), 1),
        (with_move("a coach", 0.1, Queue(50), at=0), 2),
        (lambda x: [*TWO_SERVERS(x), ("all go", 1, Queue(0))], 2),
    ],
)
def test_a_wrong_hint_is_set_aside(moves, hint):
    assert_law(psq.solve_moves(moves, Queue(0), hint), by_a_dense_solve(moves, Queue(0), 200))


def either(first, second):
    """Return a chain that settles, by luck, on one of two queues."""

    def moves(x):
        if x.phase == "new":
            return [("settles", 1, Phased(0, phase)) for phase in "ab"]
        chosen = first if x.phase == "a" else second
        return [(name, rate, Phased(to[0], x.phase)) for name, rate, to in chosen(Queue(x[0]))]

    return moves


@both_ways
@pytest.mark.parametrize("other", [TWO_SERVERS, birth_and_death(lambda i: i < 1, lambda i: 1)])
def test_two_separate_ends_are_refused(other, repeats_from):
    with pytest.raises(ValueError, match=r"two separate ends.*phase='a'.*phase='b'"):
        psq.solve_moves(either(TWO_SERVERS, other), Phased(0, "new"), repeats_from)


def test_a_name_that_does_not_exist_is_answered_with_those_that_do():
    s = psq.solve_moves(papers(Shop(), 0, 0), EMPTY, 2)
    with pytest.raises(ValueError, match=r"no field 'stock'.*'customers', 'shelf', 'server'"):
        s.mean("stock")
    with pytest.raises(ValueError, match=r"'spoil'.*'spoils', 'makes'.*rate of 0.*default=0"):
        s.rate("spoil")
    with pytest.raises(TypeError, match="'server' has no mean: it is 'idle'"):
        s.mean("server")
    with pytest.raises(TypeError, match="the function has no mean: it is None"):
        s.mean(lambda x: None)


def slow_until_first_empty(x):
    yield "arrives", 2, Phased(x.customers + 1, x.phase)
    after = Phased(x.customers - 1, x.phase if x.customers > 1 else "quick")
    yield "leaves", (1 if x.phase == "slow" else 5) * (x.customers > 0), after


UNSTABLE = [
    (papers(Shop(lam=12), 2, 0.25), EMPTY),
    (papers(Shop(lam=10), 2, 0.25), EMPTY),  # a load of just 1
    (birth_and_death(lambda i: 1, lambda i: 1), Queue(0)),
    (birth_and_death(lambda i: 1, lambda i: 0), Queue(0)),
    (either(TWO_SERVERS, birth_and_death(lambda i: 2, lambda i: 1)), Phased(0, "new")),
    (slow_until_first_empty, Phased(0, "slow")),
    (birth_and_death(lambda i: 5, lambda i: 10 if i < 50 else 4), Queue(0)),
    (birth_and_death(lambda i: 5, lambda i: 10 if i < 10**7 else 4), Queue(0)),
    (birth_and_death(lambda i: 5, lambda i: 10 / (1 + i / 500)), Queue(0)),
    (birth_and_death(lambda i: 5, lambda i: 1 if i % 7 == 0 else 6), Queue(0)),
    (birth_and_death(lambda i: 5, lambda i: dict.fromkeys(range(99), 50).get(i, 4)), Queue(0)),
    (lambda x: [*TWO_SERVERS(x), ("a pair comes", 1, Queue(x.customers + 2))], Queue(0)),
]


@pytest.fixture(params=[5_000, pytest.param(walk.MAX_STATES, marks=pytest.mark.replay)])
def limit(request, monkeypatch):
    """The real limit takes a second or two to reach, so the quick tests have a lower one."""
    monkeypatch.setattr(walk, "MAX_STATES", request.param)


@both_ways
@pytest.mark.parametrize(("moves", "start"), UNSTABLE)
def test_an_unstable_model_is_known_by_its_drift(moves, start, repeats_from):
    calls = []
    with pytest.raises(psq.OverloadError, match=r"unstable.*drift of \+"):
        psq.solve_moves(lambda x: calls.append(x) or moves(x), start, repeats_from)
    assert len(calls) < 40_000


def counts_sales(x):
    yield "arrives", 1, Phased(x.customers + 1, x.phase)
    yield "leaves", 2 * (x.customers > 0), Phased(x.customers - 1, x.phase + 1)


@pytest.mark.parametrize(
    ("moves", "start", "repeats_from"),
    [
        (counts_sales, Phased(0, 0), None),
        (counts_sales, Phased(0, 0), 1),
        (birth_and_death(lambda i: 10**7, lambda i: i), Queue(0), None),
        (birth_and_death(lambda i: 0.999999, lambda i: {1: 2}.get(i, 1)), Queue(0), None),
        (birth_and_death(lambda i: 0.999999, lambda i: {1: 2}.get(i, 1)), Queue(0), 2),
        (lambda x: [("grows", 1, Phased(0, (*x.phase, 1)))], Phased(0, ()), None),
        (lambda x: [("nests", 1, Phased(0, (x.phase,)))], Phased(0, ()), None),
        (birth_and_death(lambda i: 2 * (i < 10**6), lambda i: 1), Queue(0), None),  # a vast room
    ],
)
def test_a_chain_that_is_only_too_large_is_not_called_unstable(limit, moves, start, repeats_from):
    with pytest.raises(ValueError, match=r"too large.*last state found is \w+\(cust") as refusal:
        psq.solve_moves(moves, start, repeats_from)
    assert type(refusal.value) is ValueError
