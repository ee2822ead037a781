"""Reasons that a lesson gives in words alone. Each is switched off here, or else computed."""

import re
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
from scipy.integrate import quad, quad_vec
from scipy.linalg import expm
from scipy.optimize import minimize_scalar
from scipy.stats import erlang, gamma

from psq import Costs, Shop, cost_table, day, optimize, simulate, solve
from psq.blocks import blocks, generator
from psq.display.explorer import RANGES
from tests.conftest import ROOT

SATURDAY = [3.9, 9.2, 13.0, 14.1, 11.6, 9.7, 10.3, 7.8, 6.4, 1.0]
PLAN, EARLY_PLAN = [12] * 5 + [11, 8, 4, 1, 0], [14] + [16] * 4 + [15, 11, 8, 4, 1, 0]
LESSON_12 = "12-your-own-model.ipynb"
TEACHING = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")


def test_01_a_long_queue_almost_always_has_an_empty_shelf():
    five = solve(Shop(), 3, 0.25).level(5)
    assert five[:2].sum() > 0.99 * five.sum()


def test_01_with_the_machine_nobody_needs_a_full_service_for_72_years():
    Q, states = generator(Shop(lam=12, alpha=1500), 50, 0, top=20)
    Q -= np.diag(Q.sum(axis=1))  # nobody arrives at the top level
    stocked = [k for k, (_, phase) in enumerate(states) if phase not in ("0₁", "0₂")]
    hours = np.linalg.solve(-Q[np.ix_(stocked, stocked)], np.ones(len(stocked)))
    assert round(hours[stocked.index(states.index((0, "50")))] / (24 * 365.25)) == 72


@pytest.mark.parametrize(("load", "needed"), [(0.5, 6), (0.9, 9), (0.99, 12), (0.999, 15)])
def test_02_logarithmic_reduction_needs_few_rounds(load, needed):
    shop = Shop(lam=10 * load)
    _, _, _, A0, A1, A2 = blocks(shop, 2, 0.25)
    up, down = np.linalg.solve(-A1, A0), np.linalg.solve(-A1, A2)
    G, unreturned, R, before, rounds = 0, np.eye(4), 0 * A0, 1, 0
    while np.abs(R - before).max() > 1e-11:  # the lesson's rule for stopping
        G, unreturned = G + unreturned @ down, unreturned @ up
        R, before, rounds = A0 @ np.linalg.inv(-A1 - A0 @ G), R, rounds + 1
        stay = np.linalg.inv(np.eye(4) - up @ down - down @ up)
        up, down = stay @ up @ up, stay @ down @ down
    assert rounds == needed
    assert np.abs(R - solve(shop, 2, 0.25).R).max() < 1e-11


def test_02_the_rounds_grow_less_than_tenfold_for_two_reasons():
    def growth(near, by_error):
        """Return how many times more rounds M/M/1 needs at a load of 0.999 than at 0.99."""
        counts = []
        for rho in (0.99, 0.999):
            shrink = 2 * rho / (1 + rho)
            r, left, rounds = 0, 1, 0
            while left > 1e-11:
                before = r
                r = rho - shrink * (rho - r) if near else (rho + r**2) / (1 + rho)
                left = rho - r if by_error else r - before
                rounds += 1
            counts.append(rounds)
        return counts[1] / counts[0]

    as_it_is = growth(near=False, by_error=False)
    assert as_it_is < growth(near=True, by_error=False) < 9.5  # no quick early rounds
    assert as_it_is < growth(near=False, by_error=True) < 9.5  # no early stop
    assert growth(near=True, by_error=True) == pytest.approx(10, rel=0.01)


def test_03_the_best_capacity_rises_with_theta_only_because_places_get_cheaper():
    thetas = np.arange(11) / 20
    same_price = [optimize(Shop(), Costs(kappa1=0.3 * (t + 0.1)), [t]).n for t in thetas]
    assert same_price == sorted(same_price, reverse=True)
    assert same_price[0] > same_price[-1]


def test_03_a_lone_ps_shortens_the_queue_by_the_fall_in_the_mean_square():
    def gain_per_square(shop):
        full = (1 / shop.gamma + 1 / shop.delta) ** 2 + shop.gamma**-2 + shop.delta**-2
        return (solve(shop, 0, 0).Lq - solve(shop, 1, 0).Lq) / (full - 2 / shop.beta**2)

    odd, twin = Shop(7.5, 30, 10, 15, 20), Shop(7.5, 30, 10, 60 / 7, 1e9)
    assert gain_per_square(odd) == pytest.approx(gain_per_square(twin), rel=1e-5)


