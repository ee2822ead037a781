"""`Study`: the search behind lesson 12, on a queue whose every cell can be worked out by hand."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import psq
from psq.chains import walk
from psq.study import Study, checks
from tests.conftest import assert_close
from tests.models import EMPTY, Phased, Queue, birth_and_death, papers

ROWS = {"n": (range(4), "Rows")}


def queue(p, x):
    return birth_and_death(lambda i: p.lam, lambda i: p.mu)(x)


def study(objective, decisions=ROWS, goal="minimise", **more):
    """Return a study whose objective is a formula in the decisions."""
    how = {"decisions": decisions, "goal": goal, "label": "Cost G (per hour)"}
    return Study(queue, Queue(0), lambda p, s: objective(p), {"lam": 1, "mu": 2}, **how | more)


def test_one_decision_has_one_column_and_nothing_to_compare_it_with():
    speeds = {"mu": ([4, 0.5, 2, 3], "Speed")}
    found = replace(
        study(None, speeds), objective=lambda p, s: p.mu + 3 * s.mean("customers")
    ).search()
    assert_close(found.table[:, 0], [math.inf, 5, 4.5, 5], 1e-9)
    assert str(found) == "The best is mu = 3. Cost G (per hour): 4.500."
    assert found.table1.numbers[0] == ["mu", "cost"]
    assert found.table1.rows[0] == ["0.5", "∞"]
    assert found.table2 is found.fig3 is None


def test_table_1_is_at_its_best_over_a_third_decision_and_solves_only_allowed_cells():
    solved = []

    def cost(p):
        solved.append((p.n, p.s))
        return 10 + (p.n - 2) ** 2 + (p.s - 1) ** 2 + {"cold": p.n, "warm": 1}[p.fridge]

    decisions = ROWS | {"s": (range(3), "Restart"), "fridge": (["warm", "cold"], "Fridge")}
    found = study(cost, decisions, allowed=lambda p: p.s < p.n).search()
    assert all(s < n for n, s in solved)
    assert str(found.best) == "n = 2, s = 1 and fridge = warm"
    assert found.table1.rows[:2] == [["0", "–", "–", "–"], ["1", "13.000", "–", "–"]]
    assert found.best_rows == [2, 2, 3]
    assert np.isnan(found.over_zero.values).all()  # n = 0 is not allowed
    assert_close(found.over_columns.values, [100 / 12, 0, 200 / 13], 1e-12)
    assert "at its best listed fridge" in found.table1.caption


@pytest.mark.parametrize(
    ("base", "header", "xi", "gains"),
    [(4, "xi", [25, 0], [100 / 7, 100 / 9]), (-3, "difference", [1, 0], [0.5, 0.5])],
)
def test_a_gain_is_in_per_cent_only_of_a_profit_above_0(base, header, xi, gains):
    decisions = {"n": ([0, 1], "Rows"), "price": ([1, 2], "Price")}
    profit = study(lambda p: base + p.price - 1.5 + p.n / 2, decisions, "maximise", label="Profit")
    found = profit.search()
    assert found.best.values == {"n": 1, "price": 2}
    assert found.table2.numbers[0] == ["price", header, "on_edge"]
    assert_close(found.over_columns.values, xi, 1e-12)
    assert_close(found.over_zero.values, gains, 1e-12)
    assert found.fig3.numbers[0][-2] == ("gain" if base > 0 else "difference")


def test_a_model_that_is_unstable_with_no_shelf_has_no_gain_over_it(tmp_path):
    crowded = replace(
        study(lambda p: p.n + p.theta, ROWS | {"theta": ([0, 0.5], "θ")}),
        moves=lambda p, x: birth_and_death(lambda i: 1 if p.n else 3, lambda i: 2)(x),
    )
    found = crowded.search()
    assert "0" + r" & $\infty$" * 2 in found.table1.latex()
    assert "{@{}rrr@{}}" in found.table1.latex()
    found.fig3.save_csv(tmp_path, "fig3")
    assert (tmp_path / "fig3.csv").read_text().split() == [
        "theta,n,reduction,on_edge",
        "0,1,,",
        "0.5,1,,",
    ]


@pytest.mark.parametrize(
    ("values", "cost", "best", "on_edge"),
    [
        (range(4), lambda n: -n, 3, True),
        ([3, 1, 2], lambda n: n, 1, True),
        (range(4), lambda n: n, 0, False),
        (range(4), lambda n: abs(n - 2), 2, False),
        ([5], lambda n: n, 5, False),
        (["a", "b"], lambda n: n == "a", "b", False),
        ([False, True], lambda n: -n, True, False),
        ([math.inf, 10, 5], lambda n: n, 5, True),
        ([None, 10, 5, 20], lambda n: -(n or 0), 20, True),
        ([1, 2, math.inf], lambda n: 1 / n, math.inf, False),
        (
            [1, 2, 3],
            lambda n: 1 - 1e-13 * n + (n == 3),
            1,
            False,
        ),  # a tie, in which the smaller wins
    ],
)
def test_an_edge(values, cost, best, on_edge):
    one = study(lambda p: cost(p.n), {"n": (values, "Rows")})
    found = one.search()
    assert (found.best.values["n"], found.best.edges) == (best, ["n"] * on_edge)
    assert ("on the grid's edge" in str(found)) == on_edge
    assert one.sweep(found, "mu", [3], "Speed").fig5.numbers[1][-1] == "n" * on_edge


@pytest.mark.parametrize(
    ("cost", "why"),
    [
        (
            lambda p: p.n / p.theta,
            "at n = 0 and θ = 0, the objective failed with ZeroDivisionError",
        ),
        (lambda p: np.float64(p.n) / p.theta, "at n = 0 and θ = 0, the objective is nan"),
        (lambda p: 1 if p.n < 2 else None, "at n = 2 and θ = 0, the objective is None.*`return`"),
        (lambda p: -math.inf, "the objective is -inf"),
        (lambda p: [1, 2], r"the objective is \[1, 2\]"),
        (lambda p: p.kappa, "at n = 0 and θ = 0, the objective failed.*no p.kappa.*has lam, mu, n"),
    ],
)
def test_an_objective_that_is_no_number_names_its_cell(cost, why):
    with pytest.raises(ValueError, match=why):
        study(cost, ROWS | {"theta": (np.arange(2) / 20, "θ")}).search()


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"goal": "least"}, 'goal must be "minimise" or "maximise"'),
        ({"decisions": {}}, "decisions must be a dict"),
        ({"decisions": {"n": range(2)}}, "n needs a list of values and a label"),
        ({"decisions": {"n": ("Rows", range(2))}}, "n needs a list of values and a label"),
        ({"decisions": {"n": ([], "Rows")}}, "n has no values"),
        ({"decisions": {"n": ([0.3, 0.1 * 3], "Rows")}}, "n has the value 0.3 twice"),
        ({"decisions": {"a b": ([1], "Rows")}}, "a decision needs a name"),
        ({"decisions": {"n": (range(10**9), "Rows")}}, "n has over 10,000 values"),
        ({"decisions": {x: (range(3000), x) for x in "ab"}}, "9,000,000 choices. The limit"),
        ({"continuous": "n"}, "'n', which is a count"),
        ({"continuous": ["m"]}, "continuous names 'm', which is no decision"),
        ({"measures": [len]}, "measures must be a dict"),
        ({"feasible": lambda p, s: False}, "`feasible` is true of no choice"),
        ({"feasible": lambda p, s: None}, "at n = 0, feasible is None.*`return`"),
        ({"allowed": lambda p: None}, "`allowed` is true of no choice"),
        ({"parameters": {"lam": 3, "mu": 2}}, "every choice is unstable.*Fig. 1"),
        ({"parameters": {"lam": -1, "mu": 2}}, "at n = 0, the model failed.*'arrives'"),
    ],
)
def test_a_slip_in_the_declaration_is_named(changes, why):
    with pytest.raises((TypeError, ValueError), match=why):
        replace(study(lambda p: 1), **changes).search()


def test_a_sweep_passes_over_an_unstable_value_and_moves_only_a_parameter():
    one = study(lambda p: abs(p.n - p.mu))
    found = one.search()
    assert one.sweep(found, "mu", [2, 1, 5], "Speed").fig5.numbers == [
        ["mu", "n", "cost", "on_edge"],
        [1, None, None, None],
        [2, 2, 0, ""],
        [5, 3, 2, "n"],
    ]
    for name, why in [("n", "is a decision"), ("nu", "is not a parameter.*lam, mu")]:
        with pytest.raises(ValueError, match=why):
            one.sweep(found, name, [1], "")


def test_a_name_without_its_p_is_refused_where_it_would_stay_fixed():
    notebook = {"mu": 2, "n": 1}
    exec("def half(): return [mu / 2 for _ in 'a'][0]", notebook)
    exec("def cost(p, s): return p.n + p.mu + half()", notebook)
    exec("def by_n(p): return n", notebook)
    one = replace(study(None), objective=notebook["cost"])
    found = one.search()  # mu is no decision, so both are the same
    assert one.sweep(found, "lam", [0.5], "").optima[0].objective == 3
    with pytest.raises(ValueError, match=r"half reads the notebook's own mu.*Write p\.mu"):
        one.sweep(found, "mu", [2, 3], "Speed")
    with pytest.raises(ValueError, match="by_n reads the notebook's own n"):
        replace(one, allowed=notebook["by_n"]).search()
    notebook["n"] = lambda: 1  # a function may share a decision's name
    assert replace(one, allowed=notebook["by_n"]).search().best.values == {"n": 0}


def test_a_decision_or_a_parameter_that_makes_no_difference_is_named():
    decisions = ROWS | {"s": (range(3), "Restart"), "theta": ([0.25], "θ")}
    one = study(lambda p: p.n, decisions, allowed=lambda p: p.s < p.n)
    found = one.search()
    assert re.findall(r"(\w+) makes no difference", str(found)) == ["s"]
    assert "no difference" not in str(replace(one, allowed=lambda p: p.s == p.n).search())
    with pytest.warns(UserWarning, match="mu makes no difference to any choice"):
        one.sweep(found, "mu", [2, 3], "Speed")


def test_a_small_case_is_an_allowed_one_and_its_arrows_stop_at_a_level():
    decisions = ROWS | {"s": (range(3), "Restart"), "theta": ([0, 0.1], "θ")}
    three = study(None, decisions, allowed=lambda p: p.s < p.n)
    assert (str(three.case()), three.case(n=1)["s"]) == ("n = 2, s = 1 and θ = 0.1", 0)
    assert str(study(None, {"rest": (["never", "often"], "Rest")}).case()) == "rest = often"
    drawn = [(x.origin[0], x.name, x.rate, x.target[0]) for x in three.arrows({"mu": 5}, top=1)]
    assert drawn == [(0, "arrives", 1, 1), (1, "arrives", 1, 2), (1, "leaves", 5, 0)]
    with pytest.raises(ValueError, match="'m' is neither a decision nor a parameter"):
        three.case(m=1)


def test_the_cut_off_chain_is_a_second_opinion(monkeypatch):
    def check(up):
        moves = birth_and_death(up, lambda i: 2)
        one = replace(study(lambda p: p.n), moves=lambda p, x: moves(x))
        return one.check_repeating(one.search())

    assert "the mean of customers is 1.000000 both ways" in check(lambda i: 1)
    assert "only one way" in check(lambda i: 1 / (1 + i))
    monkeypatch.setattr(walk, "MAX_STATES", 500)
    assert "this check is left out" in check(lambda i: 1.999)
    monkeypatch.setattr(checks, "solve_cut_off", lambda _: study(None).solve(mu=3))
    with pytest.raises(ValueError, match=r"customers is 1 if the levels repeat, but 0\.5 in"):
        check(lambda i: 1)


def test_a_limit_is_held_to_the_papers_solver():
    def moves(p, x):  # a slip at the third place
        shop = psq.Shop(p.lam, p.alpha, p.beta, p.gamma, p.delta)
        return papers(shop, p.n, p.theta * (1.001 if p.n == 3 else 1))(x)

    mine = replace(study(None), moves=moves, start=EMPTY)
    said = mine.check_limits([{}, {"n": 2, "alpha": 20}], "customers", "shelf")
    assert f"At n = 5 and θ = 0.25: L = {psq.solve(psq.Shop(), 5, 0.25).L:.6f}" in said
    with pytest.raises(
        ValueError, match=r"at n = 3, limit 2 failed.*this model has L = .*`limits = \[\]`"
    ):
        mine.check_limits([{"n": 2}, {"n": 3}], "customers", "shelf")
    assert "not compared" in mine.check_limits([], "customers", "shelf")


def test_a_server_who_wakes_at_one_level_gets_the_right_optimum():
    def moves(p, x):
        q, server = x
        yield "arrives", 5, Phased(q + 1, "awake" if q + 1 == p.N else server)
        yield "leaves", 10 * (server == "awake"), Phased(q - 1, "awake" if q > 1 else "asleep")

    def cost(p, s):
        return s.mean("customers") + 100 * s.mean(lambda x: x.customers == 0)

    one = study(None, {"N": ([1, 10, 20, 30], "Wakes at")}, repeats_from=2)
    best = replace(one, moves=moves, start=Phased(0, "asleep"), objective=cost).search().best
    assert (best.values, round(best.objective, 9)) == ({"N": 10}, 10.5)


def test_a_constant_that_has_changed_stops_the_study():
    notebook = {"k": 2, "prices": {"mu": 1}}
    exec("def cost(p, s): return k * p.n + prices['mu']", notebook)
    one = replace(study(None), objective=notebook["cost"])
    found = one.search()
    notebook["k"] = 10  # at the best choice, n = 0, that would not show
    for step in (one.search, lambda: one.sweep(found, "mu", [3], "")):
        with pytest.raises(ValueError, match=r"cost reads k, which was 2 .* and is now 10"):
            step()
    notebook["k"], notebook["prices"]["mu"] = 2.0, 5
    with pytest.raises(ValueError, match="the objective was 1 and is now 5"):
        one.sweep(found, "mu", [3], "")


def test_a_stable_choice_that_is_too_large_stops_the_study():
    def moves(p, x):
        return birth_and_death(lambda i: 10**p.n, lambda i: i)(x)

    with pytest.raises(ValueError, match=r"at n = 7, the model failed.*too large") as refusal:
        replace(study(lambda p: -p.n, {"n": ([1, 7], "")}), moves=moves).search()
    assert type(refusal.value) is ValueError


def speeds(objective, values=range(10, 40, 2), **more):
    one = study(None, {"mu": (values, "Speed")})
    return replace(one, objective=objective, parameters={"lam": 8}, **more)


def test_a_tiny_objective_has_its_best_choice_and_its_digits():
    found = speeds(lambda p, s: s.mean(lambda x: x.customers > 40)).search()
    assert (found.best.values, found.best.edges) == ({"mu": 38}, ["mu"])
    assert_close(found.table[:, 0], (8 / np.arange(10, 40, 2)) ** 41, 1e-9)
    assert [found.text(x) for x in (8.8e-29, 4 / 9, 0)] == ["8.800e−29", "0.4444", "0.000"]


@pytest.mark.parametrize("values", [range(10, 40, 2), range(6, 40, 3)])
@pytest.mark.parametrize("other", [lambda p, s: p.lam, lambda p, s: s.rate("arrives")])
def test_an_objective_that_is_flat_but_for_rounding_has_no_best_choice(values, other):
    with pytest.raises(ValueError, match="no difference to the objective, but for rounding"):
        speeds(lambda p, s: s.rate("leaves") - other(p, s), values).search()


def test_values_lose_their_noise_and_nothing_else():
    def values(given):
        return study(None, {"n": (given, "")}).decisions["n"][0]

    assert values(np.arange(-0.3, 0.31, 0.1)) == (-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3)
    assert values([1e-20, 1 / 6, 3 * 0.05, 1]) == (1e-20, 0.15, 1 / 6, 1)
    one = replace(speeds(lambda p, s: p.mu, [1 / 6, 1 / 3]), parameters={"lam": 1 / 6})
    assert one.search().table1.rows[0][1] == "∞"


def test_tables_use_the_authors_names_and_mark_an_edge():
    def cheap(n):
        return -n

    rules = {"cost": ([cheap, lambda n: abs(n - 2), lambda n: n], "Rule"), "m": ([0, 1], "Third")}
    found = study(lambda p: 9 + p.cost(p.n) + p.m, ROWS | rules).search()
    assert found.table1.header == ["Rows \\ Rule", "cheap", "<lambda> 2", "<lambda> 3"]
    assert (found.table1.rows[3][1], found.table2.rows[0][1]) == ("6.000†", "0.00†")
    assert [row[-1] for row in found.fig3.numbers] == ["on_edge", "n", "", ""]
    assert found.summary.numbers == [["n", "cost", "m", "cost_2"], [3, "cheap", 0, 6]]
    text = found.table1.latex().partition("\\bottomrule")[2]
    assert "at its best listed m" in text
    assert "grid's edge" in text


def test_a_limit_that_fails_names_a_bare_parameter_or_else_says_what_it_assumed():
    namespace = {"papers": papers, "psq": psq, "beta": 30}
    exec("def moves(p, x): return papers(psq.Shop(beta=beta), p.n, p.theta)(x)", namespace)
    bare = replace(study(None), moves=namespace["moves"], start=EMPTY)
    with pytest.raises(ValueError, match=r"Write p\.beta"):
        bare.check_limits([{"beta": 25}], "customers", "shelf")
    with pytest.raises(ValueError, match="What it leaves out has the paper's value"):
        bare.check_limits([{"alpha": 25}], "customers", "shelf")
