"""examples/homework.py: the roster, a handout that gives nothing away, and a key that is right."""

import csv
import re
import runpy

import nbformat
import pytest

import psq
from psq.build import sources
from psq.scenario import Scenario
from psq.scenario.roster import read_roster
from tests.conftest import ROOT, assert_close, contents
from tests.running import run_notebook

SCRIPT = runpy.run_path(str(ROOT / "examples" / "homework.py"))
CLASS = {"García, José": (7.5, 4), "Li": (9.8, 5), "li (2)": (6, 0.5)}


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "roster.csv").write_bytes(text.encode(encoding))
    students = read_roster(tmp_path / "roster.csv", lambda shop: shop)
    return {name: (x.shop.lam, x.costs.c) for name, x in students.items()}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('"García, José",7.5,4\nLi,9.8,5\nli,6,0.5', "utf-8"),
        ("Name;λ;c\r\nGarcía, José;7,5;4\r\n;;\r\n\r\nLi;9,8;5\r\nli;6;0,5\r\n", "utf-8-sig"),
        (
            'sep=,\nc,Student,LAM (501),\n4,"García, José","7,5",\n5,Li,9.8,\n.5,li,6,',
            "utf-8",
        ),
        ("id;name;lam;c\n1;García,\xa0José;7.5;4\n2;Li;9.8;5\n3;li;6;0.5", "utf-8"),
        ("Alumno\tLam\tC\rGarcía, José\t7.5\t4\rLi\t9.8\t5\rli\t6\t1/2", "utf-16"),
    ],
)
def test_a_roster_as_a_spreadsheet_saves_it(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == CLASS


def test_only_names_go_into_a_folders_name(tmp_path):
    text = "First,Last,Email,Grade,lam,c\nAnn,Lee,ann@example.org,F,7,4"
    assert read(tmp_path, text) == {"Ann Lee": (7, 4)}
    canvas = 'Student,ID,waitlisted,lam (501),c (502)\n  Points Possible,,,10,5\n"Lee, Ann",7,1,7,4'
    assert read(tmp_path, canvas) == {"Lee, Ann": (7, 4)}


@pytest.mark.parametrize(
    ("text", "encoding", "why"),
    [
        ("Student,Hourly cost,Rate of arrivals\nAnn,4,7", "utf-8", "'Hourly cost'.*lam and c"),
        ("name,id,lam\nAnn,4,7", "utf-8", "'id'.*lam and c"),
        ("name,lam,waitlisted\nAnn,7,1", "utf-8", "'waitlisted'.*lam and c"),
        ("name,lam,c,d\nAnn,7,4,2", "utf-8", "columns for lam, c, d"),
        ("Email,lam,c\na@example.org,7,4", "utf-8", "call the students' column name"),
        ('name,lam,c\nAnn,7,4\n"Bo,7,4\nCy,7,4', "utf-8", 'row 3: a " opens'),
        ('"Bo,7,4\nCy",7,4', "utf-8", "row 1.*not closed"),
        ("Иван,7,4", "cp1251", "CSV UTF-8"),
        ("PK\x03\x04", "utf-8", "save it as CSV"),
    ],
)
def test_a_roster_that_might_be_misread_is_refused(tmp_path, text, encoding, why):
    with pytest.raises(ValueError, match=why):
        read(tmp_path, text, encoding)


def test_a_name_stays_text_in_a_path(tmp_path):
    names = ["../up", "..", "C:\\a", "nul", "$(touch x) 100%", "a\nb", "x" * 300]
    found = read(tmp_path, "".join(f'"{name}",7,3\n' for name in names))
    assert list(found) == ["_up", "_", "C__a", "_nul", "$(touch x) 100%", "a b", "x" * 60]


def test_every_bad_row_is_named_before_any_work(tmp_path):
    rows = [
        "a,7,3",
        "b,10,3",
        "",
        "García, José,7,3",
        "d,7",
        "e,7,x",
        ",7,3",
        "f,9.9999,50",
        "g,7,5,3",
    ]
    (tmp_path / "roster.csv").write_text("\n".join(rows), encoding="utf-8")
    with pytest.raises(ValueError, match="row") as refusal:
        SCRIPT["write_all"](tmp_path / "roster.csv", tmp_path / "out")
    said = dict(re.findall(r"row (\d+), \[.*\]: (.*)", str(refusal.value)))
    assert list(said) == ["2", "4", "5", "6", "7", "8", "9"]
    for row, words in {
        "2": "unstable",
        "4": "quotes",
        "6": "c must be",
        "8": "lower lam or c",
    }.items():
        assert words in said[row]
    assert not (tmp_path / "out").exists()


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    out = tmp_path_factory.mktemp("class")
    page = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    (roster,) = re.findall(r"```text\n(.*?)```", page, re.S)
    (out / "roster.csv").write_text(f"{roster}Li,9.8,5\nAl,6,0.5", encoding="utf-8")
    SCRIPT["write_all"](out / "roster.csv", out)
    return out


def test_a_handout_gives_nothing_away_and_has_no_dead_link(written):
    assert len(list(written.glob("handout/*.ipynb"))) == 12
    assert "only two places" in (written / "homework/Li/questions.txt").read_text(encoding="utf-8")
    for path in [*written.glob("handout/*.ipynb"), *written.glob("homework/*/*.ipynb")]:
        cells = nbformat.read(path, 4).cells
        assert not any(cell.get("outputs") for cell in cells)
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert not re.search(
            r"(?m)^In the paper's shop|Solution \d|Answers to|7\.029|two dips", prose
        )
        if path.name.startswith("04"):
            assert "n = 5" not in prose
        for link in re.findall(r"\]\(([^:)#]+)[)#]", prose):
            assert (path.parent / link).exists()


@pytest.mark.parametrize(
    ("name", "lam", "c"), [("García, José", 7.5, 4), ("Li", 9.8, 5), ("Al", 6, 0.5)]
)
def test_a_key_is_that_of_a_search_with_no_limit(written, name, lam, c):
    shop, costs, thetas = psq.Shop(lam), psq.Costs(c), Scenario(theta_max=5).thetas()
    (row,) = csv.DictReader((written / "key" / name / "best.csv").read_text().splitlines())
    best, given = psq.optimize(shop, costs, thetas), psq.optimize(shop, costs, [0.1])
    assert_close([float(row[x]) for x in ("n", "cost", "at_limit")], [best.n, best.cost, 0], 1e-9)
    answers = (written / "key" / name / "answers.txt").read_text(encoding="utf-8").splitlines()
    for line, meant in zip(
        answers[1:], [best, given, psq.optimize(shop, costs, thetas, n_max=2)], strict=True
    ):
        assert re.search(f"n = {meant.n} and .* at {meant.cost:.3f} ", line)


@pytest.mark.replay
def test_a_students_own_notebooks_give_the_key(written, tmp_path):
    for path in written.glob("homework/Li/*.ipynb"):
        run_notebook(path.read_text(encoding="utf-8"), {"figures_dir": "."}, tmp_path)
    assert (tmp_path / "best.csv").read_text().split()[1].startswith("67,")
    for name in ("best.csv", "table1.csv"):
        assert (tmp_path / name).read_text() == (written / "key" / "Li" / name).read_text()


def test_a_file_that_someone_has_changed_is_kept(tmp_path, capsys):
    for _ in range(2):
        SCRIPT["write_all"](None, tmp_path)
    ours = contents(tmp_path / "handout")
    (tmp_path / "handout" / "01-model.ipynb").write_text("my notes")
    SCRIPT["write_all"](None, tmp_path)
    assert contents(tmp_path / "handout") == ours | {"01-model-yours1.ipynb": b"my notes"}
    assert capsys.readouterr().out.count("is kept as") == 1


def test_all_under_a_solutions_heading_is_left_out_whatever_its_tags(project, monkeypatch):
    path = project / "notebooks" / "03-best-capacity.ipynb"
    monkeypatch.setattr(sources, "lessons", lambda: {path: {}})
    SCRIPT["write_lessons"](project / "tagged", [path.name])
    path.write_text(path.read_text(encoding="utf-8").replace('"solution"', '"x"'), encoding="utf-8")
    SCRIPT["write_lessons"](project / "untagged", [path.name])
    assert contents(project / "untagged") == contents(project / "tagged")