def test_04_the_counter_holds_little_because_of_what_is_thrown_away():
    held = [optimize(Shop(), Costs(kappa1=0, d=d), [2]).n for d in (1.5, 0)]
    assert held[1] > 5 * held[0]


def test_04_the_two_things_that_the_envelope_forgets_pull_opposite_ways():
    def best_theta(*moving):
        def cost(theta):
            L, Sq = (
                getattr(solve(Shop(), 5, theta if x in moving else 0.25), x) for x in ("L", "Sq")
            )
            return 3 * L + (0.05 + 1.5 * theta) * Sq + 0.5 / (theta + 0.1)

        return minimize_scalar(cost, bounds=(0, 1)).x

    assert best_theta("L") < best_theta("L", "Sq") < best_theta() < best_theta("Sq")


def test_05_a_very_fast_servers_shelf_is_mostly_full():
    three, four = (solve(Shop(alpha=200), n, 0.18) for n in (3, 4))
    assert four.p0[4] > 0.5
    assert four.Sq - three.Sq == pytest.approx(1, abs=0.1)


def test_05_in_another_shop_it_is_the_time_saved_that_holds_the_shelf_still():
    def shelves(changes):
        shops = (
            Shop(**{"lam": 6, "beta": 12, "gamma": x} | changes(1 / x + 1 / 30))
            for x in (13, 15, 17)
        )
        return [optimize(shop, Costs(c=15), np.arange(21) / 20).n for shop in shops]

    assert shelves(lambda full: {"lam": 0.6 / full}) == [3, 2, 0]
    assert shelves(lambda full: {"beta": 1 / (full - 1 / 60)}) == [2, 2, 2]


def test_02_the_balance_of_work_gives_the_dormant_share():
    known = {(15, 0): 0.2, (15, 0.25): 0.165888, (10, 0.25): 0.062868, (30, 0.25): 0.391565}
    for (alpha, theta), dormant in known.items():
        assert solve(Shop(alpha=alpha), 5, theta).p0[5] == pytest.approx(dormant, abs=1e-6)
    s = solve(Shop(7, 11, 19, 13, 29), 4, 0.7)
    spared = 7 * s.eta * (1 / 13 + 1 / 29 - 1 / 11 - 1 / 19)
    assert s.p0[4] == pytest.approx(1 - s.shop.load - s.theta_bar / 11 + spared, rel=1e-12)


def on_its_slider(name, value):
    low, high, step = RANGES[name]
    steps = (value - low) / step
    return low <= value <= high and steps == pytest.approx(round(steps))


@pytest.mark.parametrize(("name", "value", "n"), [("lam", 9, 10), ("theta", 0, 3), ("beta", 8, 0)])
def test_07_the_best_shelf_after_one_slider_has_moved(name, value, n):
    rates = {"theta": 0.25, name: value}
    theta = rates.pop("theta")
    assert on_its_slider(name, value)
    assert optimize(Shop(**rates), Costs(), [theta]).n == n


def test_07_spare_time_and_not_the_shelf_limits_the_stock():
    assert on_its_slider("n", 30)
    assert on_its_slider("theta", 1)
    assert solve(Shop(), 30, 1).Sq == pytest.approx(3, abs=0.005)
    assert solve(Shop(lam=6), 30, 1).Sq == pytest.approx(6, abs=0.005)  # twice the spare time


def test_07_the_servers_hour_adds_up_with_almost_no_rest():
    s = solve(Shop(), 30, 1)
    sold, resting = 8 * s.eta, 60 * s.p0[30]
    assert 60 * (1 - s.p0.sum()) == pytest.approx(48 - 4 * sold)
    assert 60 * s.p0[:30].sum() == pytest.approx(4 * (sold + s.theta_bar))
    assert resting < 1e-5


@pytest.mark.parametrize("shop", [Shop(), Shop(5, 9, 4, 13, 17)])
def test_08_over_one_gap_the_mean_of_the_exponential_is_R(shop):
    _, _, _, A0, A1, A2 = blocks(shop, 3, 0.7)
    R = solve(shop, 3, 0.7).R
    K = A0 + A1 + R @ A2
    mean, _ = quad_vec(lambda t: shop.lam * np.exp(-shop.lam * t) * expm(K * t), 0, 10)
    assert np.abs(mean - R).max() < 1e-9
    eigenvalues = np.linalg.eigvals(R)
    assert np.isreal(eigenvalues).all()
    assert eigenvalues.min() > 0


