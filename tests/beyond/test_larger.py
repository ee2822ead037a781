"""Several servers, a limited room, and customers who refuse a PS."""

import math

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.beyond import larger
from psq.solver import steady_state
from tests import oracles
from tests.conftest import assert_close, reference

SHOPS = [
    Shop(lam=16, servers=2),
    Shop(lam=20, servers=3, fresh_share=0.2),
    Shop(lam=16, servers=2, room=8, fresh_share=0.3),
    Shop(lam=16, servers=3, room=2),
    Shop(lam=100, room=300),  # so overloaded that it is empty 1e-300 of the time
]


@pytest.mark.parametrize(("shop", "n", "theta", "expected"), list(reference("extensions.csv")))
def test_reference_values(shop, n, theta, expected):
    s = psq.solve(shop, n, theta)
    assert_close([getattr(s, name) for name in expected], list(expected.values()), 1e-8)


@pytest.mark.parametrize("lam", [1e-5, 8, 9.99, 9.999999])
@pytest.mark.parametrize(("n", "theta"), [(0, 0), (1, 2), (7, 0), (7, 0.25)])
def test_the_general_method_on_the_papers_shop(lam, n, theta):
    shop = Shop(lam, 9, 21)
    means, p0 = larger.steady_state(shop, n, theta, larger.queue(shop, n, theta))
    expected, expected_p0, _ = steady_state(shop, n, theta)
    assert_close([*means, *p0], [*expected, *expected_p0], max(1e-12, 2e-15 / shop.slack))


def test_a_vast_room_is_no_limit():
    a, b = psq.solve(Shop(room=400), 5, 0.25), psq.solve(Shop(), 5, 0.25)
    assert_close(*([getattr(s, name) for name in oracles.MEASURES] for s in (a, b)), 1e-10)
    assert 0 < a.lost < 1e-40


@pytest.mark.parametrize("theta", [0, 0.25])
@pytest.mark.parametrize(
    "change", [{"fresh_share": 1}, {"alpha": 0}, {"alpha": 0, "fresh_share": 1}]
)
@pytest.mark.parametrize("room", [None, 6])
def test_a_shelf_that_is_never_used_changes_no_wait(change, theta, room):
    s = psq.solve(Shop(lam=16, servers=2, room=room, **change), 4, theta)
    assert_close(s.L, psq.solve(Shop(lam=16, servers=2, room=room), 0, 0).L, 1e-10)
    assert s.eta == 0
    if theta == 0:
        assert s.Sq == pytest.approx(0 if "alpha" in change else 4)
        assert math.isnan(s.T)


def test_no_waiting_room_is_erlangs_loss_formula():
    terms = [2.4**k / math.factorial(k) for k in range(4)]
    assert_close(
        psq.solve(Shop(lam=24, servers=3, room=3), 0, 0).lost, terms[3] / sum(terms), 1e-12
    )


@pytest.mark.parametrize("shop", SHOPS)
def test_flows_balance_and_the_table_agrees(shop):
    s, admitted = psq.solve(shop, 3, 0.4), shop.lam * (1 - psq.solve(shop, 3, 0.4).lost)
    assert_close([s.eta * admitted + s.theta_bar, s.W * admitted], [s.alpha_bar, s.L], 1e-10)
    assert_close(s.W - s.Wq, s.eta / 30 + (1 - s.eta) / 10, 1e-9)
    G = psq.cost_table(shop, Costs(), 5, [0, 0.4])
    assert_close(G[3, 1], oracles.cost(Costs(), 3, 0.4, s.L, s.Sq), 1e-11)


@pytest.mark.replay
def test_optimize():
    shop, thetas = SHOPS[0], np.linspace(0.2, 0.3, 11)
    G = psq.cost_table(shop, Costs(), 8, thetas)
    best = psq.optimize(shop, Costs(), [0.25])
    assert (best.n, best.at_limit) == (G[:, 5].argmin(), False)
    assert G.min() - 1e-3 < psq.optimize(shop, Costs(), theta_max=1, n_max=8).cost <= G.min()
    free = psq.optimize(shop, Costs(h=0, kappa1=0), [0], n_max=20)
    assert (free.n, free.at_limit) == (20, True)


@pytest.mark.parametrize("shop", [Shop(servers=2), Shop(room=5), Shop(fresh_share=0.1)])
def test_what_is_not_offered_is_refused_by_name(shop):
    s = psq.solve(shop, 2, 0.1)
    for name, call in {
        "sojourn": lambda: s.sojourn,
        "R": lambda: s.R,
        "level": lambda: s.level(1),
    }.items():
        with pytest.raises(ValueError, match=f"^{name} is offered only for servers = 1"):
            call()


@pytest.mark.parametrize(
    ("shop", "n", "message"),
    [
        (Shop(servers=10**9), 1, "limits are 35000 and 1500"),
        (Shop(room=10**12), 1, "limits are 100000 and 1500"),
        (Shop(servers=9, room=70), 26, "96525 states"),
        (Shop(servers=2), 250, "1506 of them in one level"),
        (Shop(lam=20 - 1e-8, servers=2), 1, "keep lam below 19.999998"),
    ],
)
def test_limits(shop, n, message):
    with pytest.raises(ValueError, match=message):
        psq.solve(shop, n, 0.1)
