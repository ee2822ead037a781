"""Scenario files as people save them, and what is refused."""

import json
import re

import pytest

from psq import Costs, Shop
from psq.build.cli import main
from psq.build.sources import lessons
from psq.scenario import ALL_KEYS, Scenario, read_inputs
from psq.scenario.file import load
from tests.conftest import ROOT, load_scenario

CLEAN = "lam: 7\nh: 0.25\nkappa1: 0.001\n"
GREEK = "# καφές\nλ: 7\nh: 0.25\nκ1: 0.001\n"
MEANT = Scenario(Shop(lam=7), Costs(h=0.25, kappa1=0.001))


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "my shop.yml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    "content",
    [
        *(GREEK.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        *(GREEK.encode(name) for name in ("utf-16-le", "utf-16-be")),
        ("\ufeff" + GREEK).encode("utf-16-be"),
        f"# café – 2 € …\n{CLEAN}".encode("cp1252"),
        b"# caf\xe9\n" + GREEK.encode(),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "  # why\n\n", "\t\n")),
        *(CLEAN.replace(" ", gap) for gap in ("\t", "\xa0", "   ")),
        *(CLEAN.replace("lam", key) for key in ("LAM", "Lambda", "Λ", '"lam" ')),
        *(CLEAN.replace("kappa1", key) for key in ("κ₁", "Kappa_1", "kappa 1")),
        *(CLEAN.replace(": ", mark) for mark in (":", "=", " = ")),
        CLEAN.replace("0.25", "0,25 €") + "c: 3\nd: 1.5",
        CLEAN + 'figures_dir = "C:\\Users\\me"',
        f"---\n{CLEAN}...\n",
        f"{CLEAN}\x1a",
        '{"lam": 7, "h": 0.25, "kappa1": 1e-3}',
        *(f"{CLEAN}room: {text}" for text in ("null", "~", "None", "unlimited")),
    ],
)
def test_files_as_people_save_them(file, content):
    assert load_scenario(file(content)) == MEANT


@pytest.mark.parametrize(
    "text",
    [
        "0,25",
        "0,250",
        "1/4",
        "1 / 4",
        "0,5/2",
        "25e-2",
        "2,5E−1",
        ".25",
        "+0.25",
        '"0.25"',
        "'1/4'",
        "“0,25”",
    ],
)
def test_a_value_is_read_alike_by_every_route(file, text):
    meant = Scenario(costs=Costs(h=0.25))
    assert load_scenario(file(f"h: {text}")) == meant
    assert load_scenario(None, [f"H={text}"]) == meant
    assert read_inputs({"h": text}) == meant  # as papermill -p hands it to a notebook


def test_set_overrides_the_file_before_stability_is_judged(file):
    assert load_scenario(file(CLEAN.replace("7", "70")), ["λ = 7"]) == MEANT


@pytest.mark.parametrize("content", ["", "# nothing yet\n", "---\n"])
def test_an_empty_file_is_refused(file, content):
    with pytest.raises(ValueError, match="is empty"):
        load(file(content))


@pytest.mark.parametrize(
    "content",
    [
        GREEK.encode("cp1253"),
        *(CLEAN.replace("lam", "λ").encode(name) for name in ("cp932", "gbk", "cp949", "cp950")),
        CLEAN.replace("0.25", "£0.25").encode("cp1252"),
        CLEAN.encode() + "c: 4\r\n".encode("utf-16-le"),  # as PowerShell's >> appends
    ],
)
def test_an_old_code_page_is_refused_outside_comments(file, content):
    with pytest.raises(ValueError, match="save it as UTF-8"):
        load(file(content))


@pytest.mark.parametrize(
    ("line", "key", "readings"),
    [
        ("c: 1.500", "c", [1500, 1.5]),
        ("d: 12.000", "d", [12_000, 12]),
        ("room: 1.000", "room", [1000, 1]),
        ("room: 1.500", "room", [1500]),
        ("alpha: 1,200 per hour", "alpha", [1200, 1.2]),
        ("period: 30", "period", [0.5, 30]),
    ],
)
def test_each_reading_of_an_ambiguous_value_has_its_line(file, line, key, readings):
    day = "arrivals: [4, 9]\ntheta: 0\n"
    for read in (lambda: load(file(day + line)), lambda: load(None, [line.replace(": ", "=")])):
        with pytest.raises(ValueError, match="ambiguous") as refusal:
            read()
        lines = re.findall("write  (.*)", str(refusal.value))
        assert [load_scenario(file(day + x)).inputs[key] for x in lines] == readings


