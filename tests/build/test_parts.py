"""The build's steps that need no kernel: parameters, the check against print, and make's own."""

import ntpath
import os
import re
import subprocess
import sys
import zipfile

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_markdown_cell

import psq
from psq.build import BuildError, lesson, printed
from psq.build.builder import cores
from psq.build.make import _short_name, options
from psq.build.parameters import assign, require_kept
from psq.scenario import Scenario
from tests.checkout import Checkout, notebook
from tests.conftest import ROOT

VALUES = {"lam": 8.0, "h": 0.05, "room": None, "arrivals": [3.0, 9.5], "starts": "08:00"}


@pytest.mark.parametrize(
    ("cell", "expected", "typed"),
    [
        ("lam = 8.0  # λ\nh = 5e-2\nmine = 1", "lam = 8.0  # λ\nh = 5e-2\nmine = 1", {}),
        ("# λ\nlam = 60/7  # = 8\nroom=4", "# λ\nlam = 8  # = 8\nroom=None", {"lam", "room"}),
        ("h = 0,25", "h = 0.05", {"h"}),
        ("starts = '７'; lam: float = 7", 'starts = "08:00"; lam: float = 8', {"starts", "lam"}),
        (
            "arrivals = [\n  1,\n  2,\n]  # each hour",
            "arrivals = [3, 9.5]  # each hour",
            {"arrivals"},
        ),
        ("lam = 8\nlam = 7", "lam = 8\nlam = 8", {"lam"}),
        ("lam = 8\nlam += 1", "lam = 8\nlam += 1\nlam = 8", {"lam"}),
        ("lam, h = 7, 1", "lam, h = 7, 1\nlam = 8\nh = 0.05", {"lam", "h"}),
    ],
)
def test_values_are_set_in_place(cell, expected, typed):
    source, edits = assign(cell, VALUES)
    assert (source, set(edits)) == (expected, set(typed))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "is in lessons.yml, but is not there"),
        ("<<<<<<< HEAD", "cannot be read as a notebook"),
        ('{"cells": []}', "has no cell tagged `parameters`"),
        (nbformat.writes(notebook("lam = 7 per hour")), "`lam = 7 per hour` is not Python"),
    ],
    ids=["missing", "broken", "untagged", "words"],
)
def test_a_lesson_that_cannot_be_built_is_named(tmp_path, content, message):
    if content:
        (tmp_path / "01-a.ipynb").write_text(content)
    with pytest.raises(BuildError, match=rf"01-a\.ipynb.*{message}"):
        lesson.read(tmp_path / "01-a.ipynb", {})


def tables(costs):
    G, thetas = psq.cost_table(psq.Shop(), costs), Scenario().thetas()
    one = [["n", *thetas], *([n, *row] for n, row in enumerate(G))]
    two = [["theta", "xi"], *zip(thetas, 100 * (1 - G.min() / G.min(axis=0)), strict=True)]
    return {
        name: "\n".join(",".join(map(str, row)) for row in rows).encode()
        for name, rows in {"table1.csv": one, "table2.csv": two}.items()
    }


@pytest.mark.parametrize(("name", "writer"), printed.TABLES.items())
def test_the_tables_are_held_to_print(name, writer):
    assert (ROOT / "notebooks" / writer).exists()
    good = tables(psq.Costs())[name]
    printed.check(writer, {name: good})
    printed.check(writer, {name: (ROOT / "figures" / name).read_bytes()})
    near = tables(psq.Costs(c=3.003))[name]
    for bad in (near, good.rpartition(b"\n")[0], good.replace(b"0.05,", b"0.06,"), b"", b"a\nb"):
        with pytest.raises(BuildError, match=name):
            printed.check("any.ipynb", {name: bad})
    with pytest.raises(BuildError, match=f"{name} was not written"):
        printed.check(writer, {})


