"""From `make new` to a manuscript, for the usual changes to the model. No folded cell is edited."""

import csv
import difflib
import re
import shutil
import sys

import nbformat
import pytest

import psq
from psq.build import BuildError, new, sources
from tests.checkout import Checkout
from tests.conftest import ROOT, assert_close, contents
from tests.manuscript import compiled
from tests.running import run_notebook, shown

TWO_SERVERS = {
    "parameters": [("lam = 8", "lam = 16"), ("[6, 7, 8, 9, 9.5]", "[16, 21]")],
    "state": '''class State(NamedTuple):
    customers: int  # in the shop: the level
    shelf: int  # PSs on the shelf
    servers: tuple  # what each busy server is doing, in the order of the alphabet


def serve_next(x):
    """Return the state once the server has turned to the next customer, if there is one."""
    if len(x.servers) == min(x.customers, 2):
        return x
    task = "with a PS" if x.shelf else "stage 1"
    return x._replace(shelf=max(x.shelf - 1, 0), servers=tuple(sorted([*x.servers, task])))


start = State(customers=0, shelf=0, servers=())''',
    "paper-moves": '''def my_moves(p, x):
    """Yield each move out of the state x: its name, its rate and the next state."""
    yield "spoils", p.theta * x.shelf, x._replace(shelf=x.shelf - 1)
    more = x._replace(customers=x.customers + 1)
    yield "arrives", p.lam, serve_next(more)
    makers = min(2 - len(x.servers), p.n - x.shelf)
    yield "is made", p.alpha * makers, x._replace(shelf=x.shelf + 1)
    for k, task in enumerate(x.servers):
        others = x.servers[:k] + x.servers[k + 1 :]
        if task == "stage 1":
            yield "stage 1 ends", p.gamma, x._replace(servers=tuple(sorted([*others, "stage 2"])))
        else:
            rate = p.beta if task == "with a PS" else p.delta
            yield "leaves", rate, serve_next(State(x.customers - 1, x.shelf, others))''',
    "small": [("(mine.case(),", "(mine.case(n=1),")],
    "limits": [('[{"n": 5, "alpha": 20, "beta": 25}]', "[]")],
}
IMPATIENT = {
    "parameters": [("lam = 8", "patience = 2\nlam = 8"), ("[6, 7, 8, 9, 9.5]", "[8]")],
    "gather": [('"c": c,', '"c": c, "patience": patience,')],
    "paper-moves": [
        (
            "    more = ",
            "    waiting = max(x.customers - 1, 0)\n"
            '    yield "gives up", p.patience * waiting, x._replace(customers=x.customers - 1)\n'
            "    more = ",
        )
    ],
    "paper-objective": [("+ fridge", '+ fridge + 4 * s.rate("gives up")')],
    "limits": [('"n": 5,', '"patience": 0,')],
}
RESTART = {
    "parameters": [("n_max = 20", "n_max = 12"), ("[6, 7, 8, 9, 9.5]", "[8, 9.5]")],
    "state": [("is doing\n", "is doing\n    resting: bool = False  # since the shelf was full\n")],
    "paper-moves": [
        ("def my_moves", "def plain_moves"),
        ("(x.shelf < p.n)", "(not x.resting)"),
        (
            "serve_next(x._replace(customers=x.customers - 1))",
            """serve_next(x._replace(customers=x.customers - 1))


def my_moves(p, x):
    for move, rate, y in plain_moves(p, x):
        resting = y.shelf == p.n or (x.resting and y.shelf > p.s)
        yield move, rate, y._replace(resting=resting)
        yield "restarts", rate * (x.resting and not resting), x""",
        ),
    ],
    "paper-objective": [("+ fridge", '+ fridge + 0.5 * s.rate("restarts")')],
    "declaration": [
        ('"theta": (thetas,', '"s": (range(n_max), "Restart level s"),\n"theta": (thetas[1:],'),
        ("lambda p: True", "lambda p: p.s < p.n"),
    ],
    "limits": [('"n": 5,', '"n": 5, "s": 4,')],
}
PRICE = {
    "parameters": [('vary = "lam"', 'vary = "c"'), ("[6, 7, 8, 9, 9.5]", "[3, 30]")],
    "gather": [('"c": c,', '"c": c, "theta": 0.25,')],
    "paper-moves": [("p.lam", "16 - 2 * p.price")],
    "paper-objective": [
        ("return p.c", 'return p.price * s.rate("arrives") - (p.c'),
        ("+ fridge", "+ fridge)"),
    ],
    "declaration": [
        (
            '"theta": (thetas, "Spoilage rate θ (per hour)")',
            '"price": (np.arange(3.5, 8, 0.5), "Price ($)")',
        ),
        ('goal="minimise"', 'goal="maximise"'),
        ("Cost G (per hour)", "Profit ($ an hour, at 1 $ = 1 €)"),
    ],
    "limits": [('"n": 5,', '"price": 4,')],
}
# The optimum, its objective, and L, Sq and a move's rate there. Two other programs agree on these.
MODELS = {
    "two": (
        TWO_SERVERS,
        {"n": 6, "theta": 0.25, "cost": 7.695957176},
        {"customers": 1.619208080, "shelf": 2.644816992},
        {},
    ),
    "impatient": (
        IMPATIENT,
        {"n": 4, "theta": 0.25, "cost": 6.122479868},
        {"customers": 0.662550708, "shelf": 1.894671127},
        {"gives up": 0.546683843},
    ),
    "restart": (
        RESTART,
        {"n": 6, "s": 4, "theta": 0.25, "cost": 7.594302588},
        {"customers": 1.484183360, "shelf": 2.375414026},
        {"restarts": 0.835831664},
    ),
    "price": (PRICE, {"n": 3, "price": 4.5, "profit": 27.119331104}, {}, {"arrives": 7}),
}
IN_THE_MANUSCRIPT = {
    "two": ["Spoilage rate θ", "Best: n = 6 and θ = 0.25, at 7.696", "Unstable"],
    "impatient": ["gives up", "Best: n = 4 and θ = 0.25, at 6.122"],
    "restart": ["Restart level s", "n = 6, s = 4 and θ = 0.25, at 7.594", "On the grid's edge"],
    "price": ["Price ($)", "Profit ($ an hour, at 1 $ = 1 €)", "price = 4.5, at 27.119"],
}


