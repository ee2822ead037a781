"""The chain that plays the shop in motion, held to psq's."""

import numpy as np
import pytest

import psq
from psq.blocks import generator
from psq.display.motion import SCRIPT
from tests.browser.conftest import SEEDED

SHOPS = [
    (psq.Shop(), 3, 0.25),
    (psq.Shop(5, 40, 9, 12, 50), 8, 3),
    (psq.Shop(6), 0, 1),
    (psq.Shop(6, alpha=0), 2, 0),
]


@pytest.fixture(scope="module")
def chain(browser):
    page = browser.new_page()
    page.add_script_tag(content=SEEDED + SCRIPT)
    yield page.evaluate
    page.close()


@pytest.mark.parametrize(("shop", "n", "theta"), SHOPS)
def test_its_moves_are_the_generators(chain, shop, n, theta):
    Q, states = generator(shop, n, theta, top=3)
    places = [[i, {"0₂": -1, "0₁": 0}.get(j) if "0" in j and i else int(j)] for i, j in states]
    s = vars(shop) | {"n": n, "theta": theta}
    for row, place in zip(Q, places, strict=True):
        if place[0] < 3:
            moves = chain("([s, state]) => movesFrom(s, state)", [s, place])
            rates = {places.index(move["to"]): move["rate"] for move in moves}
            assert rates == {k: row[k] for k in np.flatnonzero(row > 0)}


@pytest.mark.parametrize(("shop", "n", "theta"), SHOPS)
def test_its_long_run_means_are_psqs(chain, shop, n, theta):
    runs = chain(
        """s => list(20, () => {
          const run = newRun(s), { counts } = run;
          while (run.hours < 12000) advance(run, 0.1, 1000); // many short frames, as in the page
          const rates = [counts.alpha, counts.theta].map((k) => k / run.hours);
          return [runningMean(run), ...rates, counts.beta / counts.lam];
        })""",
        vars(shop) | {"n": n, "theta": theta},
    )
    exact = psq.solve(shop, n, theta)
    truth = np.array([exact.L, exact.alpha_bar, exact.theta_bar, exact.eta])
    margin = 4 * np.std(runs, axis=0, ddof=1) / np.sqrt(len(runs))
    assert np.all(np.abs(np.mean(runs, axis=0) - truth) <= margin)
    assert np.all(margin <= 0.05 * truth)
