"""The book's sources, short of Sphinx, and the files that publish it."""

import base64
import io
import json
import os
import re
import shutil
import subprocess
import sys
from zipfile import ZipFile

import nbformat
import pytest
import yaml
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from packaging.specifiers import SpecifierSet

import psq
from docs.site import BookError
from docs.site.book import Book, github
from docs.site.contents import write_pages
from docs.site.lesson import write_lesson
from docs.site.project import copy_listed, listed, zipped
from psq.build import sources
from psq.build.files import written_in
from psq.display.motion import Motion
from tests.checkout import Checkout
from tests.conftest import ROOT, contents
from tests.project.test_project import PROJECT

WORKFLOW = ROOT / ".github" / "workflows" / "book.yml"


@pytest.fixture
def book(project, tmp_path):
    return Book(project, tmp_path / "source")


def page_of(book, *cells):
    path = book.root / "notebooks" / "12-new.ipynb"
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Why?"), *cells]), path)
    write_lesson(book, path)
    return nbformat.read(book.source / path.name, 4).cells[1:]


def tags(*names):
    return {"metadata": {"tags": list(names)}}


def test_every_page_and_figure_is_in_the_book_and_no_readers_copy(project, tmp_path):
    shutil.copy(project / "notebooks/01-model.ipynb", project / "notebooks/01-model copy.ipynb")
    (project / "docs" / "new.md").write_text("# New")
    write_pages(Book(project, tmp_path / "source"))
    assert {path.stem for path in (tmp_path / "source").glob("*.ipynb")} == set(sources.OURS)
    front = (tmp_path / "source" / "index.md").read_text(encoding="utf-8")
    pages = {*sources.OURS, "new", "scorecard", *(path.stem for path in ROOT.glob("docs/*.md"))}
    assert pages <= set(front.splitlines())
    figures = contents(project / "figures")
    del figures["scorecard.md"], figures[".written.json"]
    published = contents(tmp_path / "extra" / "files" / "figures")
    assert published.items() <= figures.items()
    if sources.listed() == sources.lessons():  # what a reader's notebook saves is left out
        assert published == figures
    downloads = (tmp_path / "source" / "downloads.md").read_text(encoding="utf-8")
    titles = re.findall("<span>(.*?)</span>", downloads)
    assert {"Fig. 2: the cost curves", "The break-even wage"} <= set(titles)
    assert all(" " in title for title in titles)
    assert not any(b"mybinder.org/v2" in text for text in contents(tmp_path / "source").values())


def test_the_front_page_takes_its_numbers_from_the_built_table(book):
    table = book.root / "figures" / "table1.csv"
    rows = [line.split(",") for line in table.read_text().splitlines()]
    rows[1 + 9][-1] = str(float(rows[1][-1]) / 2)  # n = 9, θ = 0.5
    table.write_text("\n".join(map(",".join, rows)))
    write_pages(book)
    front = (book.source / "index.md").read_text(encoding="utf-8")
    for words in ("9 sandwiches", "50.0% cheaper", "for 2 hours", "230 come out"):
        assert words in front


def test_links_lead_into_the_book_and_code_is_left_alone(book):
    code = "`a[0](../x)` $$[a](b)$$\n```\nf[1](y)\n```\n[web](https://example.org/a.md) [up](#top)"
    links = "[a](../notebooks/01-model.ipynb#next) [b](../README.md) [c](../figures) "
    text = book.relink(f"{code} {links}[`d`](../psq/model.py#L3)", book.root / "docs" / "page.md")
    assert text == (
        f"{code} [a](01-model.ipynb#next) [b](readme.md) [c](downloads.md) [`d`]{{.unlinked}}"
    )


def test_an_address_of_the_explorer_becomes_a_link(book):
    others = "[`explore.html?n=1`](#top) `explore.html`\n```\n`explore.html?n=2`\n```"
    text = book.relink(f"`explore.html?lam=9.5&n=3` {others}", book.root / "docs" / "page.md")
    assert text == f'<a href="explore.html?lam=9.5&amp;n=3">`explore.html?lam=9.5&n=3`</a> {others}'


def test_a_link_to_source_leads_to_the_repository_where_it_is_known(project, tmp_path):
    book = Book(project, tmp_path / "source", "a/b")
    text = book.relink("[d](../psq/model.py#L3) [e](../.binder)", project / "docs" / "page.md")
    assert text == (
        "[d](https://github.com/a/b/blob/HEAD/psq/model.py#L3) "
        "[e](https://github.com/a/b/tree/HEAD/.binder)"
    )
    assert not list(book.source.iterdir())


