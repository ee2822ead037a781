"""Simulated days against exact ones, and against days that can be followed by hand."""

import pytest

import psq
from psq import Costs, Shop
from tests.conftest import counters

DAY = [0, 2, 6, 2], [3, 5, 1, 2], 0.8, 0.5
QUIET = [0, 0, 1e-3]  # a customer on one day in a thousand, and only in the last period


@pytest.mark.replay
@pytest.mark.parametrize("shop", [Shop(), Shop(servers=2, room=3, fresh_share=0.2)])
def test_intervals_cover_the_exact_values_95_times_in_100(shop):
    def measures(day):
        totals = day.customer_time, day.stock_time, day.left_over, day.at_closing
        lost = [day.lost] if shop.room else []
        return day.cost(Costs()), *totals, day.W, day.eta, day.L[2], day.Sq[2], *lost

    runs = [measures(psq.day.simulate(shop, *DAY, days=200, seed=seed)) for seed in range(100)]
    for exact, *estimates in zip(measures(psq.day.solve(shop, *DAY)), *runs, strict=True):
        assert 88 <= sum(e.low <= exact <= e.high for e in estimates) <= 99


@pytest.mark.parametrize("counter", counters(), ids=lambda counter: str(counter.cost))
@pytest.mark.replay
def test_against_an_independent_simulation_of_real_counters(counter):
    run = psq.day.simulate(
        counter.shop, counter.arrivals, counter.plan, period=counter.period,
        days=600, durations={"shelf_life": counter.life},
    )  # fmt: skip
    pairs = [(run.cost(counter.costs), counter.cost), (run.customer_time, counter.customer_time)]
    for ours, theirs in pairs:
        assert abs(ours.mean - theirs) < 1.7 * (ours.high - ours.mean) < 0.2 * theirs


def test_one_seed_narrows_a_difference():
    days = [(Shop(), [4, 12], plan, 0.25) for plan in ([4, 2], [5, 2])]
    a, b = (psq.day.simulate(*day).cost(Costs()) for day in days)
    first, second = (psq.day.solve(*day).cost(Costs()) for day in days)
    gap = a - b
    assert abs(gap.mean - (first - second)) < gap.high - gap.low < (a.high - a.low) / 2


@pytest.mark.parametrize("unit", [1, 60, 7, 0.3])
@pytest.mark.parametrize(
    ("plan", "prepare", "life", "spoiled", "left_over"),
    [
        ([9, 0, 0], 2, 100, 0, 3),  # the third PS is finished just as the level falls
        ([9, 9, 0], 4, 100, 0, 3),  # the second is carried over a change of period
        ([9, 1, 9], 4, 100, 0, 2),  # the second is dropped at 6, and begun again at 12
        ([0, 0, 9], 1, 5, 1, 5),  # at closing one is finished, and the first spoils
    ],
)
def test_clockwork_days_in_any_unit(unit, plan, prepare, life, spoiled, left_over):
    times = {"prepare": prepare / unit, "shelf_life": life / unit}
    run = psq.day.simulate(Shop(), QUIET, plan, period=6 / unit, days=3000, durations=times)
    found = run.spoiled.mean, run.left_over.mean
    assert found == pytest.approx((spoiled, left_over), abs=0.02)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"durations": {"arrival": 1}}, "no key 'arrival'"),
        ({"durations": {"prepare": 0, "shelf_life": 0}, "theta": None}, "inf events"),
        ({"days": 5}, "days must be"),
    ],
)
def test_refusals(more, message):
    with pytest.raises(ValueError, match=message):
        psq.day.simulate(Shop(), [3, 30], [2, 1], **{"theta": 0.25} | more)
