"""Bad input is refused at once, by name."""

import itertools
import math
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
import scipy

import psq
from psq import Costs, Shop

SHOP, COSTS = Shop(), Costs()
TAKERS = [
    *((name, lambda x, name=name: Shop(**{name: x})) for name in vars(SHOP) if name != "room"),
    *((name, lambda x, name=name: Costs(**{name: x})) for name in vars(COSTS)),
    ("n", lambda x: psq.solve(SHOP, x, 0.1)),
    ("theta", lambda x: psq.solve(SHOP, 1, x)),
    ("n_max", lambda x: psq.cost_table(SHOP, COSTS, x, [0.1])),
    (r"thetas\[1\]", lambda x: psq.cost_table(SHOP, COSTS, 1, [0.1, x])),
    (r"thetas\[0\]", lambda x: psq.optimize(SHOP, COSTS, [x])),
    ("i", lambda x: psq.solve(SHOP, 1, 0.1).level(x)),
    ("seed", lambda x: psq.simulate(SHOP, 1, 0.1, seed=x)),
]


@pytest.mark.parametrize(("name", "take"), TAKERS)
def test_what_is_no_rate_or_count(name, take):
    for value in (-1, math.nan, math.inf):
        with pytest.raises(ValueError, match=f"^{name} must be .*, not {value}$"):
            take(value)
    with pytest.raises(ValueError, match=f"^{name} must be "):
        take(10**5000)
    for value in (True, np.True_, None, "8", [1], 1j):
        with pytest.raises(TypeError, match=f"^{name} must be "):
            take(value)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *(
            (lambda k=k: Shop(**{k: 0}), f"{k} .* above 0, not 0")
            for k in ("lam", "beta", "gamma", "delta")
        ),
        (lambda: Costs(kappa2=0), "kappa2 .* above 0, not 0"),
        (lambda: Shop(servers=0), "servers .* 1 or more, not 0"),
        (lambda: Shop(room=2.5), "room .* whole .* not 2.5"),
        (lambda: Shop(fresh_share=1.1), "fresh_share .* 0 to 1, not 1.1"),
        (lambda: psq.solve(SHOP, 2.5, 0), "n must be a whole number from 0 to 2000, not 2.5"),
        (lambda: psq.solve(SHOP, 2001, 0), "n .* 2000, not 2001"),
        (lambda: psq.cost_table(SHOP, COSTS, 5, []), "thetas must hold at least one"),
        (lambda: psq.optimize(SHOP, COSTS, np.array([])), "thetas must hold at least one"),
        (lambda: psq.cost_table(SHOP, COSTS, 2000, range(10**12)), "1,000,000 cells"),
        (lambda: psq.optimize(SHOP, COSTS, itertools.count()), "more than 10,000 rates"),
        (lambda: psq.optimize(SHOP, COSTS, theta_max=-1), "theta_max .* not -1"),
        (lambda: psq.optimize(SHOP, COSTS, [0.1], theta_max=1), "either thetas or theta_max"),
        (lambda: psq.solve(SHOP, 5, 1e308), "floating point"),
        (lambda: psq.cost_table(SHOP, Costs(c=1e308)), "too large"),
    ],
)
def test_bad_values(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: psq.solve(COSTS, 1, 0), "shop must be a psq.Shop"),
        (lambda: psq.optimize(SHOP, None), "costs must be a psq.Costs"),
        (lambda: psq.optimize(SHOP, COSTS, 0.25), r"list of rates, such as \[0.25\], not 0.25"),
        (lambda: psq.cost_table(SHOP, COSTS, 2, "0.1"), "list of rates"),
        (lambda: psq.cost_table(SHOP, COSTS, 2, np.eye(2)), "list of rates"),
    ],
)
def test_wrong_types(call, message):
    with pytest.raises(TypeError, match=message):
        call()


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        (Shop(lam=12), "lam = 12 gives a load of 1.2,.* below 10.$"),
        (Shop(lam=10), "load of 1,.* below 10.$"),
        (Shop(lam=0.1, gamma=0.15, delta=0.3), "load of 1,.* below 0.1.$"),
        (Shop(lam=24, servers=2), "load of 1.2,.* below 20.$"),
        (Shop(lam=1e300, gamma=1e-300), "load of inf"),
    ],
)
def test_an_unstable_shop_can_be_asked_but_not_solved(shop, message):
    assert not shop.is_stable
    for call in (psq.cost_table, psq.optimize, lambda shop, _: psq.solve(shop, 1, 0)):
        with pytest.raises(ValueError, match=message):
            call(shop, COSTS)


def test_numpys_numbers_are_numbers():
    shop = Shop(lam=np.int8(8), alpha=np.float32(15), beta=np.array(30.0), servers=np.int64(1))
    assert shop == SHOP
    assert psq.solve(shop, np.uint8(5), np.float16(0.25)).L == psq.solve(SHOP, 5.0, 0.25).L


def test_shops_and_costs_are_frozen():
    for thing, name in ((SHOP, "lam"), (COSTS, "c")):
        with pytest.raises(FrozenInstanceError):
            setattr(thing, name, -1)


def test_input_past_a_stated_limit():
    vast = scipy.sparse.eye_array(6000, format="csr")
    with pytest.raises(ValueError, match="6,000 phases, and a level may have 2,500"):
        psq.solve_blocks(*[vast] * 6)
    with pytest.raises(ValueError, match="servers must be a whole number from 1 to 10000"):
        psq.simulate(psq.Shop(servers=10**9), 5, 0.25)