def edit(notebook, edits):
    """Make an author's edits, and return how many lines they typed."""
    typed = 0
    for cell in notebook.cells:
        before, changes = cell.source, edits.get(cell.id, [])
        assert not (changes and "hide-input" in cell.metadata.get("tags", []))
        for old, text in [(before, changes)] if isinstance(changes, str) else changes:
            assert cell.source.count(old) == 1, old
            cell.source = cell.source.replace(old, text)
        lines = difflib.ndiff(before.splitlines(), cell.source.splitlines())
        typed += sum(line.startswith("+ ") and len(line) > 2 for line in lines)
    return typed


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.fixture
def clone(project, monkeypatch):
    monkeypatch.setattr(sources, "NOTEBOOKS", project / "notebooks")
    return project


@pytest.mark.replay
@pytest.mark.parametrize("model", MODELS)
def test_a_usual_change_takes_about_20_lines_and_compiles_with_true_labels(project, model):
    edits, best, means, rates = MODELS[model]
    name, checkout = f"a-{model}", Checkout(project)
    checkout.make("new", f"NOTEBOOK={name}")
    notebook = checkout.read(f"notebooks/{name}")
    assert edit(notebook, edits) <= 22
    there = "s = mine.solve(**found.best.values)\n"
    there += f"print(*map(s.mean, {[*means]}), *map(s.rate, {[*rates]}))"
    notebook.cells.append(nbformat.v4.new_code_cell(there))
    nbformat.write(notebook, project / "notebooks" / f"{name}.ipynb")
    others = contents(project / "figures")

    assert len(checkout.make(f"NOTEBOOK={name}")) == 1
    assert "The best is n = " in checkout.said
    assert "Warning" not in checkout.said
    assert others.items() < contents(project / "figures").items()
    first, *_ = rows(project / "figures" / f"{name}-fig5.csv")
    assert list(first)[1:] == [*best, "on_edge", "customers_in_the_shop"]
    assert_close([float(first[key]) for key in best], [*best.values()], 1e-9)
    printed, _ = shown(checkout.read(f"build/notebooks/{name}").cells[-1])
    assert_close([*map(float, printed.split())], [*means.values(), *rates.values()], 1e-9)

    figures = [f"figures/{name}-fig{k}" for k in range(1, 6)]
    body = [rf"\begin{{table*}}\input{{figures/{name}-table{k}}}\end{{table*}}" for k in (1, 2)]
    body += [
        rf"\begin{{figure}}\includegraphics[width=\columnwidth]{{{x}}}\end{{figure}}"
        for x in figures
    ]
    text, log = compiled(project, "\n".join(body), "twocolumn")
    assert not re.search("Overfull|too large", log)
    text = " ".join(text.split())
    assert [words for words in IN_THE_MANUSCRIPT[model] if words not in text] == []
    if model == "price":
        assert not re.search("Spoilage|Cost G|[Ss]aving", text)
        assert list(rows(project / "figures" / f"{name}-fig3.csv")[0]) == [
            "price",
            "n",
            "gain",
            "on_edge",
        ]