@pytest.mark.parametrize("target", ["gone.md", "../../source", "../notebooks/mine.ipynb"])
def test_a_link_to_nothing_in_the_book_is_named(book, target):
    (book.root / "notebooks" / "mine.ipynb").touch()
    with pytest.raises(BookError, match=f"page.md links to {target}, which (is not in|pub)"):
        book.relink(f"[x]({target})", book.root / "docs" / "page.md")


def test_a_page_may_not_take_the_name_of_another(project, tmp_path):
    (project / "docs" / "explore.md").write_text("# Mine")
    with pytest.raises(BookError, match=r"two pages .* explore\.md"):
        write_pages(Book(project, tmp_path / "source"))


def test_each_solution_is_one_fold(book):
    cells = page_of(
        book,
        new_markdown_cell("#### Solution 1", **tags("solution")),
        new_code_cell("1 + 1"),  # its author forgot the tag
        new_markdown_cell("#### Solution 2\nTwo.", **tags("solution")),
    )
    assert [cell.source.strip() for cell in cells if cell.source] == [
        '<details class="solution"><summary>Solution 1</summary>',
        "1 + 1",
        "</details>",
        '<details class="solution"><summary>Solution 2</summary>',
        "Two.",
        "</details>",
    ]


def stored_picture(alt):
    png = io.BytesIO()
    Figure(figsize=(2, 1)).savefig(png, format="png")
    data = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": "for nbval"}
    return new_output("display_data", data, metadata={"image/png": {"alt": alt, "width": 300}})


def test_a_picture_keeps_its_alt_text_and_offers_its_files(book):
    saves, draws = page_of(
        book,
        new_code_cell('save_csv(figures_dir, "fig3", header, rows)'),
        new_code_cell(
            '# Draw it.\nshow(fig, "fig3", figures_dir)',
            outputs=[stored_picture('n < 5 "wins"')],
            **tags("hide-input"),
        ),
    )
    picture, buttons = (output.data for output in draws.outputs)
    assert list(picture) == ["text/html"]
    assert 'alt="n &lt; 5 &quot;wins&quot;" width="300" height="150"' in picture["text/html"]
    assert all(f'href="files/figures/fig3.{x}"' in buttons["text/html"] for x in ("csv", "pdf"))
    assert (saves.outputs, draws.metadata.mystnb.code_prompt_show) == ([], "Draw it")


def test_a_files_name_may_come_from_a_parameter_and_a_cell_may_save_several(book):
    shutil.rmtree(book.root / "figures")  # a reader's results may have these very names
    (book.root / "figures").mkdir()
    for name in ("mine-fig2.png", "mine-fig3.png", "mine-fig3.csv", "mine-table1.tex", "top.csv"):
        (book.root / "figures" / name).touch()
    code = """# Draw Figs. 2 and 3
save_latex(figures_dir, f"{name}-table1", table)
show(fig, f"{name}-fig3", figures_dir)
show(fig, f"{name}-fig2", figures_dir)"""
    cells = [
        new_markdown_cell("# Why?"),
        new_code_cell('name = "mine"\nlam = 8', **tags("parameters")),
        new_markdown_cell("## Your <own> costs"),
        new_code_cell(code, outputs=[stored_picture("three"), stored_picture("two")]),
        new_markdown_cell("## The advice"),
        new_code_cell('save_csv(figures_dir, "top", header, rows)'),
    ]
    path = book.root / "notebooks" / "99-new.ipynb"
    nbformat.write(new_notebook(cells=cells), path)
    offered = [
        (
            re.findall('alt="(.*?)"', item.picture),
            re.search("<span>(.*?)</span>", item.buttons)[1],
            re.findall('download="(.*?)"', item.buttons),
        )
        for item in write_lesson(book, path).saved.values()
    ]
    assert offered == [
        ([], "Table 1: your &lt;own&gt; costs", ["mine-table1.tex"]),
        (["three"], "Fig. 3: your &lt;own&gt; costs", ["mine-fig3.csv", "mine-fig3.png"]),
        (["two"], "Fig. 2: your &lt;own&gt; costs", ["mine-fig2.png"]),
        ([], "The advice", ["top.csv"]),
    ]


def test_a_link_stands_for_sliders_and_the_words_about_them_go(book):
    link, rest = page_of(
        book,
        new_markdown_cell("Drag them.", **tags("sliders")),
        new_code_cell("Live(view)", **tags("sliders")),
        new_markdown_cell("What it means"),
    )
    assert 'href="explore.html"' in link.source
    assert rest.source == "What it means"


