"""help() answers: each public name describes what goes in and out, and its example runs."""

import dataclasses
import doctest
import inspect
import re
import typing
from functools import cached_property

import pytest

import psq


def classes_in(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("psq."):
        yield hint
    for part in typing.get_args(hint):
        yield from classes_in(part)


def reached_from(item):
    """Yield a module's public names, a class's members, and the types that come back."""
    if inspect.ismodule(item):
        yield from (getattr(item, name) for name in item.__all__)
        return
    members = vars(item).items() if inspect.isclass(item) else []
    for member in (member for name, member in members if not name.startswith("_")):
        if inspect.isfunction(member):
            yield member
        elif isinstance(member, property | cached_property):  # one line will do for these
            assert member.__doc__
            yield from reached_from(getattr(member, "fget", None) or member.func)
    for name, hint in typing.get_type_hints(item).items():
        if not name.startswith("_"):
            yield from classes_in(hint)


PUBLIC = [psq]
for known in PUBLIC:
    PUBLIC.extend(item for item in reached_from(known) if item not in PUBLIC)


def label(item):
    return item.__name__ if inspect.ismodule(item) else f"{item.__module__}.{item.__qualname__}"


def described(item, *headings):
    """Return the names under numpydoc headings that have a description below them."""
    parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(item), flags=re.M)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    text = "".join(sections.get(heading, "") for heading in headings)
    entries = re.findall(r"^(\S.*?)(?: : .+)?\n {4}\S", text, flags=re.M)
    return [name for entry in entries for name in entry.split(", ")]


def test_the_search_for_public_names_reaches_results_of_results():
    names = {item.__qualname__ for item in PUBLIC if not inspect.ismodule(item)}
    assert names >= {"Solution.level", "Sojourn.ppf", "Estimate", "Course", "Plan"}


@pytest.mark.parametrize("item", PUBLIC, ids=label)
def test_what_goes_in_and_out_is_described(item):
    if inspect.isfunction(item):
        parameters = [name for name in inspect.signature(item).parameters if name != "self"]
        assert described(item, "Parameters") == parameters
        assert described(item, "Returns")
    elif inspect.ismodule(item):
        assert set(described(item, "Contents")) == set(item.__all__)
    elif dataclasses.is_dataclass(item) or issubclass(item, tuple):
        fields = {name for name in typing.get_type_hints(item) if not name.startswith("_")}
        assert set(described(item, "Parameters", "Attributes")) == fields


@pytest.mark.parametrize("item", PUBLIC, ids=label)
def test_the_example_runs(item):
    example = doctest.DocTestParser().get_doctest(item.__doc__, {"psq": psq}, label(item), None, 0)
    assert any(line.want for line in example.examples)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