def test_a_file_that_names_a_currency_gives_both_c_and_d(file):
    with pytest.raises(ValueError, match=r"c names a currency.*`d: \.\.\.`"):
        load(file("c: ¥1500"))
    assert load_scenario(file("c: ¥1500"), ["d=300"]).costs == Costs(c=1500, d=300)


def test_a_build_learns_which_keys_were_given(file):
    assert load(file(CLEAN), ["c=3"])[1] == {
        "file": "my shop.yml",
        "given": ["lam", "c", "h", "kappa1"],
    }


def test_a_file_of_the_first_release_opens_whole():
    shop = Shop(14, 24, 60, 20, 50, servers=2, room=9, fresh_share=0.25)
    meant = Scenario(shop, Costs(6, 0.04, 2, 0.12, 0.001), 12, 1, 0.125)
    assert load_scenario(ROOT / "tests" / "data" / "scenario-0.1.yml") == meant


def test_a_file_of_the_second_release_opens_whole():
    shop = Shop(11, 24, 60, 20, 50, servers=2, fresh_share=0.1)
    day = {"arrivals": [0, 3.5, 9, 4], "period": 0.5, "starts": "11:30"}
    meant = Scenario(shop, Costs(6, 0.05, 2, 0), shelf_life=1.5, **day)
    assert load_scenario(ROOT / "tests" / "data" / "scenario-v2.yml") == meant


def test_a_file_of_the_third_release_opens_whole():
    shop = Shop(26.5, 60, 120, 60, 120, servers=3, room=9)
    day = {"arrivals": [0, 6.5, 12, 8], "period": 1 / 3, "starts": "07:40"}
    meant = Scenario(shop, Costs(12, 0, 0.8, 0), n_max=10, shelf_life=0.5, **day)
    assert load_scenario(ROOT / "tests" / "data" / "scenario-0.2.yml") == meant


def test_a_file_of_the_fourth_release_opens_whole():
    shop = Shop(8.66666666667, servers=2, fresh_share=0.2)
    day = {"arrivals": [0, 4.5, 9, 6], "period": 0.75, "starts": "11:15"}
    meant = Scenario(shop, Costs(9, 0, 1.2, 0.05), n_max=8, theta=2 / 3, **day)
    assert load_scenario(ROOT / "tests" / "data" / "scenario-0.3.yml") == meant


def test_a_file_of_the_fifth_release_opens_whole():
    day = {"arrivals": [2, 7.5, 9, 4], "starts": "07:30"}
    meant = Scenario(Shop(5.625), Costs(5, d=1.1), n_max=6, theta=0.2, fridge_size=4, **day)
    assert load_scenario(ROOT / "tests" / "data" / "scenario-0.4.yml") == meant


def test_a_file_of_the_sixth_release_opens_whole():
    day = {"arrivals": [3.5, 12, 9.5, 4], "period": 0.75, "starts": "06:30"}
    shop, costs = Shop(lam=9.66666666667, servers=2), Costs(8, 0, 1.2, 0)
    meant = Scenario(shop, costs, n_max=6, theta=0.2, fridge_size=6, **day)
    assert load_scenario(ROOT / "tests" / "data" / "scenario-0.5.yml") == meant


SATURDAY = (3.9, 9.2, 13.0, 14.1, 11.6, 9.7, 10.3, 7.8, 6.4, 1.0)


@pytest.mark.parametrize("lesson", ["03", "04", "05", "11"])
def test_a_parameters_cell_pasted_whole(file, lesson):
    (path,) = (path for path in lessons() if path.name.startswith(lesson))
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    (cell,) = (cell for cell in cells if "parameters" in cell["metadata"].get("tags", []))
    text, meant = "".join(cell["source"]).replace("c = 3", "c = 4"), {}
    exec(text, {}, meant)
    del meant["figures_dir"]
    assert meant["c"] == 4
    assert meant.items() <= load_scenario(file(text)).inputs.items()


