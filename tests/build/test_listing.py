"""A line of lessons.yml reaches a reader's notebook as it was typed, and takes nothing from it."""

import math

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from psq.build import BuildError, listing
from psq.build.lesson import read_readers
from psq.build.sources import listed
from tests.checkout import notebook

OWN = 'lam = 8\neps = 0.1\nlabel = "a"\nplot = True\nvalue = None\nnames = ["a"]'
USES = 'print(lam, extra, p.n, {"n": 1})\nglobals().get("asked")\nlate = 1\n%time f(timed)'


@pytest.fixture
def ready(tmp_path):
    """Return a function that lists mine.ipynb with some values, and makes it ready to run."""
    nbformat.write(notebook(OWN, USES), tmp_path / "mine.ipynb")

    def with_line(values):
        (tmp_path / "lessons.yml").write_text(f"# A comment\nmine: {values}\n", encoding="utf-8")
        return read_readers(tmp_path / "mine.ipynb", listed(tmp_path)[tmp_path / "mine.ipynb"])

    return with_line


def variables(lesson):
    found = {}
    for cell in nbformat.reads(lesson.text, 4).cells[:-1]:
        exec(cell.source, found)
    return found


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1e-3", 0.001),
        ("-2E3", -2000.0),
        ("1_000", 1000),
        (".5", 0.5),
        (".inf", math.inf),
        ("10:30", "10:30"),
        ("1/4", "1/4"),
        ("2027-01-05", "2027-01-05"),
        ("'1e-3'", "1e-3"),
        ("Café $1", "Café $1"),
        ("True", True),
        ("[None, null, false]", [None, None, False]),
        ("[1e-3, 10:30, [2, '2']]", [0.001, "10:30", [2, "2"]]),
        ("{a: 1e2}", {"a": 100.0}),
        ("{1: 15, 2.5: 25, '3': 9}", {1: 15, 2.5: 25, "3": 9}),
        ("off", "off"),
    ],
)
def test_a_value_arrives_as_it_was_typed(ready, typed, meant):
    assert repr(variables(ready(f"{{value: {typed}}}"))["value"]) == repr(meant)


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("label: NO", "NO"),
        ("label: 007", "007"),
        ("names: [no, 01]", ["no", "01"]),
        ("plot: no", False),
        ("lam: 010", 10),
        ("lam: 4 min", "4 min"),  # the set-up reads it
        *((f"{name}: 1", 1) for name in ["extra", "asked", "timed"]),  # the line's own names
    ],
)
def test_the_notebooks_own_value_settles_a_doubt(ready, line, meant):
    assert repr(variables(ready(f"{{{line}}}"))[line.partition(":")[0]]) == repr(meant)


ALIASES = ", ".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]" for k in range(9))


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ("{lamda: 9}", "gives lamda, which the notebook never uses. Did you mean lam"),
        ("{late: 2}", "gives late, but a cell that is not tagged `parameters` sets it"),
        ("{eps: 1/4}", "gives eps as the text '1/4', where the notebook has 0.1"),
        ("{lam: 9, lam: 7}", "line 2: the key 'lam' is given twice"),
        ("{lam: 9}\nmine.ipynb: {}", "line 3: mine is listed twice"),
        ("{lam}", "line 2: a value is missing"),
        ("{lam:9}", "line 2: .*a space after each colon"),
        ("{lambda: 9}", "λ is called lam"),
        ("{eps: 0,25}", "write 0.25"),
        ("{lam: 9", "line 3: expected"),
        ("[1]", "line 2: write lines such as"),
        ("{}\nother:{}", "line [34]"),
        pytest.param(f"{{a0: &a0 1, {ALIASES}}}", "over 10,000 values", id="aliases"),
        pytest.param(f"{{value: {'[' * 1000}{']' * 1000}}}", "nested too deep", id="nesting"),
        ("&me {value: *me}", "nested too deep"),
    ],
)
def test_a_line_that_would_not_arrive_is_refused_by_name(ready, values, why):
    with pytest.raises(BuildError, match=why):
        ready(values)


def tagged(source, tag="parameters"):
    return new_code_cell(source, metadata={"tags": [tag]})


INTERACT = "import ipywidgets\nipywidgets.interact(print, x=3)"


@pytest.mark.parametrize(
    ("parameters", "cell", "why"),
    [
        ("lam = 8\nrho = lam / 10", "rho", r"`rho = lam / 10` .* would still use the old value"),
        ("lam = 8", tagged("mu = 9"), "2 cells tagged `parameters`"),
        ("lam = 8", "figures_dir = None", "sets figures_dir in a cell that is not tagged"),
        ("lam = 8", INTERACT, "uses interact of ipywidgets.*`skip-execution`"),
        ("lam = 8", "from ipywidgets import *\n@interact\ndef f(x=1): ...", "uses interact"),
    ],
)
def test_a_notebook_that_would_not_take_its_values_is_refused(tmp_path, parameters, cell, why):
    nbformat.write(notebook(parameters, cell), tmp_path / "mine.ipynb")
    with pytest.raises(BuildError, match=rf"mine\.ipynb.*{why}"):
        read_readers(tmp_path / "mine.ipynb", {"lam": 9})


def test_an_alias_and_a_name_that_looks_like_a_value(tmp_path):
    (tmp_path / "lessons.yml").write_text("no: &shop {lam: 9}\n1.10: *shop\n007:\nnull: null\n")
    found = {path.stem: values for path, values in listed(tmp_path).items()}
    assert found == {"no": {"lam": 9}, "1.10": {"lam": 9}, "007": {}, "null": {}}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_line_is_added_in_the_files_own_encoding(tmp_path, encoding):
    path = tmp_path / "lessons.yml"
    path.write_bytes("é: {}\r\n".encode(encoding))
    assert listing.with_line(path, "é") == path.read_bytes()
    assert listing.with_line(path, "mine").decode(encoding) == "é: {}\r\nmine: {}\r\n"


@pytest.mark.parametrize("encoding", ["utf-16-le", "cp1252"])
def test_a_line_that_was_appended_in_another_encoding_is_named(tmp_path, encoding):
    (tmp_path / "lessons.yml").write_bytes(b"01-a: {}\n" + "café: {}\r\n".encode(encoding))
    with pytest.raises(BuildError, match="UTF-8"):
        listed(tmp_path)


def test_what_a_reader_adds_to_the_builds_cell_stays(ready, tmp_path):
    stored = nbformat.reads(ready("{lam: 9, eps: 2}").text, 4)
    stored.cells[1].source += "\nmu = 2 * lam"
    nbformat.write(stored, tmp_path / "mine.ipynb")
    lesson = ready("{lam: 10}")
    assert [variables(lesson)[x] for x in ("lam", "eps", "mu")] == [10, 0.1, 20]
    nbformat.validate(nbformat.reads(lesson.text, 4))
    (tmp_path / "mine.ipynb").write_text(lesson.text)  # as a refresh stores it
    assert ready("{lam: 10}").text == lesson.text

    stored.cells[1].source += "\neps = 3"
    nbformat.write(stored, tmp_path / "mine.ipynb")
    with pytest.raises(BuildError, match="sets eps where lessons"):
        ready("{eps: 2}")
