"""A day pasted from a spreadsheet comes back as itself, or is refused with both its readings."""

import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from psq.day.inputs import check_arrivals
from psq.scenario.file import load
from psq.spelling import as_numbers

HOURS_AND_COUNTS = [(10, 4), (11, 9), (12, 13), (1, 14)]
OTHERS = ["theta=0", "servers=200", "room=1"]


def table(form):
    return "\n".join(form.format(*row) for row in HOURS_AND_COUNTS)


def loaded(path, settings):
    return list(load(path, settings)[0].arrivals)


def from_file(folder, after_the_key):
    path = folder / "day.yml"
    path.write_bytes(f"theta: 0\narrivals{after_the_key}\nservers: 200\nroom: 1\n".encode())
    return loaded(path, [])


def in_a_notebook(text):
    return list(check_arrivals(*as_numbers(arrivals=text)))


def routes(folder, pasted):
    """Return each way to hand over a clipboard's text."""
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
        (table("{}:00\t{}"), "several lines"),
        ("4 x 9", "period 2 of arrivals must be a number"),
        ("4\t\t13", "period 2 of arrivals is empty"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, pasted, why):
    for read in routes(tmp_path, pasted):
        with pytest.raises(ValueError, match=f"{why}|cannot read '.*\""):  # YAML's own, of quotes
            read()


BOTH = [10, 4, 11, 9, 12, 13, 1, 14], [4, 9, 13, 14]


@pytest.mark.parametrize(
    ("pasted", "readings"),
    [
        ("8,4\n9,14\n10,6", ([4, 14, 6], [8.4, 9.14, 10.6])),
        ("8,4; 9,14; 10,6", ([4, 14, 6], [8.4, 9.14, 10.6])),
        ("8,4\n10,14\n12,", ([4, 14, 0], [8.4, 10.14, 12])),
        (table("{},{}"), ([4, 9, 13, 14], [10.4, 11.9, 12.13, 1.14])),
        *((table(form), BOTH) for form in ("{}\t{}", "{};{}", "{} {}", "{};{};", "{}, {},")),
        ("8;4\n10;14", ([8, 4, 10, 14], [4, 14])),
        ("8\t9\t10\n4\t9\t13", ([8, 9, 10, 4, 9, 13], [4, 9, 13])),
        ("8,9,10\n4,9,13", ([8, 9, 10, 4, 9, 13], [4, 9, 13])),
        ("4 9 13\n14 12 7", ([4, 9, 13, 14, 12, 7], [4, 9, 13])),
        ("[8\t4\n9\t9]", ([8, 4, 9, 9], [4, 9])),
        ("4\n\n13", ([4, 0, 13], [4, 13])),
        ("\n4\n9\n13", ([0, 4, 9, 13], [4, 9, 13])),
        ("\t\t4\t9\t13", None),  # a file's first tab is its indent
        ("4\t9\t13\t26", ([4, 9, 13], [4, 9, 13, 26])),
        ("3,9\n9,2\n7,5\n20,6", ([3.9, 9.2, 7.5], [3.9, 9.2, 7.5, 20.6])),
        *(
            (f"800{gap}1{space}200{gap}950", ([800, 1200, 950], [800, 1, 200, 950]))
            for gap in "\t\n"
            for space in "\xa0\u202f "
        ),
        *((f"900\t1{mark}200", ([900, 1200], [900, 1.2])) for mark in ".,"),
        ("[900, 1.200]", ([900, 1200], [900, 1.2])),
        ("3,9, 9,2", ([3.9, 9.2], [3, 9, 9, 2])),
    ],
)
def test_two_readings_are_refused_with_a_line_for_each(tmp_path, pasted, readings):
    for read in routes(tmp_path, pasted):
        with pytest.raises(ValueError, match="arrivals is ambiguous") as refusal:
            read()
        lines = re.findall("write  arrivals(: .*)", str(refusal.value))
        found = tuple(from_file(tmp_path, line) for line in lines)
        assert found == readings if readings else found[0][0] == 0 < found[1][0]


@pytest.mark.parametrize(
    ("pasted", "day"),
    [
        ("3,9\n9,2\n7,5", [3.9, 9.2, 7.5]),
        ("[8,4; 9,14; 10,6]", [8.4, 9.14, 10.6]),
        ("[8, 4,\n9, 14]", [8, 4, 9, 14]),
        ("[\n0; 1; 2; \n9; 14; 6;\n]", [0, 1, 2, 9, 14, 6]),
        ("[4, 9, 13, 26]", [4, 9, 13, 26]),
        ("4 9 13", [4, 9, 13]),
        ("0.050\t1.50\t3.913", [0.05, 1.5, 3.913]),
    ],
)
def test_one_reading_is_never_questioned(tmp_path, pasted, day):
    assert [read() == day for read in routes(tmp_path, pasted)] == [True] * len(
        routes(tmp_path, pasted)
    )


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
        ": [4 90\n  130]",
        ": [4;90;\n  130]",
        ":\n  - 4,0\n  - 90,0\n  - 130,0",
        ":\n\t4,0\n\t90,0\n\t130,0",
        " = 4\t90\t130",
        "=4\t90\t130",
    ],
)
def test_a_plain_day_is_read_in_silence(tmp_path, after_the_key):
    assert from_file(tmp_path, after_the_key) == [4, 90, 130]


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
def test_any_day_comes_back_as_itself_or_is_refused(tmp_path_factory, case):
    day, pasted, is_one_line = case
    is_total = len(day) > 3 and abs(sum(day[:-1]) - day[-1]) < 1
    is_plain = is_one_line and not re.search(r"\d,\d|\d[.'\xa0\u202f]\d{3}", pasted)
    for read in routes(tmp_path_factory.getbasetemp(), pasted):
        try:
            found = read()
        except ValueError as error:
            found = str(error)
        is_refused = isinstance(found, str) and re.search("arrivals|line", found)
        assert found == day or (is_refused and (is_total or not is_plain))
