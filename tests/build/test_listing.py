"""A line of lessons.yml reaches a reader's notebook as it was typed, and takes nothing from it."""

import math

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from psq.build import BuildError, listing
from psq.build.lesson import read_readers
from tests.checkout import notebook

OWN = 'lam = 8\neps = 0.1\nlabel = "a"\nplot = True\nvalue = None\nnames = ["a"]'
USES = 'print(lam, extra, p.n, {"n": 1})\nglobals().get("asked")\nlate = 1\n%time f(timed)'


@pytest.fixture
def ready(tmp_path):
    """Return a function that lists mine.ipynb with some values, and makes it ready to run."""
    nbformat.write(notebook(OWN, USES), tmp_path / "mine.ipynb")

    def with_line(values):
        (tmp_path / "lessons.yml").write_text(f"# A comment\nmine: {values}\n", encoding="utf-8")
        return read_readers(tmp_path / "mine.ipynb", listing.read(tmp_path / "lessons.yml")["mine"])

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
    ],
)
def test_a_value_arrives_as_it_was_typed(ready, typed, meant):
    lesson = ready(f"{{value: {typed}}}")
    assert repr(variables(lesson)["value"]) == repr(meant)
    assert not lesson.warnings


@pytest.mark.parametrize(
    ("line", "meant", "warning"),
    [
        ("label: NO", "NO", None),
        ("label: 007", "007", None),
        ("names: [no, 01]", ["no", "01"], None),
        ("plot: no", False, None),
        ("lam: 010", 10, None),
        ("lam: 4 min", "4 min", None),  # the set-up reads it
        *((f"{name}: 1", 1, None) for name in ["extra", "asked", "timed"]),  # the line's own names
        ("n: 1", 1, "gives n, which the notebook never uses"),
        ("value: ", None, None),
        ("lam", None, "gives lam no value, so it is None, where the notebook has 8"),
        ("value: off", False, "gives value as off, which is read as False"),
        ("eps: 1/4", "1/4", "gives eps as the text '1/4', where the notebook has 0.1"),
        (
            "lamda: 9",
            9,
            "gives lamda, which the notebook never uses. Its nearest parameter is lam.",
        ),
        ("late: 2", 2, "gives late, but a cell that is not tagged `parameters` sets it too"),
    ],
)
def test_the_notebooks_own_value_settles_a_doubt_or_there_is_a_warning(ready, line, meant, warning):
    lesson = ready(f"{{{line}}}")
    assert repr(variables(lesson)[line.partition(":")[0]]) == repr(meant)
    assert [warning in said for said in lesson.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ("{lam:9}", "line 2: 'lam:9' is no parameter's name.*a space after each colon"),
        ("{lam=9}", "'lam=9' is no parameter's name"),
        ("{lambda: 9}", "λ is called lam"),
        ("{eps: 0,25}", "'25' is no parameter's name.*write 0.25"),
        ("{lam: 9", "line 2: expected"),
        ("[1]", "line 2: found a list"),
        ("{}\nother:{}", "line 3"),
    ],
)
def test_a_line_that_cannot_be_read_is_refused_by_name(ready, values, why):
    with pytest.raises(BuildError, match=why):
        ready(values)


def test_yamls_own_forms_and_a_name_that_looks_like_a_value(tmp_path):
    path = tmp_path / "lessons.yml"
    path.write_text("no: &shop {lam: 9}\n1.10:\n  <<: *shop\n  c: 2\n007:\nnull: null\n")
    assert listing.read(path) == {
        "no": {"lam": 9},
        "1.10": {"lam": 9, "c": 2},
        "007": {},
        "null": {},
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_line_is_added_in_the_files_own_encoding(tmp_path, encoding):
    path = tmp_path / "lessons.yml"
    path.write_bytes("é: {}\r\n".encode(encoding))
    assert listing.with_line(path, "é") == path.read_bytes()
    assert listing.with_line(path, "mine").decode(encoding) == "é: {}\r\nmine: {}\r\n"


@pytest.mark.parametrize(
    ("encoding", "why"), [("utf-16-le", "PowerShell's >>"), ("cp1252", "UTF-8")]
)
def test_a_line_that_was_appended_in_another_encoding_is_named(tmp_path, encoding, why):
    (tmp_path / "lessons.yml").write_bytes(b"01-a: {}\n" + "café: {}\r\n".encode(encoding))
    with pytest.raises(BuildError, match=why):
        listing.read(tmp_path / "lessons.yml")


def test_what_a_reader_adds_to_the_builds_cell_stays(ready, tmp_path):
    stored = nbformat.reads(ready("{lam: 9, eps: 2, plot: no}").text, 4)
    cell = stored.cells[1]
    comment, lam, eps, plot = cell.source.splitlines()
    cell.source = "\n".join([comment, lam, "mu = 2 * lam", "mine = 5", "eps = 3  # my guess"])
    stored.cells[2:2] = [new_code_cell(f"{eps}\nsplit = mu", metadata=cell.metadata)]
    cell.source += f"\n{plot}"
    nbformat.write(stored, tmp_path / "mine.ipynb")

    lesson = ready("{lam: 10, eps: 2}")
    found = variables(lesson)
    assert [found[x] for x in ("lam", "eps", "plot", "mu", "mine", "split")] == [
        10,
        2,
        True,
        20,
        5,
        20,
    ]
    assert any("`eps = 3  # my guess` in mine.ipynb is set aside" in x for x in lesson.warnings)
    assert len(lesson.warnings) == 1
    nbformat.validate(nbformat.reads(lesson.text, 4))
    (tmp_path / "mine.ipynb").write_text(lesson.text)  # as a refresh stores it
    assert ready("{lam: 10, eps: 2}").text == lesson.text
