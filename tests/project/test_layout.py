"""The paper's core stands alone, and one table says what each parameter is."""

import os
import re

import pytest

from psq.display import axis_label
from psq.scenario import ALL_KEYS
from psq.spelling import as_numbers
from psq.spelling.parameters import PARAMETERS
from tests.conftest import ROOT
from tests.ours import files, mapped, reached_from

CORE = [
    "model",
    "solver",
    "solution",
    "economics",
    "optimum",
    "blocks",
    "sensitivity",
    "qbd",
    "moves",
]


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
    assert {name.split("/")[1].removesuffix(".py") for name in files()} - mapped() == {
        "__init__",
        "__main__",
    }


@pytest.mark.skipif(not os.environ.get("PSQ_SKIP_NOTHING"), reason="a reader may add a module")
def test_ruff_and_mypy_are_given_every_module_of_ours():
    assert files() == sorted(x.relative_to(ROOT).as_posix() for x in ROOT.glob("psq/**/[!.]*.py"))