@pytest.mark.parametrize("n", [5, 20])
def test_08_a_factor_in_the_tail_is_a_shift_in_the_high_percentiles(n):
    plain, stocked = (solve(Shop(), k, 0.25).sojourn for k in (0, n))
    rate = np.log(plain.sf(3) / plain.sf(4))
    shift = np.log(plain.sf(3) / stocked.sf(3)) / rate
    high = [0.999, 0.9999]
    assert plain.ppf(high) - stocked.ppf(high) == pytest.approx([shift, shift], rel=1e-4)


@pytest.mark.parametrize("k", [1, 4])
def test_08_k_customers_are_here_just_when_the_kth_latest_has_not_left(k):
    s = solve(Shop(), 5, 0.25)
    still_here, _ = quad(lambda t: s.sojourn.sf(t) * erlang.pdf(t, k, scale=1 / 8), 0, 6)
    assert still_here == pytest.approx(1 - sum(s.level(i).sum() for i in range(k)))


def test_08_who_gains_depends_on_how_quick_a_ps_is_to_finish():
    def saved(beta):
        before, after = (solve(Shop(beta=beta), n, 0.25).sojourn.ppf([0.5, 0.99]) for n in (0, 5))
        return before - after

    median, longest = saved(12)
    assert 0 < longest < median
    assert saved(10)[1] < 0


def test_08_large_shelves_miss_the_floor_if_there_is_no_time_to_stock_them():
    floor = np.log(10) / (30 - 8)
    enough, too_little = (solve(Shop(alpha=a), 150, 0).sojourn.ppf(0.9) for a in (12, 10))
    assert enough == pytest.approx(floor, rel=0.01)
    assert too_little > 2 * floor


def test_09_four_servers_have_a_shorter_queue_than_one_at_the_same_load():
    assert solve(Shop(lam=32, servers=4), 0, 0).Lq < solve(Shop(), 0, 0).Lq


def test_09_a_second_server_earns_a_wage_of_12_from_about_9_customers_an_hour():
    def break_even(lam):
        shelf = optimize(Shop(lam=lam), Costs(), [0.25])
        return shelf.cost - optimize(Shop(lam=lam, servers=2), Costs(), [0.25], n_max=0).cost

    assert break_even(8.9) < 12 < break_even(9.1)


def test_10_neighbouring_waits_make_the_usual_interval_far_too_narrow():
    run = simulate(Shop(), 0, 0, customers=50_000)
    stays = solve(Shop(), 0, 0).sojourn
    usual = 1.96 * np.sqrt(quad(lambda t: 2 * t * stays.sf(t), 0, 20)[0] - stays.mean() ** 2)
    assert run.W.high - run.W.mean > 4 * usual / np.sqrt(50_000)


def test_10_the_curves_cross_only_if_the_making_is_steady():
    def cost(n, *tasks):
        rates = {"prepare": 15, "finish": 30, "stage1": 15, "stage2": 30}
        times = {task: gamma(4, scale=1 / (4 * rates[task])) for task in tasks}
        run = simulate(Shop(), n, customers=100_000, seed=1, durations=times | {"shelf_life": 4})
        return run.cost(Costs()).mean

    service = "finish", "stage1", "stage2"
    assert cost(11, *service) < cost(11) < cost(11, *service, "prepare")


@pytest.mark.parametrize(
    ("alpha", "beta", "n", "theta"),
    [(15, 30, 5, 0.25), (30, 30, 20, 4), (15, 20, 5, 4), (9, 50, 2, 1)],
)
def test_10_the_waste_follows_from_the_servers_time(alpha, beta, n, theta):
    s, saved = solve(Shop(alpha=alpha, beta=beta), n, theta), 1 / 15 + 1 / 30 - 1 / beta
    waste = alpha * (0.2 - s.p0[n]) + 8 * s.eta * (alpha * saved - 1)
    assert s.theta_bar == pytest.approx(waste, rel=1e-9)


