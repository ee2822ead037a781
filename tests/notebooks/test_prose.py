r"""Each result that a lesson's prose quotes is one that the output near it prints.

The rule for an author: **quote a number below the output that prints it, with no other printed
output in between.** You may round it (a half goes up), but not add digits. Pictures do not count as
output, and code cells with no prose between them count as one. Two kinds of number need no output:

- one that a finding higher up has quoted, if you repeat it digit for digit;
- the value of a parameter, written with its symbol, as in `$\kappa_2 = 0.1$`.

The rule covers every decimal, every percentage and every whole number from 100 up, in:

- a cell tagged `finding`;
- the prose of a solution that runs code. It may quote any output of that solution, and the numbers
  of its exercise. A formula between dollar signs is working, and is not checked, unless it is just
  `$symbol = number$`;
- the opening of lesson 06, where item k quotes the outputs under the heading "Finding k".

Smaller whole numbers, numbers in words, and solutions with no code are not checked here. Test those
in test_explanations.py. A number is matched by its value, so two that are printed side by side can
still be swapped.
"""

import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from psq.build.sources import lessons

NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
REFERENCE = r"\]\([^)]*\)|\b(?:[Ss]ections?|Eqs?\.) [\d.]+"
SETTING = rf"\$\\?(?P<name>\w+) = (?P<value>{NUMBER})\$"


@dataclass(frozen=True)
class Quote:
    """A number in the prose, and the numbers that it may be quoting."""

    cell: str
    typed: Decimal
    printed: frozenset[Decimal]  # these may be rounded
    given: frozenset[Decimal]  # these must be repeated as they are

    def allows(self, typed):
        long_enough = [x for x in self.printed if last_digit(x) <= last_digit(typed)]
        rounded = {x.quantize(typed, ROUND_HALF_UP) for x in long_enough}
        return typed in rounded | self.given


def last_digit(number):
    """Return what a 1 in the number's last place is worth."""
    return Decimal(1).scaleb(number.as_tuple().exponent)


def value(text):
    return Decimal(text.replace(",", ""))


def numbers(text):
    return frozenset(map(value, re.findall(NUMBER, text)))


def results(prose):
    """Return the numbers in some prose that the rule covers."""
    found = re.findall(rf"({NUMBER})(\\?%)?", re.sub(REFERENCE, "", prose))
    return [value(x) for x, per_cent in found if per_cent or "." in x or value(x) >= 100]


def has_tag(cell, tag):
    return tag in cell.metadata.get("tags", [])


def printed_by(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    words = [x for x in outputs if "image/png" not in x.get("data", {})]
    return numbers("\n".join(x.get("text") or x.data["text/plain"] for x in words))


def nearest_output(above):
    """Return the numbers of the last run of code cells that prints any."""
    run = []
    for cell in reversed(above):
        if cell.cell_type == "code":
            run.append(cell)
        elif printed_by(run):
            break
    return printed_by(run)


def parameters_named(prose, cells):
    """Return the values that the prose gives to parameters, where the notebook gives the same."""
    declared = "\n".join(cell.source for cell in cells if has_tag(cell, "parameters"))
    named = set()
    for symbol, typed in re.findall(SETTING, prose):
        name = symbol.replace("_", "").replace("lambda", "lam")
        if re.search(rf"(?m)^{name} = {re.escape(typed)}(\s|$)", declared):
            named.add(value(typed))
    return named


def in_findings(cells):
    quoted = set()
    for k, cell in enumerate(cells):
        if has_tag(cell, "finding"):
            given = frozenset(quoted | parameters_named(cell.source, cells))
            for typed in results(cell.source):
                yield Quote(cell.id, typed, nearest_output(cells[:k]), given)
            quoted.update(results(cell.source))


def without_working(prose):
    """Return the prose without its formulas, except those that only give a symbol's value."""
    formula = r"(?s)\$\$.*?\$\$|\$.*?\$"
    return re.sub(formula, lambda x: x[0] if re.fullmatch(SETTING, x[0]) else "", prose)


def in_solutions(cells):
    exercise, solution = "", []
    for cell in cells:
        if not has_tag(cell, "solution"):
            exercise = cell.source
        elif cell.source.startswith("#### Solution"):
            solution = []
        elif cell.cell_type == "code":
            solution.append(cell)
        elif solution:
            for typed in results(without_working(cell.source)):
                yield Quote(cell.id, typed, printed_by(solution), numbers(exercise))


def in_opening(cells):
    """Yield the numbers of the scorecard's list of findings. Other lessons have no such list."""
    sections, heading = {}, None
    for cell in cells:
        if cell.cell_type == "markdown":
            for line in re.findall(r"(?m)^#+ (.*)", cell.source):
                heading = line.partition(":")[0]
        sections.setdefault(heading, []).append(cell)
    if "Finding 1" not in sections:
        return
    for k, item in re.findall(r"(?m)^(\d+)\. (.*)", cells[0].source):
        for typed in results(item):
            yield Quote(cells[0].id, typed, printed_by(sections[f"Finding {k}"]), frozenset())


def quotes(cells):
    return [*in_opening(cells), *in_findings(cells), *in_solutions(cells)]


def faults(cells):
    return [f"{x.typed} in cell {x.cell}" for x in quotes(cells) if not x.allows(x.typed)]


def read(path):
    return nbformat.read(path, 4).cells


@pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)
def test_each_number_in_the_prose_is_printed_near_it(path):
    if found := faults(read(path)):
        pytest.fail(
            f"{path.name} quotes {', '.join(found)}, which the output near it does not print. "
            "The top of tests/notebooks/test_prose.py gives the rule.",
            pytrace=False,
        )