@pytest.mark.parametrize(
    ("flags", "jobs", "force"),
    [
        ("", None, False),
        (" -j1", 1, False),
        ("Bs -j3 --jobserver-auth=3,4", 3, True),
        (" --jobserver-fds=3,4 -j", None, False),  # this and the next three are Make 3.81's
        (" --jobserver-fds=3,4 -j -B", None, True),
        (" --jobserver-fds=3,4 -sBj -- JOBS=2", None, True),
        ("jB", None, True),
        (" -IBuild -j12", 12, False),
        (" -- SCENARIO=B\\ -j9.yml", None, False),
        ("SCENARIO=Bakery.yml", None, False),
        ("B=1", None, False),
    ],
)
def test_makes_flags(flags, jobs, force):
    assert options(flags) == (jobs or cores(), force)


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path / "a clone").create()


@pytest.mark.parametrize(("scenario", "lam"), [(None, 8), (Scenario(psq.Shop(lam=6)), 6)])
def test_only_the_parameters_cell_is_rewritten(tmp_path, scenario, lam):
    scratch = ["%time 1", "lam = 7\nc = plt.contourf(G)"]
    nbformat.write(notebook("lam = 5\nc, mine = 3, 1", *scratch), tmp_path / "05.ipynb")
    ready = lesson.read(tmp_path / "05.ipynb", {}, scenario)
    assert ready.given == {"lam": lam, "c": 3, "figures_dir": None}
    assert [cell.source for cell in nbformat.reads(ready.text, 4).cells[1:]] == scratch


@pytest.mark.parametrize(
    ("edits", "flags"),
    [
        ({"arrivals": "[1, 2]", "starts": "'9:30'"}, '--set "arrivals=[1, 2]" --set "starts=9:30"'),
        ({"c": '"$3"'}, None),
    ],
)
def test_a_command_that_is_suggested_suits_every_shell(tmp_path, edits, flags):
    """cmd.exe keeps single quotes, and sh expands a $ between double ones."""
    said = lesson.Lesson(tmp_path, "", edits, {}).how_to_build()
    assert re.findall("psq build (.*) --out", said) == ([flags] if flags else [])


@pytest.mark.replay
def test_an_editable_install_names_its_folder_in_ascii(project, tmp_path):
    """Windows reads a .pth file in its code page, before Python 3.13."""
    pytest.importorskip("hatchling", reason="make installs it in .venv")
    clone = project.rename(tmp_path / "José Á")
    code = "import hatchling.build; hatchling.build.build_editable('out')"
    subprocess.run([sys.executable, "-c", code], cwd=clone, check=True)
    with zipfile.ZipFile(next(clone.glob("out/*.whl"))) as archive:
        (line,) = (archive.read(name) for name in archive.namelist() if name.endswith(".pth"))
    added = f"{line.decode('ascii')}assert open(sys.path[-1] + '/psq/model.py')"
    subprocess.run([sys.executable, "-Ic", added], check=True)


def test_a_finding_is_known_by_its_tag(tmp_path):
    def kept(*cells):
        nbformat.write(notebook("lam = 8", *cells), tmp_path / "03.ipynb")
        ready = lesson.read(tmp_path / "03.ipynb", {}, Scenario(psq.Shop(lam=6)))
        return [cell.source for cell in nbformat.reads(ready.text, 4).cells[1:]]

    worded = new_markdown_cell("In the paper's shop, as in any, a queue is never negative.")
    tagged = new_markdown_cell("The best shelf holds 5.", metadata={"tags": ["finding"]})
    assert kept(worded, tagged) == [worded.source]


@pytest.mark.parametrize(
    ("name", "kept", "changed"),
    [
        ("lam", [8, "7.5 min", np.float64(8)], [7.2, "x", None, [8], np.full(2, 8), object()]),
        ("room", ["unlimited"], [5]),
        ("arrivals", [(3, 9.5), np.array([3, 9.5])], [[3], [3, 9.5, 0], [np.ones(2), 1], 3]),
        ("starts", ["8 am"], ["09:00"]),
    ],
)
def test_a_parameter_must_end_with_the_meaning_that_it_was_given(name, kept, changed):
    for value in [VALUES[name], *kept]:
        require_kept(VALUES, VALUES | {name: value})
    for value in changed:
        with pytest.raises(BuildError, match=f"^changes `{name}` from [^`]*, outside"):
            require_kept(VALUES, VALUES | {name: value})