def test_the_shop_in_motion_starts_from_the_lessons_parameters(book):
    cells = nbformat.read(book.root / "notebooks" / "01-model.ipynb", 4).cells
    (motion,) = (cell for cell in cells if "motion" in cell.metadata.get("tags", []))
    given = new_code_cell('lam = "6,5"\nn = 2\ntheta = 1', **tags("parameters"))
    (output,) = page_of(book, given, motion)[1].outputs
    assert Motion(psq.Shop(lam=6.5), 2, 1).page() in output.data["text/html"]
    with pytest.raises(BookError, match=r"12-new\.ipynb: a cell tagged motion needs"):
        page_of(book, motion)


@pytest.mark.parametrize("repository", ["", "a/b"])
def test_a_lesson_offers_the_project_and_the_way_to_run_it(tmp_path, repository):
    book = Book(ROOT, tmp_path / "source", repository)
    write_lesson(book, book.lessons[0])
    top = nbformat.read(book.source / book.lessons[0].name, 4).cells[0]
    assert 'href="files/psq-companion.zip"' in top.source
    assert "`make lab`" in top.source


@pytest.mark.parametrize("repository", ["", "a/b"])
def test_the_citation_the_licence_and_a_lessons_name_lead_into_the_book(tmp_path, repository):
    book = Book(ROOT, tmp_path / "source", repository)
    kept = "[`06-scorecard`](#top) `06-other`"
    text = f"[a](CITATION.cff) [b](LICENSE) `06-scorecard` {kept}"
    assert book.relink(text, ROOT / "README.md") == (
        "[a](citation-and-licence.md#cite-the-paper) [b](citation-and-licence.md#the-licence) "
        f"[`06-scorecard`](06-scorecard.ipynb) {kept}"
    )


def test_a_comment_that_holds_an_address_of_the_explorer_becomes_a_link(book):
    text = "Why? <!-- explore.html?n=30&theta=1 --> <!-- a note -->"
    (cell,) = page_of(book, new_markdown_cell(text))
    assert " ".join(cell.source.split()) == (
        'Why? <a href="explore.html?n=30&amp;theta=1">Open the explorer at n = 30 and θ = 1</a>. '
        "<!-- a note -->"
    )


def test_a_stored_error_is_refused(book):
    error = new_output("error", ename="NameError", evalue="x", traceback=[])
    with pytest.raises(BookError, match=r"12-new\.ipynb is stored with a NameError"):
        page_of(book, new_code_cell("x", outputs=[error]))


PRIVATE = [
    "roster.csv",
    "grades.py",
    ".env",
    ".venv/lib/site.py",
    "build/key/student/best.csv",
    "data/sales.csv",
    "docs/exam.pdf",
    "docs/exam-answers.md",
    "docs/site/static/grades.csv",
    "docs/class.png",
    "examples/my-shop.yml",
    "examples/roster.csv",
    "figures/secret-fig2.png",
    "notebooks/secret.ipynb",
    "notebooks/03-best-capacity-yours1.ipynb",
    "notebooks/mycost.py",
    "notebooks/sales.csv",
    "psq/mycost.py",
    "psq/roster.csv",
    "psq/paper/roster.csv",
    "psq/.ipynb_checkpoints/model-checkpoint.py",
    "psq/mine/model.py",
    "psq/notes.md",
    "tests/data/till-log.csv",
    "tests/test_my_model.py",
]


def zip_of(root, scratch):
    copy_listed(root, scratch / "copy")
    return zipped(scratch / "copy")


@pytest.fixture(scope="module")
def our_zip(tmp_path_factory):
    return zip_of(ROOT, tmp_path_factory.mktemp("book"))


def test_a_readers_files_are_counted_and_reach_neither_the_book_nor_the_zip(our_zip, tmp_path):
    project, copy = tmp_path / "project", tmp_path / "copy"
    copy_listed(ROOT, project)
    for name in PRIVATE:
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text("private")
    with open(project / "notebooks" / "lessons.yml", "a", encoding="utf-8") as file:
        file.write("# for my thesis\nsecret:\n  seed: 01\n")
    os.utime(project / "Makefile", (1e9, 1e9))
    (project / "LICENSE").chmod(0o755)
    hidden = 5  # .env, a checkpoint, and what lies in .venv/, build/ and data/
    assert copy_listed(project, copy) == len(PRIVATE) - hidden
    assert b"private" not in contents(copy).values()  # the book is built from this copy
    assert zipped(copy) == our_zip


