"""A day pasted from a spreadsheet comes back as itself, is refused by name, or is warned of."""

import re
import warnings

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from psq import Costs, Shop
from psq.advice.clock import as_read
from psq.day.planning import plan_day
from psq.scenario.file import load
from psq.spelling import as_numbers
from psq.timetable import advice

HOURS_AND_COUNTS = [(10, 4), (11, 9), (12, 13), (1, 14)]
OTHERS = ["theta=0", "servers=200", "room=1"]


def table(form):
    return "\n".join(form.format(*row) for row in HOURS_AND_COUNTS)


def loaded(path, settings):
    scenario, origin = load(path, settings)
    return list(scenario.arrivals), origin.warning


def from_file(folder, after_the_key):
    path = folder / "day.yml"
    path.write_bytes(f"theta: 0\narrivals{after_the_key}\nservers: 200\nroom: 1\n".encode())
    return loaded(path, [])


def in_a_notebook(text):
    with warnings.catch_warnings(record=True, action="always") as warned:
        (counts,) = as_numbers(arrivals=text)
    return counts, "".join(str(warning.message) for warning in warned)


def routes(folder, pasted):
    """Return each way to hand over a clipboard's text. Each gives the day, and any warning."""
    indented = "".join(f"  {line}\n" for line in pasted.splitlines())
    on_one_line = [f": {pasted}"] if "\n" not in pasted else []
    in_a_file = [*on_one_line, f":\n{indented}", f": |  # pasted\n{indented}"]
    return [
        *(lambda text=text: from_file(folder, text) for text in in_a_file),
        lambda: loaded(None, [f"arrivals={pasted}", *OTHERS]),
        lambda: in_a_notebook(pasted),
        lambda: in_a_notebook(f"\n{pasted}\n"),
    ]