def stand_in(checkout, *failing):
    """Write a script to stand in for Python. It notes each command, and fails the named ones."""
    cases = "|".join(f'*"{words}"*' for words in failing)
    script = checkout.root / "python"
    script.write_text(f'#!/bin/sh\necho "$*" >> log\ncase "$*" in {cases}) echo why; exit 1; esac')
    script.chmod(0o755)


LINTERS = ["ruff check", "ruff format", "mypy"]


@pytest.mark.parametrize("failing", ["", *LINTERS, "not replay", "nbval_run", "-m replay"])
def test_make_test_all_fails_with_any_step_and_checks_only_our_files(checkout, failing):
    log = checkout.root / "log"
    stand_in(checkout, failing or "nothing", "tests.unpinned")
    checkout.write("03-b copy")
    checkout.list("03-b: {}", "03-b copy: {}")
    checkout.finish(checkout.start("make", "PYTHON=./python", "test-all"), fails=bool(failing))
    assert ("why" in checkout.said) == bool(failing)
    assert "notebooks/03-b.ipynb" in log.read_text()
    assert "copy" not in log.read_text()


@pytest.mark.parametrize("failing", [*LINTERS, "not replay", "nbval_run"])
def test_without_the_pins_only_ruff_and_mypy_are_forgiven(checkout, failing):
    stand_in(checkout, failing)
    checkout.finish(checkout.start("make", "PYTHON=./python", "test"), fails=failing not in LINTERS)
    assert "why" in checkout.said


