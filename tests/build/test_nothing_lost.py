"""A command replaces or removes only a file that we wrote, and that no one has changed since."""

import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from examples.homework import put_folder
from tests.conftest import contents

pytestmark = pytest.mark.replay


def kept(checkout):
    """Return what each copy holds that the last command announced."""
    names = re.findall(r"is kept as (.*)\.$", checkout.said, re.M)
    return sorted((checkout.root / name).read_text() for name in names)


def test_a_users_own_files_in_the_out_folder(checkout):
    for name in ("figures/03-b.txt", "figures/other.pdf", "notebooks/03-b.ipynb"):
        (checkout.root / "paper" / name).parent.mkdir(parents=True, exist_ok=True)
        (checkout.root / "paper" / name).write_text(name)
    checkout.psq("--out", "paper", "--only=table1")
    assert kept(checkout) == ["figures/03-b.txt", "notebooks/03-b.ipynb"]
    assert contents(checkout.root / "paper/figures") == {
        "03-b.txt": b"8.0",
        "03-b-yours1.txt": b"figures/03-b.txt",
        "other.pdf": b"figures/other.pdf",
    }
    checkout.psq("--out", ".", "--set", "lam=5", fails=True)
    assert "psq's own notebooks" in checkout.said


def test_a_fresh_clone_keeps_an_edit_and_copies_nothing_by_itself(checkout):
    """The third result comes out with other bytes than we shipped, as a picture does in conda."""
    checkout.make("refresh")
    shutil.rmtree(checkout.root / "build")
    (checkout.root / "figures/03-b.txt").write_text("a caption")
    checkout.write("04-c", "Path(figures_dir, '04-c.txt').write_text('other bytes')")
    checkout.make()
    assert kept(checkout) == ["a caption"]
    assert [path.name for path in checkout.root.rglob("*yours*")] == ["03-b-yours1.txt"]


def test_an_edit_after_a_build_is_kept_but_a_second_run_is_no_edit(checkout):
    (checkout.root / "figures/03-b.txt").write_text("touched up")
    for name, change in [("03-b", []), ("04-c", [new_code_cell("# my notes")])]:
        notebook = checkout.read(f"build/notebooks/{name}")
        notebook.cells[-1].execution_count = 99
        notebook.cells += change
        nbformat.write(notebook, checkout.root / f"build/notebooks/{name}.ipynb")
    assert checkout.make() == ["03-b", "04-c"]
    assert ["my notes" in kept(checkout)[1], kept(checkout)[0]] == [True, "touched up"]
    assert len(list(checkout.root.rglob("*yours*"))) == 2


def test_make_clean_names_what_it_leaves(checkout):
    (checkout.root / "shop.yml").write_text("lam: 7")
    checkout.make("SCENARIO=shop.yml")
    build = checkout.root / "build"
    put_folder(build / "key", {"Ann/answers.txt": b"1", "Bo/answers.txt": b"2"})
    mine = ["key/Ann/answers.txt", "notebooks/03-b-yours1.ipynb", "shop/figures/04-c.txt"]
    for name in [*mine, "site/index.html"]:
        (build / name).parent.mkdir(exist_ok=True)
        (build / name).write_text("mine")
    figures = contents(checkout.root / "figures")
    checkout.make("clean")
    assert contents(build) == dict.fromkeys(mine, b"mine")
    assert re.findall(r"^  build/(.*)", checkout.said, re.M) == mine
    assert contents(checkout.root / "figures") == figures


def test_each_scenario_has_a_folder_of_its_own(checkout):
    def build(file, lam):
        (checkout.root / file).parent.mkdir(exist_ok=True)
        (checkout.root / file).write_text(f"lam: {lam}")
        checkout.make("table1", f"SCENARIO={file}")
        return re.search("figures are in build/(.*?)/figures", checkout.said)[1]

    assert build("north/shop.yml", 7) == "shop"
    assert build("south/shop.yml", 6) == "shop-2"
    assert build(checkout.root / "north" / "shop.yml", 5) == "shop"
    assert build("site.yml", 4) == "site-2"
    (checkout.root / "build/shop/.scenario").unlink()  # as an early release left the folder
    assert build("east/shop.yml", 3) == "shop-3"
    results = sorted(checkout.root.glob("build/*/figures/03-b.txt"))
    assert [path.read_text() for path in results] == ["5.0", "6.0", "3.0", "4.0"]