@pytest.mark.parametrize(
    ("pasted", "why"),
    [
        *(
            (table(form), "Keep the counts alone")
            for form in ("{}\t{}", "{};{}", "{} {}", '"{}"\t"{}"')
        ),
        ("8\t9\t10\n4\t9\t13", "Keep the counts alone"),
        ("22;23;0\n4;9;13", "Keep the counts alone"),
        ("[8\t4\n9\t9]", "Keep the counts alone"),
        (table("{}:00\t{}"), "must be a number"),
        ("8,9,10\n4,9,13", "must be a number"),
        ("4\t\t13", "period 2 of arrivals is empty"),
        ("3,9, 9,2", "one number or two"),
        ("900\t1,200", "write 1200 or 1.2"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, pasted, why):
    for read in routes(tmp_path, pasted):
        with pytest.raises(ValueError, match=f"{why}|cannot read '.*\""):  # YAML's own, of quotes
            read()


@pytest.mark.parametrize(
    ("pasted", "day", "other"),
    [
        (table("{},{}"), [10.4, 11.9, 12.13, 1.14], "keep the counts alone"),
        (table("{};{};"), [10, 4, 11, 9, 12, 13, 1, 14], "keep the counts alone"),
        ("[0; 1; 2;\n 9; 14; 6]", [0, 1, 2, 9, 14, 6], "read in order"),  # one list, that runs on
        ("[\n0; 1; 2; \n9; 14; 6;\n]", [0, 1, 2, 9, 14, 6], "read in order"),
        ("8,4\n9,9", [8.4, 9.9], "decimal comma"),
        ("8,9\n0,120", [8.9, 0.12], "decimal comma"),
        ("3,9\n4,5\n5,2", [3.9, 4.5, 5.2], "decimal comma"),
        ("[8,4\n9,9]", [8.4, 9.9], "decimal comma"),
        ("[8, 4,\n9, 9]", [8, 4, 9, 9], "keep the counts alone"),
        ("8, \n9, 120", [8, 9, 120], "keep the counts alone"),
        ("[8, 9, 10,\n4, 120]", [8, 9, 10, 4, 120], "keep the counts alone"),
        ("4\t9\t13\n14\t12", [4, 9, 13, 14, 12], "read in order"),
        ("[4 9\n13 14]", [4, 9, 13, 14], "read in order"),
        ("4; 9;\n13", [4, 9, 13], "read in order"),
        ("[900,1,200,800]", [900, 1, 200, 800], "write 1200"),
        *((f"900\t1{space}200", [900, 1, 200], "write 1200") for space in "\xa0\u2009\u202f "),
        ("900\t1.200", [900, 1.2], "write 1200"),
        ("\t\t4\t9\t13", [4, 9, 13], "write 0"),
        ("\t4\t9\t13", [4, 9, 13], "write 0"),
        ("\n4\n9\n13", [4, 9, 13], "write 0"),
        ("4\n\n13", [4, 13], "write 0"),
    ],
)
def test_a_second_reading_is_warned_of(tmp_path, pasted, day, other):
    for read in routes(tmp_path, pasted):
        found, warning = read()
        assert found == day
        assert warning.startswith(f"arrivals was read as {day}. ")
        assert other in warning


@pytest.mark.parametrize(
    "after_the_key",
    [
        ":\t4\t90\t130",
        ":\n\t4\t90\t130",
        ":\n  # by the hour\n\t4\t90\t130",
        ":  # by the hour\n# from eight\n\n\t4\t90\t130",
        ":\t\t[4, 90, 130]",
        ":\t\t4, 90, 130",
        ": 4\t90\t130\t\t# by the hour",
        ": 4 90 130",
        ": 4,0; 90,0; 130,0",
        ":\n\t\t4\n\t\t90\n\t\t130\n",
        ":  # by the hour\n  # from eight\n  4\n  90\n  130",
        ":\n\n  - 4\n\n  - 90\n  - 130",
        ":\n\n  [4, 90,\n\n  130]",
        ": 4, 90,\n  130",
        " = 4\t90\t130",
        "=4\t90\t130",
    ],
)
def test_a_plain_day_is_read_in_silence(tmp_path, after_the_key):
    assert from_file(tmp_path, after_the_key) == ([4, 90, 130], "")


@pytest.mark.parametrize(
    "after_the_key",
    [
        ": 4\xa090\xa0130",
        ": [4 90\n  130]",
        ": 4 90\n  130",
        ": [4;90;\n  130]",
        ": [4.000, 90, 130]",
        ": 4.000\t90.000\t130.000",
        ":\n  - 4,0\n  - 90,0\n  - 130,0",
        ":\n\t4,0\n\t90,0\n\t130,0",
    ],
)
def test_a_doubtful_day_that_a_release_read_rightly_still_is(tmp_path, after_the_key):
    day, warning = from_file(tmp_path, after_the_key)
    assert day == [4, 90, 130]
    assert warning


def test_the_warning_stands_beside_the_advice_until_the_day_is_typed_again():
    def said(arrivals):
        return advice(plan_day(Shop(), Costs(), arrivals, 0.25))

    read, warning = in_a_notebook("3,9\n4,5")
    again, silence = in_a_notebook(read)  # the set-up cell is run twice
    assert silence == ""
    assert f"\nWarning: {warning}\n" in said(again)
    assert "Warning" not in said(in_a_notebook([3.9, 4.5])[0])

    _, origin = load(None, ["arrivals=3,9\n4,5", *OTHERS])
    assert as_read([3.9, 4.5], 1, "08:00", origin)[1:] == [f"Warning: {warning}"]
    assert as_read([9, 5], 1, "08:00", origin)[1:] == []


@st.composite
def pasted_days(draw):
    """Return a day, its text, and whether that is one row or one column with no empty cell."""
    counts = st.sampled_from([0, 3, 8, 9, 14, 3.9, 12.25, 120, 900, 1200, 2050.5])
    day = [*draw(st.lists(counts, min_size=1, max_size=6)), 120]  # the last cell is never empty
    zero = draw(st.sampled_from(["0", ""]))
    point = draw(st.sampled_from([".", ","]))
    thousands = draw(st.sampled_from(["", *",.\xa0\u202f'"]))
    gap = draw(st.sampled_from(["\t", ";", "\n", ",", ", "] if point == "." else "\t;\n"))
    marks = str.maketrans({".": point, ",": "" if thousands == point else thousands})
    cells = [f"{count:,}".translate(marks) if count else zero for count in day]
    cells = [f'"{cell}"' if gap in cell else cell for cell in cells]
    shape = draw(st.sampled_from(["alone", "beside the hours", "under the hours"]))
    first = draw(st.sampled_from([7, 10]))
    hours = [str(hour % 12 + 1) for hour in range(first, first + len(day))]
    if shape == "alone" or gap == "\n":
        return day, gap.join(cells), zero == "0"
    rows = zip(hours, cells, strict=True) if shape == "beside the hours" else [hours, cells]
    return day, "\n".join(map(gap.join, rows)), False


@settings(max_examples=400)
@given(pasted_days())
@example(([0, 120], "8,9\n0,120", False))
def test_any_day_comes_back_as_itself_is_refused_or_is_warned_of(tmp_path_factory, case):
    day, pasted, is_one_line = case
    is_plain = is_one_line and not re.search(r"\d,\d|\d[.'\xa0\u202f]\d{3}", pasted)
    for read in routes(tmp_path_factory.getbasetemp(), pasted):
        try:
            found, warning = read()
        except ValueError as error:
            found, warning = None, str(error)
        if is_plain:
            assert (found, warning) == (day, "")
        elif found != day:
            assert "arrivals" in warning or "line" in warning