def test_only_an_installed_version_that_no_pin_names_is_unpinned(tmp_path):
    def forgives(pins):
        (tmp_path / "constraints.txt").write_text(pins)
        command = [sys.executable, ROOT / "tests" / "unpinned.py"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.stderr == ""
        return done.returncode == 0

    other = "numpy==1.0 ; python_version < '3'\n"
    assert forgives(other)
    assert not forgives(f"{other}NumPy=={np.__version__}\nnot-installed==1.0\n")


@pytest.mark.parametrize(
    ("target", "named"),
    [
        ("all", "numpy.py, queue.py, re/"),
        ("lab", "numpy.py, queue.py, re/, notebooks/psq.py, notebooks/random.py"),
        ("test", "numpy.py, queue.py, re/, notebooks/psq.py, notebooks/random.py"),
    ],
)
def test_a_students_file_that_hides_a_module_is_named(checkout, target, named):
    (checkout.root / "re").mkdir()
    hiding = ["numpy", "queue", "re/__init__", "notebooks/psq", "notebooks/random"]
    for name in [*hiding, "mine", "test", "notebooks/my_queue"]:
        (checkout.root / f"{name}.py").write_text("1 / 0")
    checkout.make(target, fails=True)
    line, _from_make = checkout.said.splitlines()
    assert line.startswith(f"psq: rename {named}: ")


def test_a_missing_extra_is_named(checkout):
    extras = '[project.optional-dependencies]\nsite = ["numpy>=2", "no-such-theme>=1"]'
    (checkout.root / "pyproject.toml").write_text(extras)
    checkout.make("site", fails=True)
    assert "lacks no-such-theme. Leave PYTHON out" in checkout.said
    assert '".[site]"' in checkout.said


@pytest.fixture
def venv(checkout):
    """A .venv whose pip only prints its arguments."""
    venv = checkout.root / ".venv"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    next(venv.glob("lib/*/site-packages")).joinpath("pip.py").write_text(
        "import sys\nif __name__ == '__main__':\n    print(*sys.argv)"
    )
    return venv


@pytest.mark.parametrize("minor", [15, 16])
def test_a_python_newer_than_the_pins_gets_wheels_and_a_notice(checkout, venv, minor):
    packages = next(venv.glob("lib/*/site-packages"))
    (packages / "age.pth").write_text(f"import sys; sys.version_info = (3, {minor}, 0)")
    checkout.finish(checkout.start("make", ".venv/.base"))
    words = ["-c constraints.txt", "--only-binary=:all:", "newer than constraints.txt"]
    assert [word in checkout.said for word in words] == [minor < 16, minor >= 16, minor >= 16]


@pytest.mark.parametrize("fate", ["kept", "moved", "lost its Python"])
def test_a_stale_venv_is_made_again(checkout, venv, fate):
    """make -n only says what it would do, so nothing is installed."""
    (venv / ".base").touch()
    if fate == "moved":
        checkout.root = checkout.root.rename(checkout.root.with_name("elsewhere"))
    if fate == "lost its Python":
        (venv / "bin" / "python").unlink()
        os.symlink(checkout.root / "gone", venv / "bin" / "python")
    checkout.finish(checkout.start("make", "-n"))
    steps = ["rm -rf .venv", "-m venv .venv", "-m pip"]
    assert [step in checkout.said for step in steps] == [fate != "kept"] * 3


def test_pip_runs_for_new_pins_or_extras_but_not_for_make_B_or_a_students_file(checkout, venv):
    def installs(*arguments):
        checkout.finish(checkout.start("make", "-n", *arguments))
        return re.findall(r'"psq-companion\[(.*)\]"', checkout.said)

    (checkout.root / "pip.py").write_text("1 / 0")
    (venv / ".base").touch()
    assert installs("-B") == []
    assert installs("site") == ["site"]
    (venv / ".site").touch()
    assert installs("-B", "site") == []
    for stamp in (".base", ".site"):
        os.utime(venv / stamp, (0, 0))  # older than the pins
    assert installs("site") == ["lab,test", "site"]


def wheel(folder, name, files, more=""):
    about = f"{name}-1.dist-info"
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as archive:
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{more}"
        archive.writestr(f"{about}/METADATA", metadata)
        archive.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr(f"{about}/RECORD", "")
        for path, text in files.items():
            archive.writestr(path, text)
    return archive.filename


@pytest.mark.replay
def test_pips_settings_say_where_to_download_from_but_not_where_to_install(checkout, tmp_path):
    """The real pip, with tiny wheels: a stand-in for hatchling, its product, and a library."""
    checkout.root = checkout.root.rename(checkout.root.with_name("Études"))
    files = {"_psq_companion.pth": str(checkout.root)}
    product = wheel(checkout.root, "psq_companion", files, "Requires-Dist: library")
    backend = f"""import os, shutil
def build_editable(folder, *_):
    return os.path.basename(shutil.copy({product!r}, folder))"""
    wheel(tmp_path, "hatchling", {"hatchling/__init__.py": "", "hatchling/build.py": backend})
    wheel(tmp_path, "library", {"installed.py": ""})
    (checkout.root / "constraints.txt").write_text("hatchling==1")
    stray = tmp_path / "stray"
    where = {"user": "true"} | dict.fromkeys(["target", "prefix", "root", "python"], str(stray))
    settings = where | {"no-index": "true", "find-links": tmp_path}
    lines = [f"{name} = {value}" for name, value in settings.items()]
    (tmp_path / "pip.conf").write_text("\n".join(["[global]", *lines]))
    checkout.env = {name: value for name, value in checkout.env.items() if name[:4] != "PIP_"}
    checkout.env |= {f"PIP_{name.upper()}": value for name, value in where.items()}
    checkout.env |= {"PIP_CONFIG_FILE": str(tmp_path / "pip.conf"), "LC_ALL": "C"}
    (checkout.root / "random.py").write_text("1 / 0")
    checkout.finish(checkout.start("make", ".venv/.base"))
    assert not stray.exists()
    finds = "import installed, importlib.util as u; assert u.find_spec('psq')"
    checkout.finish(checkout.start(".venv/bin/python", "-Ic", finds))


def test_only_the_clone_is_built_without_isolation(checkout):
    checkout.finish(checkout.start("make", "-n", "site"))
    assert re.findall(r"--no-build-isolation [^&\n]*", checkout.said) == [
        "--no-build-isolation --no-deps -e . "
    ]
    assert "\nhatchling==" in (ROOT / "constraints.txt").read_text()


def test_a_scenario_on_another_drive_is_known_by_its_whole_path(tmp_path, monkeypatch):
    monkeypatch.setattr(os.path, "relpath", lambda _: ntpath.relpath("D:/cafe.yml", "C:/psq"))
    assert _short_name(tmp_path / "cafe.yml") == str(tmp_path.resolve() / "cafe.yml")