def test_two_currencies_across_a_file_and_set(file):
    with pytest.raises(ValueError, match=r"with --set: c = '\$3' and d = '2 EUR' are in two"):
        load_scenario(file("c: $3"), ["d=2 EUR"])
    assert load_scenario(file("c: $3"), ["c=4 €", "d=2 EUR"]).costs == Costs(c=4, d=2)


@pytest.mark.parametrize(
    "row",
    [
        *("[3.9, 0, 13]", "[3.9,0,13,]", "3.9, 0, 13", "3.9,0,13", "(3.9, 0, 13)"),
        *("3.9\t0\t13", "3,9\t0\t13,0\t", "3,9 0  13", "3,9;0;13;", "[3,9; 0; 13]"),
        *('"3.9 0 13"', '["3,9", "0", "13"]', "3,9; 0; 13  # sales, 2017; mean"),
    ],
)
def test_a_row_of_arrivals(file, row):
    meant = Scenario(Shop(lam=8.45), theta=0, arrivals=[3.9, 0, 13])
    assert load_scenario(file(f"arrivals: {row}\ntheta: 0")) == meant
    assert load_scenario(None, [f"arrivals={row}", "theta=0"]) == meant


@pytest.mark.parametrize(
    "lines", [":\n- 3,9\n- 13  # lunch", " = [\n  3.9,  # 8, 9\n  13,\n]", ": |\n  3,9\n  13"]
)
def test_arrivals_on_several_lines(file, lines):
    assert load_scenario(file(f"arrivals{lines}\ntheta: 0")).arrivals == (3.9, 13)


def test_the_example_of_a_day():
    scenario = load_scenario(ROOT / "examples" / "saturday.yml", ["starts=7:30"])
    assert scenario == Scenario(Shop(lam=8.7), theta=0.25, arrivals=SATURDAY, starts="07:30")
    assert scenario.overload is None
    assert tuple(scenario.inputs) == ALL_KEYS
    assert read_inputs(json.loads(json.dumps(scenario.inputs))) == scenario


def test_an_overloaded_day_is_kept_and_lam_overrides_its_mean(file):
    day = file("arrivals: 0 4 8\nperiod: 30 min\nshelf_life: 90 min")
    assert "12 customers an hour for ever would be a load of 1.2," in load_scenario(day).overload
    steady = load_scenario(day, ["lam=8"])
    assert (steady.overload, steady.is_paper, steady.shelf_life) == (None, True, 1.5)


def test_a_notebooks_stray_variables_are_not_read():

    assert Scenario(theta=0.9).parameters == Scenario().parameters