def run(clone, edits):
    """Return the text that a new notebook shows after some edits, and the files that it saves."""
    new.new("other")
    notebook = nbformat.read(clone / "notebooks" / "other.ipynb", 4)
    edit(notebook, edits)
    done = run_notebook(nbformat.writes(notebook), {"figures_dir": "out"}, clone)
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    text = "\n".join(x.get("text") or x.data["text/plain"] for x in outputs)
    return text, {path.stem.removeprefix("other-") for path in clone.glob("out/*")}


BOTH = """"n": (range(n_max + 1), "Capacity n (PSs)"),
        "theta": (thetas, "Spoilage rate θ (per hour)"),"""
WITH_A_FRIDGE = [('"c": c,', '"c": c, "n": 3, "theta": 0.25, "fridge": "cold",')]


@pytest.mark.replay
@pytest.mark.parametrize(
    ("decisions", "left_out"),
    [
        ('"n": (range(6), "Capacity")', {"fig3", "fig4", "table2"}),
        ('"n": (range(3), "Capacity"), "gamma": ([20, None, 15], "Speed")', set()),
        ('"fridge": (["cold", "none"], "Fridge"), "n": (range(3), "Capacity")', {"fig4"}),
        ('"n": (range(3), "Capacity"), "fridge": (["cold", None], "Fridge")', {"fig4"}),
        ('"n": (range(3), "Capacity"), "theta": ([0.25], "θ")', {"fig3", "fig4", "table2"}),
        ('"n": ([9], "Capacity"), "theta": (thetas, "θ")', {"fig1", "fig3", "fig4"}),
        ('"gamma": ([5, 15, 20], "Speed"), "delta": ([5, 30], "Speed")', set()),  # unstable cells
    ],
)
def test_any_decisions_give_the_results_that_have_a_meaning(clone, decisions, left_out):
    edits = {"declaration": [(BOTH, decisions)], "gather": WITH_A_FRIDGE}
    edits["paper-moves"] = [("p.gamma", "p.gamma or 99")]
    _, saved = run(clone, edits | {"parameters": [("[6, 7, 8, 9, 9.5]", "[7, 20]")]})
    assert {"table1", "table2", *(f"fig{k}" for k in range(1, 6))} - saved == left_out


@pytest.mark.replay
def test_a_step_that_overshoots_and_a_case_too_large_to_draw(clone):
    parameters = [("theta_step = 0.05", "theta_step = 0.3"), ("[6, 7, 8, 9, 9.5]", "[8]")]
    text, saved = run(
        clone,
        {"parameters": parameters, "small": [("(mine.case(),", "(mine.case(n=9),")]},
    )
    assert list(rows(clone / "out" / "other-table1.csv")[0]) == ["n", "0", "0.3"]
    assert "θ = 0.3 is on the grid's edge" in text
    assert "Choose another case" in text
    assert "fig1" not in saved


