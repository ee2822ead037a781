"""The paper's core stands alone, and one table says what each parameter is."""

import ast
import re

import pytest

from psq.display import axis_label
from psq.parameters import PARAMETERS
from psq.scenario import ALL_KEYS
from psq.spelling import as_numbers
from tests.conftest import ROOT

CORE = ["model", "solver", "solution", "economics", "optimum", "blocks", "sensitivity", "qbd"]


def path_of(module):
    place = ROOT.joinpath(*module.split("."))
    return place / "__init__.py" if place.is_dir() else place.with_suffix(".py")


def imported_by(module):
    """Yield the modules of psq that one imports when it runs, in a function or at its top."""
    tree = ast.parse(path_of(module).read_text(encoding="utf-8"))
    runs = [x for x in tree.body if not ast.unparse(x).startswith("if TYPE_CHECKING")]
    for node in (node for statement in runs for node in ast.walk(statement)):
        if isinstance(node, ast.Import):
            yield from (name.name for name in node.names if name.name.startswith("psq"))
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("psq"):
            for name in node.names:
                inner = f"{node.module}.{name.name}"
                yield inner if path_of(inner).exists() else node.module


def reached_from(module):
    reached = [module]
    for known in reached:
        reached += sorted(set(imported_by(known)) - set(reached))
    return reached


@pytest.mark.parametrize("module", [*CORE, "paper.footnote", "paper.shapes"])
def test_the_core_needs_no_advice_day_display_or_build(module):
    outer = r"psq\.(advice|day|planning|display|build)\b"
    assert [name for name in reached_from(f"psq.{module}") if re.match(outer, name)] == []


def test_that_search_would_find_them():
    assert "psq.day.chain" in reached_from("psq.advice.steady")


def test_each_key_of_a_scenario_has_a_row():
    assert set(ALL_KEYS) <= PARAMETERS.keys()


def test_a_lessons_own_parameters_keep_their_units():
    assert as_numbers(wage="£0.25 per min", promise_minutes="1 h 30 min") == (15, 90)
    assert as_numbers(wage="12", promise_minutes="90 s") == (12, 1.5)
    assert axis_label("wage") == "A second server's wage (per hour)"
    assert axis_label("promise_minutes") == "Promised time (minutes)"
    for name, misfit in [("wage", "4 min"), ("promise_minutes", "$3")]:
        with pytest.raises(ValueError, match=f"{name} .* does not fit"):
            as_numbers(**{name: misfit})


def test_nothing_is_guessed_from_a_readers_own_name():
    assert as_numbers(market_share="2,5") == (2.5,)
    assert axis_label("market_share") == "market_share"


def test_the_map_names_every_part_of_the_package():
    named = re.findall(r"`(\w+)/?`", (ROOT / "psq" / "README.md").read_text(encoding="utf-8"))
    parts = [*ROOT.glob("psq/[!_]*.py"), *(path.parent for path in ROOT.glob("psq/*/__init__.py"))]
    assert {part.stem for part in parts} <= set(named)
