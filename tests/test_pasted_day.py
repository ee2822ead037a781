"""A day pasted from a spreadsheet comes back as itself, or is refused by name."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from psq.spelling import as_numbers
from tests.conftest import load_scenario

HOURS_AND_COUNTS = [(8, 4), (9, 9), (10, 13), (11, 14), (12, 12), (13, 10)]


def from_file(folder, after_the_key):
    path = folder / "day.yml"
    path.write_bytes(f"theta: 0\narrivals{after_the_key}\nservers: 200\nroom: 1\n".encode())
    return list(load_scenario(path).arrivals)


def routes(folder, pasted):
    """Return each way to hand over a clipboard's text: in a file, by --set, and in a notebook."""
    indented = "".join(f"  {line}\n" for line in pasted.splitlines())
    on_one_line = [f": {pasted}"] if "\n" not in pasted else []
    in_a_file = [*on_one_line, f":\n{indented}", f": |  # pasted\n{indented}"]
    others = ["theta=0", "servers=200", "room=1"]
    return [
        *(lambda text=text: from_file(folder, text) for text in in_a_file),
        lambda: list(load_scenario(None, [f"arrivals={pasted}", *others]).arrivals),
        lambda: as_numbers(arrivals=pasted)[0],
        lambda: as_numbers(arrivals=f"\n{pasted}\n")[0],
    ]


@pytest.mark.parametrize(
    ("pasted", "why"),
    [
        *(
            ("\n".join(form.format(*row) for row in HOURS_AND_COUNTS), "Keep the counts alone")
            for form in ("{}\t{}", "{};{}", "{};{};", "{},{}", "{} {}", '"{}"\t"{}"', "{}:00\t{}")
        ),
        ("8\t9\t10\n4\t9\t13", "Keep the counts alone"),
        ("[8\t4\n9\t9]", "Keep the counts alone"),
        ("\t\t4\t9\t13", "period 1 of arrivals is empty"),
        ("\t4\t9\t13", "period 1 of arrivals is empty"),
        ("\n4\n9\n13", "period 1 of arrivals is empty"),
        ("4\n\n13", "period 2 of arrivals is empty"),
        *((f"900\t1{space}200", "one number or two") for space in "\xa0\u2009\u202f "),
        *((f"1{space}200", "one number or two") for space in "\xa0\u2009\u202f"),
        ("900\t1.200", "may be thousands"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, pasted, why):
    for read in routes(tmp_path, pasted):
        with pytest.raises(ValueError, match=f"{why}|cannot read '.*\""):  # YAML's own, of quotes
            read()


@pytest.mark.parametrize(
    "after_the_key",
    [
        ":\t4\t90\t130",
        ":\n\t4\t90\t130",
        ":\t\t[4, 90, 130]",
        ":\t\t4, 90, 130",
        ": 4\t90\t130\t\t# by the hour",
        ": 4\xa090\xa0130",
        ":\n\t\t4\n\t\t90\n\t\t130\n",
        ":  # by the hour\n  # from eight\n  4\n  90\n  130",
        ":\n\n  - 4\n\n  - 90\n  - 130",
        ":\n\n  [4, 90,\n\n  130]",
        ": [4 90\n  130]",
        ": [4;90;\n  130]",
        ": 4, 90,\n  130",
        ": 4; 90;\n  130",
        ": [4.000, 90, 130]",
        ": 4.000\t90.000\t130.000",
        " = 4\t90\t130",
        "=4\t90\t130",
    ],
)
def test_what_was_read_rightly_still_is(tmp_path, after_the_key):
    assert from_file(tmp_path, after_the_key) == [4, 90, 130]


@st.composite
def pasted_days(draw):
    """Return a day, its text, and whether that text is so plain that it must be accepted."""
    counts = st.sampled_from([0, 3, 8, 9, 14, 3.9, 12.25, 120, 900, 1200, 2050.5])
    day = [*draw(st.lists(counts, min_size=1, max_size=6)), 120]  # the last cell is never empty
    zero = draw(st.sampled_from(["0", ""]))
    point, thousands = (
        draw(st.sampled_from([".", ","])),
        draw(st.sampled_from(["", *",.\xa0\u202f'"])),
    )
    gap = draw(st.sampled_from("\t;\n," if point == "." else "\t;\n"))
    marks = str.maketrans({".": point, ",": "" if thousands == point else thousands})
    cells = [f"{count:,}".translate(marks) if count else zero for count in day]
    cells = [f'"{cell}"' if gap in cell else cell for cell in cells]
    shape = draw(st.sampled_from(["alone", "beside the hours", "under the hours"]))
    hours = [str(hour) for hour in range(8, 8 + len(day))]
    if shape == "alone" or gap == "\n":
        return day, gap.join(cells), zero == "0" and not thousands and len(day) > 2
    rows = zip(hours, cells, strict=True) if shape == "beside the hours" else [hours, cells]
    return day, "\n".join(map(gap.join, rows)), False


@settings(max_examples=400)
@given(pasted_days())
def test_any_day_comes_back_as_itself_or_is_refused(tmp_path_factory, case):
    day, pasted, is_plain = case
    for read in routes(tmp_path_factory.getbasetemp(), pasted):
        try:
            found = read()
        except ValueError as error:
            found = str(error)
        if isinstance(found, str) and not is_plain:
            assert "arrivals" in found or "line" in found
        else:
            assert found == day