def test_11_an_even_day_is_cheap_only_in_its_first_hours():
    ten, fifty, sixty = (
        day.solve(Shop(), [8.7] * hours, [8] * hours, 0.25).cost(Costs()) for hours in (10, 50, 60)
    )
    predicted = 10 * optimize(Shop(lam=8.7), Costs(), [0.25]).cost
    assert ten < 0.85 * predicted
    assert sixty - fifty == pytest.approx(predicted, rel=0.01)


def test_11_the_bound_does_not_hold_if_a_ps_may_be_made_for_a_waiting_customer():
    bound = day.optimize(Shop(alpha=30), Costs(), SATURDAY, 0.25).bound
    made_to_order = day.solve(Shop(gamma=30), SATURDAY, [0] * 10, 0.25)  # stage 1 at the rate α
    assert made_to_order.cost(Costs()) < bound / 2


def test_11_a_fixed_life_helps_because_nothing_spoils():
    def cost(arrivals, plan, theta):
        return day.solve(Shop(), arrivals, plan, theta).cost(Costs(kappa1=(theta + 0.1) / 3.5))

    starts = (SATURDAY, PLAN), ([0, *SATURDAY], EARLY_PLAN)
    for arrivals, plan in starts:
        dated = day.simulate(Shop(), arrivals, plan, days=400, durations={"shelf_life": 4})
        assert dated.spoiled.mean < 0.01
        assert dated.stock_time.mean / (dated.eta.mean * sum(arrivals)) < 1.5  # hours for a PS
    random, never = (cost(*starts[0], theta) - cost(*starts[1], theta) for theta in (0.25, 0))
    assert never > 3 * random > 0


def test_11_refilling_carries_much_of_a_long_rush():
    siege = [0, 0] + [14] * 4
    bare, once, refilled = (
        day.solve(Shop(), siege, plan, 0).W for plan in ([0] * 6, [20, 20] + [0] * 4, [20] * 6)
    )
    assert [round(100 * (1 - stay / bare)) for stay in (once, refilled)] == [50, 78]


def test_11_a_late_rush_is_cheap_only_because_the_shop_closes():
    def cost(arrivals):
        return day.solve(Shop(), arrivals, [0] * len(arrivals), 0.25).cost(Costs())

    rising, more = sorted([3, 4, 4, 6, 14, 16, 8, 5, 4, 3]), [6.7] * 10
    assert cost(rising) < cost(rising[::-1])
    assert cost(rising + more) > cost(rising[::-1] + more)


def test_11_the_fridge_and_spoilage_take_back_most_of_what_an_early_start_saves():
    late = day.solve(Shop(), SATURDAY, PLAN, 0.25)
    early = day.solve(Shop(), [0, *SATURDAY], EARLY_PLAN, 0.25)
    before, after = late.cost_parts(Costs()), early.cost_parts(Costs())
    more = {part: after[part] - before[part] for part in before}
    assert 0.5 < (more["fridge"] + more["spoilage"]) / -more["waiting"] < 1


def test_11_a_morning_of_spoilage_is_most_of_what_the_simple_rule_loses():
    def cost(plan):
        return day.solve(Shop(), [3, 4, 4, 6, 14, 16, 8, 5, 4, 3], plan, 0.25).cost(Costs())

    rule, plan = [9] * 7 + [0] * 3, [1, 2, 10, 10, 10, 10, 4, 2, 1, 0]
    later = plan[:2] + rule[2:]
    assert cost(later) - cost(plan) < (cost(rule) - cost(plan)) / 4


def test_11_a_second_place_pays_only_if_it_is_not_refilled_for_the_bin():
    weekday = [2.5, 6.3, 6.9, 7.6, 7.6, 6.8, 6.4, 5.5, 3.6, 1.2]
    one, two = (day.solve(Shop(), weekday, [n] * 10, 0.25).cost_parts(Costs()) for n in (1, 2))
    more = sum(two.values()) - sum(one.values())
    assert 0 < more < two["left over"] - one["left over"]


def test_teaching_quotes_the_stays_that_lesson_11_prints():
    planned, bare = (day.solve(Shop(), SATURDAY, x, 0.25) for x in (PLAN, [0] * 10))
    stays = f"stays {60 * planned.W:.1f} minutes", f"against {60 * bare.W:.1f} with no shelf"
    lesson = (ROOT / "notebooks" / "11-a-real-day.ipynb").read_text(encoding="utf-8")
    assert all(words in text for words in stays for text in (TEACHING, lesson))
    assert planned.Sq[4] < 1  # the stock runs low in the rush


