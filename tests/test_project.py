"""The README's example, the docs' links, and the lists of dependencies."""

import doctest
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

import psq
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "psq" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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
    *conda, by_pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert by_pip == {"pip": ["-e ."]}  # this clone, and never a package of its name
    wanted = [
        f"python{PROJECT['requires-python']}",
        *PROJECT["dependencies"],
        *EXTRAS["lab"],
        *EXTRAS["test"],
        "make",
        "pip",
    ]
    assert {line.replace("_", "-").replace("-base", "") for line in conda} == set(wanted)


@pytest.mark.parametrize("python", ["3.11.0", "3.14.0", "3.15.0"])
@pytest.mark.parametrize("system", ["linux", "darwin"])
def test_every_dependency_has_one_pin_within_its_range(python, system):
    where = {"python_full_version": python, "sys_platform": system, "platform_machine": "x86_64"}
    pins = map(Requirement, re.findall(r"^\w.*", (ROOT / "constraints.txt").read_text(), re.M))
    pins = [pin for pin in pins if not pin.marker or pin.marker.evaluate(where)]
    for line in [*PROJECT["dependencies"], *(line for extra in EXTRAS.values() for line in extra)]:
        (pin,) = (pin for pin in pins if pin.name == Requirement(line).name)
        assert str(pin.specifier).removeprefix("==") in Requirement(line).specifier


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == psq.__version__
