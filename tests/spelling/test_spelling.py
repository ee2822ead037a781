"""Units, counts and clock times, as a notebook's set-up reads them."""

import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from psq.display import axis_label
from psq.scenario import ALL_KEYS
from psq.spelling import as_numbers
from psq.spelling.parameters import PARAMETERS

READ = {
    ("gamma", 15): ["4 min", "4min", "240 s", "4 Minutes", "15/h", "0,25 per min", "1 per 4 min"],
    ("delta", 24): ["2.5 min", "2,5 min", "2 min 30 s", "60/2.5", "60/2.5 per hour"],
    ("lam", 8): ["8 per hour", "8 / hr", "8 customers an hour", "every 7.5 min"],
    ("theta", 0.25): ["4 h", "240 min", "6 per day", "1/4"],
    ("theta", None): [None, "None", "null"],
    ("shelf_life", 1.5): ["90 min", "1 h 30 min", "3/2 h", "1,5"],
    ("shelf_life", 48): ["2 days"],
    ("c", 3): ["$3", "3$", "US$ 3", "3 € per hour", "£3/h", "EUR 3", "$0.05 per min", "3 kr"],
    ("d", 1.5): ["1,50 €", "€1.50 each", "1.5 euros"],
    ("kappa1", 0.1): ["$0.10", "0.1 per hour²"],
    ("fresh_share", 0.3): ["30%", "30 %", "30 per cent"],
    ("promise_minutes", 30): ["30", "30 min", "0.5 h"],
    ("room", None): [None, "unlimited"],
    ("n", 5): ["5", 5.0],
    ("starts", "08:00"): ["8:00", "08:00", "8", "8 am", "8 A.M.", "08:00:00", "8h", 8, 8.0, 480],
    ("starts", "14:30"): ["14:30", "2:30 pm", "2.30pm", "14h30", 870],
    ("starts", "00:00"): ["12 am", 0],
    ("starts", "12:00"): ["12 pm"],
}
REFUSED = {
    "does not fit": {"lam": "$8", "c": "4 min", "d": "2 per hour", "n": "5%", "period": "2/h"},
    "ambiguous": {"lam": "90 per day", "gamma": "1/4 h", "c": "1.500 €", "d": "$1,500"},
    "minutes or months": {"shelf_life": "4 m"},
    "above 0": {"alpha": "0 min", "gamma": "-4 min", "lam": "8 per 0 h", "shelf_life": "0 h"},
    "two currencies": {"c": "$3 EUR"},
    "must be a number": {"h": "5¢", "d": "50p", "c": "1$50", "lam": "8 dozen per hour"},
    "from 0 to 1": {"fresh_share": "130%", "promise_share": 90},
    "whole number": {"n": "2,5", "servers": 0, "seed": -1},
    "too large": {"gamma": "1e999 min"},
    "not one time": {"period": "30 min 1 h"},
}


@pytest.mark.parametrize(
    ("name", "meant", "typed"), [(*key, typed) for key in READ for typed in READ[key]]
)
def test_a_value_is_read_once_and_for_all(name, meant, typed):
    assert as_numbers(**{name: typed}) == as_numbers(**{name: meant}) == (meant,)


@pytest.mark.parametrize(
    ("why", "name", "typed"), [(why, *pair) for why in REFUSED for pair in REFUSED[why].items()]
)
def test_a_bad_value_is_refused_by_name(why, name, typed):
    with pytest.raises(ValueError, match=f"^{name} .*{re.escape(why)}"):
        as_numbers(**{name: typed})


NAMES = [key for key in ALL_KEYS if key not in ("arrivals", "starts")]
NAMES += ["n", "wage", "customers", "promise_minutes", "promise_share"]


def refusal(name, typed):
    try:
        as_numbers(**{name: typed})
    except ValueError as error:
        return str(error)
    return ""


@settings(max_examples=300)
@given(
    st.sampled_from(NAMES),
    st.sampled_from(["{}", "-{}", "£{}", "{} €", "${} per hour", "{} min", "{}%", "1/{}"]),
    st.from_regex(r"[1-9][0-9]{0,2}[.,][0-9]{3}([.,]50)?|00?[0-9]", fullmatch=True),
)
@example("c", "£{}", "1,200")
@example("d", "£{}", "1,234")
@example("d", "{} €", "1.200,50")
@example("servers", "{}", "1,500")
@example("lam", "{}", "007")
def test_the_digits_that_a_refusal_advises_are_accepted(name, form, digits):
    said = refusal(name, form.format(digits))
    lines = re.findall(f"write  {name}: (.*)", said)
    assert [refusal(name, line) for line in lines] == [""] * len(lines)


@pytest.mark.parametrize(
    ("typed", "advice"),
    [("£1,200", "1200 or 1.2"), ("1.234 €", "1234 or 1.2340"), ("1,234", "1234 or 1.234")],
)
def test_both_readings_are_offered(typed, advice):
    assert " or ".join(re.findall(r"For (\S+), write", refusal("d", typed))) == advice


@pytest.mark.parametrize("name", [*NAMES, "starts"])
def test_the_examples_in_a_refusal_are_accepted(name):
    examples = re.search("such as (.*), not", refusal(name, "plenty"))[1]
    for typed in re.split(",? or |, ", examples):
        assert refusal(name, typed) == ""


@pytest.mark.parametrize("typed", ["8.30", 8.5, "24:00", "8:60", "13 pm", "800", 800, 600, None])
def test_a_doubtful_time_is_refused(typed):
    with pytest.raises(ValueError, match=r"^starts "):
        as_numbers(starts=typed)


def test_order_and_types():
    read = as_numbers(n="5", h="0,25", arrivals=np.array([1, 2]))
    assert repr(read) == "(5, 0.25, [1.0, 2.0])"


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
