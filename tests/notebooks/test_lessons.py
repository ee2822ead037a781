"""How the lessons read: their frame, what is folded, and the numbers in their prose."""

import ast
import re
from collections import Counter
from itertools import takewhile

import matplotlib
import nbformat
import papermill
import pytest

from psq.build.sources import lessons
from psq.display import note_changes
from psq.scenario import Scenario
from psq.spelling.writing import literal
from tests.conftest import ROOT

PATHS = list(lessons())
WITH_EXERCISES = [path for path in PATHS if path.name[:2] not in ("00", "06")]
NOT_NUMBERS = {"figures_dir", "name", "vary", "vary_over", "vary_label"}
each = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, 4).cells


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell.metadata.get("tags", [])]


def declared(cells):
    (parameters,) = tagged(cells, "parameters")
    return {line.targets[0].id for line in ast.parse(parameters.source).body}


def outputs(cells):
    return [output for cell in cells for output in cell.get("outputs", [])]


@each
def test_the_frame(path):
    cells = read(path)
    assert re.match(r"# .*\?$", cells[0].source, re.M)
    before_code = cells[: cells.index(tagged(cells, "parameters")[0])]
    assert {cell.cell_type for cell in before_code} == {"markdown"}
    assert any(cell.source.startswith("## ") for cell in before_code)  # the first idea
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    for link in re.findall(r"\]\(([^:)#]+)[)#]", prose):
        assert (path.parent / link).exists()
    if path.name[:2] in ("03", "04", "05"):
        assert declared(cells) >= {*Scenario().parameters, "figures_dir"}


@each
def test_papermill_lists_every_parameter_with_no_warning(path, caplog):
    """A second = on a line, even in its comment, makes papermill skip that parameter."""
    assert papermill.inspect_notebook(path).keys() == declared(read(path))
    assert caplog.text == ""


@each
def test_the_set_up_reads_each_parameter_and_says_if_it_was_changed(path, capsys):
    cells = read(path)
    (parameters,) = tagged(cells, "parameters")
    after = cells[cells.index(parameters) + 1 :]
    set_up = "\n".join(
        x.source for x in takewhile(lambda x: x.source.startswith("# Set-up"), after)
    )

    def said(**changes):
        variables = {}
        exec(parameters.source, variables)
        variables |= changes
        with matplotlib.rc_context():
            exec(set_up, variables)
        return capsys.readouterr().out, variables

    assert said(figures_dir="mine")[0] == ""
    others = {"arrivals": [1, 2], "starts": "09:30", "promise_share": 0.5, "fresh_share": 0.5}
    for name in declared(cells) - NOT_NUMBERS:
        other = others.get(name, 77)
        words, variables = said(**{name: str(other)})  # papermill hands over text
        assert words.startswith(f"This run has {name} = {literal(other)}. The text")
        assert variables[name] == other


def test_changes_are_judged_by_value_and_go_unsaid_for_a_scenario(capsys):
    def said(**values):
        note_changes(values, "lam room", theta=0.25, arrivals=[4, 14.5])
        return capsys.readouterr().out

    assert said(lam="8", room="none", theta="1/4", arrivals=(4.0, 14.5), n=1) == ""
    changed = {"lam": 8.0, "room": 6, "theta": None, "arrivals": "4 14 6"}
    assert said(**changed) == (
        "This run has room = 6, theta = None, arrivals = [4, 14, 6]. "
        "The text describes the defaults: room = None, theta = 0.25, arrivals = [4, 14.5].\n"
    )
    assert said(**changed, built_for={"file": "shop.yml"}) == ""


@each
def test_only_the_mathematics_stands_open(path):
    cells = [cell for cell in read(path) if cell.cell_type == "code"]
    folded = tagged(cells, "hide-input")
    for cell in cells:
        assert cell.metadata.get("jupyter") == ({"source_hidden": True} if cell in folded else None)
        if cell in folded:
            assert re.match("# [A-Z]", cell.source), cell.source
        elif not tagged([cell], "parameters"):
            assert not re.search(r"plt\.|\b(show|Table|matrix|save_\w+)\(", cell.source)
            steps = [x for x in cell.source.splitlines() if x and not re.match("import|from", x)]
            assert len(steps) <= (20 if tagged([cell], "model") else 12), cell.source


@each
def test_each_picture_has_alt_text(path):
    pictures = [o for o in outputs(read(path)) if "image/png" in o.get("data", {})]
    assert pictures
    assert all(len(o.metadata["image/png"]["alt"].split()) >= 10 for o in pictures)


@pytest.mark.parametrize("path", WITH_EXERCISES, ids=lambda path: path.stem)
def test_each_solution_lies_under_one_collapsed_heading(path):
    # Running a cell unfolds its output, but a collapsed heading stays shut.
    cells, headings, inside = read(path), Counter(), False
    for cell in cells:
        if cell.cell_type == "markdown" and cell.source.startswith("#"):
            headings[cell.source.split()[1]] += 1
            inside = cell.source.startswith("#### Solution ")
            assert cell.metadata.get("jp-MarkdownHeadingCollapsed", False) == inside
        assert bool(tagged([cell], "solution")) == inside
    guesses = [cell.source for cell in cells if cell.source.startswith("## Guess")]
    questions = headings["Exercise"] + len(re.findall(r"(?m)^\d\. ", "".join(guesses)))
    assert questions == headings["Solution"] >= 2


@each
def test_each_column_has_a_header(path):
    code = "\n".join(cell.source for cell in read(path) if cell.cell_type == "code")
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Table":
            assert "''" not in ast.unparse(node.args[0])


@pytest.mark.parametrize("name", ["notebooks/06-scorecard.ipynb", "README.md"])
def test_the_two_tallies_are_quoted_as_the_scorecard_reaches_them(name):
    _, *parts = (ROOT / "figures" / "scorecard.md").read_text(encoding="utf-8").split("\n## ")
    claims, ours = (
        Counter(row.split("|")[-2].strip(" *") for row in re.findall(r"(?m)^\|.*", part)[2:])
        for part in parts
    )
    text = " ".join((ROOT / name).read_text(encoding="utf-8").split())
    verdicts = ("Confirmed", "Differs", "Could not check")
    counts = [claims[verdict] for verdict in verdicts]
    assert sum(counts) == claims.total()
    sentence = "{} are confirmed, {} differs, and {} could not be checked"
    assert f"Of the paper's {claims.total()} claims" in text
    assert sentence.format(*counts) in text
    stricter = f"{ours.total()} stricter tests of our own, of which {ours['Caveat']} end in a"
    assert stricter in text or "stricter" not in text