def test_a_lecturer_publishes_a_page_by_listing_it(project, tmp_path):
    lessons = project / "notebooks" / "lessons.yml"
    lessons.write_text(re.sub(r"seed: \d+", "seed: 01", lessons.read_text(encoding="utf-8")))
    (project / "docs" / "week-1.md").write_text("# Week 1")
    with open(project / "published.txt", "a", encoding="utf-8") as file:
        file.write("\r\n# mine\r\ndocs\\week-1.md \r\n")
    copy_listed(project, tmp_path / "copy")
    write_pages(Book(tmp_path / "copy", tmp_path / "source"))
    assert "week-1" in (tmp_path / "source" / "index.md").read_text(encoding="utf-8").split()
    (project / "docs" / "week-1.md").unlink()
    with pytest.raises(BookError, match=r"published\.txt lists docs/week-1\.md"):
        copy_listed(project, tmp_path / "again")


@pytest.mark.skipif("PSQ_SKIP_NOTHING" not in os.environ, reason="a reader has files of their own")
def test_the_list_is_what_git_has_and_the_shipped_results_are_known():
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, encoding="utf-8")
    assert sorted(listed(ROOT)) == sorted(tracked.split("\0")[:-1])
    assert written_in(ROOT / "figures") == dict.fromkeys(ROOT.glob("figures/[!.]*"), True)


@pytest.mark.replay
def test_the_zips_folder_builds_a_result_and_the_same_zip(our_zip, tmp_path):
    ZipFile(io.BytesIO(our_zip)).extractall(tmp_path)
    folder = tmp_path / "psq-companion"
    assert list(sources.listed(folder / "notebooks").values()) == list(sources.lessons().values())
    assert zip_of(folder, tmp_path) == our_zip

    shutil.rmtree(folder / "figures")
    checkout = Checkout(folder)
    checkout.make("table1")
    assert "231 of 231" in checkout.said
    table = "figures/table1.csv"
    assert (folder / table).read_bytes() == (ROOT / table).read_bytes()


@pytest.mark.parametrize(
    "form",
    [
        "https://github.com/{}",
        "https://github.com/{}.git",
        "github.com/{}/",
        "git@github.com:{}",
        "{}",
    ],
)
def test_a_repository_is_read_as_people_copy_it(form):
    assert github(form.format("a-b/psq.book")) == "a-b/psq.book"


@pytest.mark.parametrize(
    "address",
    ["psq", "github.com/a", "https://example.org/a/b", "github.com/a/b/tree/main", 'a/b"c', "a/.."],
)
def test_a_bad_repository_is_refused_by_name(address):
    with pytest.raises(BookError, match="REPOSITORY must be") as refusal:
        github(address)
    assert repr(address) in str(refusal.value)


@pytest.mark.replay
def test_the_workflow_fits_the_schema_that_a_misspelt_one_fails(tmp_path):
    misspelt = tmp_path / "book.yml"
    misspelt.write_text(WORKFLOW.read_text().replace("runs-on", "run-on"))
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "github-workflows"]
    run = subprocess.run([*check, "-o", "json", WORKFLOW, misspelt], capture_output=True)
    report = json.loads(run.stdout)
    assert report["parse_errors"] == []
    assert {error["filename"] for error in report["errors"]} == {str(misspelt)}


def test_the_workflow_tests_before_it_publishes():
    jobs = yaml.safe_load(WORKFLOW.read_bytes())["jobs"]
    steps = [step for step in jobs["build"]["steps"] if "run" in step]
    assert [step["run"] for step in steps] == ["make test", "make test-browser", "make site"]
    assert jobs["publish"]["needs"] == "build"
    _, scripts, site = steps
    chosen = scripts["env"]["PYTEST_ADDOPTS"].removeprefix("-k ")
    files = {path.name for path in (ROOT / "tests" / "browser").glob(f"*{chosen}")}
    assert files >= {"test_explorer_numbers.py", "test_motion_numbers.py"}
    address = site["env"]["REPOSITORY"].replace("${{ github.server_url }}", "https://github.com")
    assert github(address.replace("${{ github.repository }}", "a/b")) == "a/b"


def test_binder_installs_the_project_on_a_python_that_it_supports():
    runtime = (ROOT / ".binder" / "runtime.txt").read_text().strip()
    assert runtime.removeprefix("python-") in SpecifierSet(PROJECT["requires-python"])
    lines = (ROOT / ".binder" / "requirements.txt").read_text().splitlines()
    (pins,) = (line[3:] for line in lines if line.startswith("-c "))  # or it installs too early
    assert (ROOT / ".binder" / pins).is_file()