def test_the_check_catches_nine_in_ten_changes_of_a_last_digit():
    """A short number beside a large table matches by luck. If this fails, quote more digits."""
    changes = [
        (path.name, quote, quote.typed + step * last_digit(quote.typed))
        for path in lessons()
        for quote in quotes(read(path))
        for step in (-1, 1)
    ]
    missed = [f"{name}: {x.typed} as {wrong}" for name, x, wrong in changes if x.allows(wrong)]
    assert len(changes) >= 80  # or the check has lost sight of the prose
    assert len(missed) <= len(changes) / 10, missed


def prose(text, *tags):
    return new_markdown_cell(text, metadata={"tags": list(tags)})


def code(printed, *tags):
    outputs = [new_output("stream", text=printed)]
    return new_code_cell("", outputs=outputs, metadata={"tags": list(tags)})


@pytest.mark.parametrize(
    ("text", "is_right"),
    [
        ("It costs 7.029, or about 7.03, and saves 29% in 2,700 rounds.", True),
        ("It costs 7.028.", False),
        ("It costs 7.0290.", False),  # more digits than were printed
        ("It saves 28%.", False),
        ("It takes 2,701 rounds.", False),
        ("It costs 9.87.", True),  # quoted higher up
        ("It costs 1.25.", False),  # printed higher up, but never quoted
        ("It costs 3.75.", False),  # only in a picture
        ("It costs 4.5.", False),  # printed further down
        (r"With $\kappa_2 = 0.1$, as in section 5.3.", True),
        (r"With $\theta = 0.1$.", False),
    ],
)
def test_the_rule_for_a_finding(text, is_right):
    picture = new_output("display_data", {"image/png": "", "text/plain": "3.75"})
    cells = [
        new_code_cell("kappa2 = 0.1  # per hour", metadata={"tags": ["parameters"]}),
        code("9.867 and 1.25"),
        prose("No shelf costs 9.87.", "finding"),
        code("7.029"),
        code("28.76% in 2700 rounds"),
        prose("Now a picture."),
        new_code_cell("", outputs=[picture]),
        prose(text, "finding"),
        code("4.5"),
    ]
    assert (faults(cells) == []) == is_right


@pytest.mark.parametrize(
    ("text", "is_right"),
    [
        (r"At 0.25 it is 19.7, as $f = 2.366$ and $15 \times 0.2 = 3$.", True),
        ("It is 19.8.", False),
        ("So $f = 2.368$.", False),
        ("It is 6.28.", False),  # another solution's
    ],
)
def test_the_rule_for_a_solution(text, is_right):
    cells = [
        code("6.28", "solution"),
        prose("### Exercise 2\n\nTry 0.25."),
        prose("#### Solution 2", "solution"),
        code("2.366 19.7", "solution"),
        prose(text, "solution"),
    ]
    assert (faults(cells) == []) == is_right


@pytest.mark.parametrize(("typed", "is_right"), [("0.1", True), ("2.15", False)])
def test_the_rule_for_the_scorecards_opening(typed, is_right):
    cells = [
        prose(f"# Does it come out?\n\n1. It needs {typed}."),
        prose("## The tables\n\n### Finding 1: a misprint"),
        code("0.1"),
        prose("### Finding 2: rounding"),
        code("2.15"),
    ]
    assert (faults(cells) == []) == is_right