@pytest.mark.replay
def test_a_chosen_arrival_rate_goes_from_make_new_to_a_manuscript(clone):
    stay = '"Mean stay W (hours)": lambda p, s: s.mean("customers") / p.lam}'
    edits = {
        "parameters": [
            ("c = 3 ", "c = 2 "),
            ("n_max = 20", "n_max = 15"),
            ('vary = "lam"', 'vary = "c"'),
            ("[6, 7, 8, 9, 9.5]", "[2, 6, 12, 20, 30]"),
        ],
        "gather": [('"c": c,', '"c": c, "theta": 0.25,')],
        "paper-objective": [("return p.c", "return 8 * p.lam - (p.c"), ("+ fridge", "+ fridge)")],
        "declaration": [
            ('"theta": (thetas, "Spoilage rate θ', '"lam": (range(1, 13), "Arrivals λ'),
            ('goal="minimise"', 'goal="maximise"'),
            ("Cost G", "Profit"),
            ("continuous=[]", 'continuous=["lam"]'),
            ('"Customers in the shop L": lambda p, s: s.mean("customers")}', stay),
        ],
    }
    run(clone, edits)
    sweep = rows(clone / "out" / "other-fig5.csv")
    assert [row["n"] for row in sweep] == ["6", "9", "11", "12", "12"]
    W = psq.solve(psq.Shop(lam=8.7495), 6, 0.25).W
    assert_close(float(rows(clone / "out" / "other-best.csv")[0]["mean_stay"]), W, 1e-9)
    body = (
        r"\input{out/other-best}\par\noindent\includegraphics[width=\columnwidth]{out/other-fig5}"
    )
    text, log = compiled(clone, body, "twocolumn")
    assert re.search(rf"Mean stay W \(hours\) +{W:.4f}", text)
    assert "Overfull" not in log


@pytest.mark.replay
def test_no_cell_of_ours_takes_a_name_from_the_author(clone):
    objective = [
        ("def my_objective", "k = top = first = best = fig = rows = 2\ndef my_objective"),
        ("+ fridge", "+ fridge + k * s.mean(lambda x: x.customers > 3)"),
    ]
    check = [("sweep = ", "assert {k, top, first, best, fig, rows} == {2}\nsweep = ")]
    run(
        clone,
        {
            "parameters": [("[6, 7, 8, 9, 9.5]", "[9]")],
            "paper-objective": objective,
            "fig5-search": check,
        },
    )
    (row,) = rows(clone / "out" / "other-fig5.csv")
    assert (row["n"], round(float(row["cost"]), 3)) == ("11", 16.107)


@pytest.mark.replay
def test_an_undefined_cell_stops_the_notebook(clone):
    with pytest.raises(BuildError, match="at n = 0 and θ = 0, the objective failed"):
        run(clone, {"paper-objective": [("(p.theta + p.kappa2)", "p.theta")]})


def test_a_new_notebook_has_the_lessons_drawing_and_none_of_its_example(clone):
    before = (clone / "notebooks" / "lessons.yml").read_text().rstrip()
    (clone / "notebooks" / "lessons.yml").write_text(before)  # with no end to its last line
    new.new("notebooks/2027.ipynb")
    assert (clone / "notebooks" / "lessons.yml").read_text() == f"{before}\n2027: {{}}\n"
    made = nbformat.read(clone / "notebooks" / "2027.ipynb", 4)
    nbformat.validate(made)
    text = "\n".join(cell.source for cell in made.cells)
    assert 'name = "2027"' in text
    assert not re.search(
        r"making|in hand|Exercise|paper_moves|\bown\b\"|7\.809|shop, the best", text
    )
    lesson = nbformat.read(ROOT / "notebooks" / f"{new.LESSON}.ipynb", 4)
    drawing = [cell.source for cell in lesson.cells if re.match("# (Draw|Lay out)", cell.source)]
    assert len(drawing) == 7
    assert all(source in text for source in drawing)


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("Taken", "notebooks/taken.ipynb is already there"),
        ("03-best-capacity", "is already there"),
        ("plan", "name of one of our results"),
        ("Own", "name of one of our results"),
        *(
            (name, "cannot name a notebook")
            for name in ["", "../a", "a b", "-a", "nul", 'a"', "a.b"]
        ),
    ],
)
def test_a_name_that_is_not_free_changes_nothing(clone, name, why):
    (clone / "notebooks" / "taken.ipynb").write_text("mine")
    before = contents(clone / "notebooks")
    with pytest.raises(BuildError, match=why):
        new.new(name)
    assert contents(clone / "notebooks") == before


@pytest.mark.parametrize("command", [["new", "other"], ["refresh"]])
@pytest.mark.replay
def test_an_installed_copy_says_that_it_needs_a_clone(tmp_path, command):
    checkout = Checkout(tmp_path).create()
    shutil.move(tmp_path / "notebooks", tmp_path / "psq")  # as in a wheel
    checkout.finish(checkout.start(sys.executable, "-m", "psq", *command), fails=True)
    assert f"psq {command[0]} needs a clone" in checkout.said
