"""The README's example, the docs' links, and the lists of dependencies."""

import doctest
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

import psq
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "psq" / "README.md", *sorted((ROOT / "docs").glob("[!.]*.md"))]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/day.md"])
def test_the_examples_print_what_they_show(page):
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert (failed, tried > 3) == (0, True)


def test_links_lead_somewhere():
    texts = {page: page.read_text(encoding="utf-8") for page in PAGES}
    links = [
        page.parent / link
        for page in PAGES
        for link in re.findall(r"\]\(([^:)#]+)[)#]", texts[page])
    ]
    assert len(links) > 20
    assert [link for link in links if not link.exists()] == []


def test_the_conda_environment_agrees_with_pyproject():
    """A reader may add to it, so it need only hold what pyproject.toml asks for."""
    listed = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    conda = [line for line in listed if isinstance(line, str)]
    (by_pip,) = [line["pip"] for line in listed if line not in conda]
    assert [x for x in by_pip if re.match("-e|psq", x)] == ["-e ."]  # never a package of its name
    wanted = [
        f"python{PROJECT['requires-python']}",
        *PROJECT["dependencies"],
        *EXTRAS["lab"],
        *EXTRAS["test"],
        "make",
        "pip",
    ]
    assert {line.replace("_", "-").replace("-base", "") for line in conda} >= set(wanted)


def pinned(python, system, machine):
    where = {"python_full_version": python, "sys_platform": system, "platform_machine": machine}
    pins = map(Requirement, re.findall(r"^\w.*", (ROOT / "constraints.txt").read_text(), re.M))
    return [pin for pin in pins if not pin.marker or pin.marker.evaluate(where)]


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [("darwin", "x86_64", False), ("win32", "ARM64", False), ("win32", "AMD64", True)],
)
def test_nbconvert_needs_turbohtml_only_where_that_has_a_wheel(system, machine, has_wheel):
    (nbconvert,) = (pin for pin in pinned("3.13.0", system, machine) if pin.name == "nbconvert")
    assert str(nbconvert.specifier).startswith("==7.17.") != has_wheel  # 7.18 brought it in


@pytest.mark.parametrize("python", ["3.11.0", "3.14.0", "3.15.0"])
@pytest.mark.parametrize("system", ["linux", "darwin"])
def test_every_dependency_has_one_pin_within_its_range(python, system):
    pins = pinned(python, system, "x86_64")
    for line in [*PROJECT["dependencies"], *(line for extra in EXTRAS.values() for line in extra)]:
        (pin,) = (pin for pin in pins if pin.name == Requirement(line).name)
        assert str(pin.specifier).removeprefix("==") in Requirement(line).specifier


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == psq.__version__