def test_the_example_shows_every_key():
    _, origin = load(ROOT / "examples" / "bakery.yml")
    assert set(origin["given"]) >= Scenario().parameters.keys()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lamda: 7", "line 1: unknown key 'lamda'. The nearest is lam, and docs/scenarios.md"),
        ("n: 5", "unknown key 'n'"),
        ("lam: 7\nlam: 7", "line 2: lam is given twice"),
        ("lam: 7\nΛ: 6", "lam is given twice, as 'lam' and as 'Λ'"),
        ("lam:\nc: 3", "lam has no value"),
        ("room:", "room has no value"),
        ("c: 1,500", "c = '1,500' is ambiguous"),
        ("c: 010", "c = '010' is octal"),
        ("c: 1/0", "c = '1/0' divides by zero"),
        ("c: 1e-999", "too small"),
        ("c: 1e999", "c must be a finite number"),
        *(
            (f"c: {text}", f"c must be a number, such as 3, $3 or 3 € per hour, not '{text}'")
            for text in (
                "yes",
                "2:30",
                "0x10",
                "1_000",
                "null",
                ".inf",
                "nan",
                "2026-01-01",
                "1/2/3",
                "2**3",
                "exit(3)",
            )
        ),
        ("c: !!python/object/apply:os.getcwd []", "'c' must hold one plain number"),
        ("c: !!binary 1234", "'c' must hold one plain number"),
        ("shop:\n  lam: 7", "unknown key 'shop'"),
        ("[lam]: 7", "a key must be a name"),
        ("c: 3\nd: -1", "line 2: d must be a finite number, 0 or more, not -1"),
        ("servers: 1.5", "servers must be a whole number"),
        ("lam: 12", "lam = 12 gives a load of 1.2"),
        ("n_max: 0", "n_max must be a whole number from 1"),
        ("theta_step: 1", "lower theta_step"),
        ("theta_step: 1e-300", "raise theta_step"),
        ("servers: 50", "lower n_max, servers or room"),
        ("lam 7", "found 'lam 7'"),
        ("c: 3\nlam 7\nd: 1", "line 2: cannot read 'lam 7'"),
        ("c: 3\nd: 5%", "line 2: d = '5%' has a unit that does not fit d"),
        ("c: $3\nd: 1,50 €", "line 2: c = '$3' and d = '1,50 €' are in two currencies"),
        ("theta: 1\nshelf_life: 4", "theta = 1 and shelf_life = 4 both"),
        ("arrivals: [3, 4]", "arrivals needs theta or shelf_life"),
        ("period: 1", "period describes a day, so it needs arrivals"),
        ("starts: 8:00", "starts describes a day, so it needs arrivals"),
        ("theta: 1\nperiod: 0", "line 2: period must be a finite number above 0"),
        *(
            (f"theta: 1\narrivals: {text}", f"line 2: {message}")
            for text, message in {
                "3,9, 9,2": "arrivals is ambiguous: 3,9 may be",
                "[3,9, 9,2]": "arrivals is ambiguous: 3,9 may be",
                "3,9": "arrivals must be a list",
                "8": "arrivals must be a list",
                "3\t\t4": "period 2 of arrivals is empty",
                "3;;4": "period 2 of arrivals is empty",
                "\n- 3\n-\n- 4": "period 2 of arrivals is empty",
                "3 four": "period 2 of arrivals must be a number",
                "[[3], [4]]": "arrivals must hold plain numbers",
            }.items()
        ),
        ("arrivals: 8\t4\n9\t9\ntheta: 1", "keep the counts alone and indent each line"),
        ("theta: 1\narrivals: [3, -4]", "period 2 of arrivals must be a finite number, 0 or more"),
        ("theta: 1\narrivals: []", "arrivals must be a list"),
        ("theta: 1\narrivals: 0 0", "arrivals is 0 in every period"),
        ("c: 3\n  lam: 7", "line 2: cannot read '  lam: 7'"),
        ("c: 3\n---\nc: 4", "line 2: cannot read '---'"),
        ("- 7", "found a list"),
        pytest.param("[" * 3000, "nested too deep", id="nested"),
        (b"PK\x03\x04\x14\x01", "not UTF-8 text"),
        pytest.param("#" * 70_000, "too large to be a scenario", id="huge"),
    ],
)
def test_refusals(file, tmp_path, capsys, content, message):
    assert main(["build", "--scenario", str(file(content)), "--out", str(tmp_path / "out")]) == 1
    line, *readings = capsys.readouterr().err.splitlines()
    assert all(reading.startswith("  For ") for reading in readings)
    assert "my shop.yml" in line
    assert message in line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--scenario", "absent.yml"], "No such file or directory: 'absent.yml'"),
        (["--scenario", "."], "Is a directory"),
        (["--set", "figures_dir=x"], "unknown key 'figures_dir'"),
        (["--set", "lam"], "--set takes NAME=VALUE"),
        (["--set", "lam=yes"], "--set 'lam=yes': lam must be a number"),
        (["--set", "lam=7", "--set", "lambda=6"], "lam is given twice"),
        (["--set", "lam=11"], "--set: the shop is unstable"),
        (["--only", "fig6"], "no fig6. Name a notebook of lessons.yml, or one of table1"),
        (["--set=lam=7", "--only=fig5", "--only=fig1"], "no fig1. A scenario gives table1"),
        (["--set=lam=7", "--only=plan"], "and plan if it has arrivals"),
        (["--set=arrivals=30 40", "--set=theta=1", "--only=fig5"], "no fig5. Lessons 03 to 05"),
    ],
)
def test_refused_arguments(tmp_path, capsys, arguments, message):
    assert main(["build", *arguments, "--out", str(tmp_path / "out")]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("top", "step", "expected"),
    [
        (0.3, 0.1, [0, 0.1, 0.2, 0.3]),
        (0.5, 0.2, [0, 0.2, 0.4]),
        (2 / 3, 1 / 3, [0, 0.333333333333, 0.666666666667]),
    ],
)
def test_the_grid_of_rates(top, step, expected):
    assert Scenario(theta_max=top, theta_step=step).thetas() == expected