def test_teaching_each_link_opens_a_stable_shop_on_the_sliders():
    links = re.findall(r"explore\.html\?([^`]+)", TEACHING)
    assert len(links) == 3
    for link in links:
        settings = {name: float(x) for name, x in re.findall(r"(\w+)=([\d.]+)", link)}
        assert all(on_its_slider(*setting) for setting in settings.items())
        assert Shop(lam=settings.get("lam", 8)).is_stable  # or the page would give link 1 away


def test_teaching_link_1():
    def least(name):
        low, high, step = RANGES[name]
        rates = np.arange(low, high + step / 2, step)
        return next((x for x in rates if Shop(lam=11, **{name: x}).is_stable), None)

    assert least("alpha") is least("beta") is None
    assert f"it takes γ = {least('gamma')}, or δ = {least('delta')}." in TEACHING


def test_teaching_link_2():
    thetas = np.arange(101) / 100
    best = cost_table(Shop(), Costs(), 20, thetas).argmin(axis=0)
    moves = [x for k in np.flatnonzero(np.diff(best)) + 1 for x in (best[k], thetas[k])]
    assert len(moves) == 8
    assert (
        "to {} at θ = {}, to {} at {}, back to {} at {}, and to {} at {}.".format(*moves)
        in TEACHING
    )


def test_teaching_link_3():
    def cost(**rates):
        return f"{cost_table(Shop(**{'lam': 9} | rates), Costs(), 5, [0.25])[5, 0]:.2f}"

    moved = {"lam": 8.1, "gamma": 16.5, "delta": 33, "alpha": 16.5, "beta": 33}
    assert all(on_its_slider(*setting) for setting in moved.items())
    assert f"from {cost()} an hour" in TEACHING
    assert " | ".join(cost(**{name: x}) for name, x in moved.items()) in TEACHING


def lesson_12(*edits):
    """Return the lesson's variables, from the cells that hold its models, after some edits."""
    ids = ["parameters", "gather", "state", "paper-moves", "paper-objective", "print"]
    ids += ["my-moves", "declaration", "limits", "impatient", "balance"]
    cells = {cell.id: cell for cell in nbformat.read(ROOT / "notebooks" / LESSON_12, 4).cells}
    code = "\n".join(cells[name].source for name in ids)
    code = re.sub(r"(?m)^(printed =|same =|print\(f.\{same|print\(impatient).*", "", code)  # slow
    for old, new in edits:
        assert old in code
        code = code.replace(old, new)
    variables = {"np": np}  # from the set-up
    exec(code, variables)
    return SimpleNamespace(**variables)


@pytest.mark.parametrize(
    ("slip", "caught_by"),
    [
        (
            ("p.alpha, serve_next(x._replace(shelf=x.shelf + 1))", "p.alpha, serve_next(x)"),
            ValueError,
        ),
        (("x._replace(shelf=x.shelf - 1, server=", "x._replace(server="), ValueError),
        (
            ("0), x._replace(customers=x.customers - 1)", "0), x._replace(customers=1)"),
            AssertionError,
        ),
        (("0), x._replace(customers", "0), x._replace(shelf=0, customers"), AssertionError),
    ],
)
def test_12_the_limits_or_the_balance_catch_a_slip(slip, caught_by):
    with pytest.raises(caught_by, match=r"the paper's has|Not equal"):
        lesson_12(slip)


def test_12_finishing_costs_more_only_while_others_lie_ready():
    only_if_empty = 'serve_next(more) if x.shelf else more._replace(server="making")'
    x = lesson_12(('more._replace(server="making")', only_if_empty))
    assert abs(x.mine.solve(n=5, theta=0.25).mean("customers") - solve(Shop(), 5, 0.25).L) < 1e-10


def test_12_impatience_spares_more_waiting_than_the_losses_cost():
    s = lesson_12().s
    assert 3 * (solve(Shop(), 4, 0.25).L - s.mean("customers")) > 4 * s.rate("gives up")


def test_12_at_the_peak_of_the_takings_a_higher_price_pays_by_the_shorter_queue():
    def takings_and_waiting(price):
        return np.array([price * (16 - 2 * price), 3 * solve(Shop(lam=16 - 2 * price), 3, 0.25).L])

    lost, spared = takings_and_waiting(4) - takings_and_waiting(4.01)
    assert 0 < 100 * lost < spared
