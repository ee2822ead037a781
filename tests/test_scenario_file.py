"""Scenario files as people save them, and what is refused."""

import pytest

from psq import Costs, Shop
from psq.build.cli import main
from psq.build.scenario_file import load_scenario
from psq.scenario import KEYS, Scenario, read_scenario
from tests.conftest import ROOT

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
        *(GREEK.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1253")),
        *(GREEK.encode(name) for name in ("utf-16-le", "utf-16-be")),
        *(CLEAN.replace("lam", "λ").encode(name) for name in ("cp932", "gbk", "cp949", "cp950")),
        ("\ufeff" + GREEK).encode("utf-16-be"),
        f"# café – 2 € …\n{CLEAN}".encode("cp1252"),
        b"# caf\xe9\n" + GREEK.encode(),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "  # why\n\n", "\t\n")),
        *(CLEAN.replace(" ", gap) for gap in ("\t", "\xa0", "   ")),
        *(CLEAN.replace("lam", key) for key in ("LAM", "Lambda", "Λ", '"lam" ')),
        *(CLEAN.replace("kappa1", key) for key in ("κ₁", "Kappa_1", "kappa 1")),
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
    assert read_scenario({"h": text}) == meant  # as papermill -p hands it to a notebook


def test_set_overrides_the_file_before_stability_is_judged(file):
    assert load_scenario(file(CLEAN.replace("7", "70")), ["λ = 7"]) == MEANT


@pytest.mark.parametrize("content", ["", "# nothing yet\n", "---\n"])
def test_a_file_without_keys_is_the_papers_shop(file, capsys, content):
    assert load_scenario(file(content)).is_paper
    assert "sets no key" in capsys.readouterr().err


def test_a_file_of_the_first_release_opens_whole():
    shop = Shop(14, 24, 60, 20, 50, servers=2, room=9, fresh_share=0.25)
    meant = Scenario(shop, Costs(6, 0.04, 2, 0.12, 0.001), 12, 1, 0.125)
    assert load_scenario(ROOT / "tests" / "data" / "scenario-0.1.yml") == meant


def test_the_example_shows_every_key():
    path = ROOT / "examples" / "bakery.yml"
    assert all(f"\n{key}: " in path.read_text(encoding="utf-8") for key in KEYS)
    assert load_scenario(path).shop == Shop(12, 24, 60, 20, 50)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lamda: 7", "line 1: unknown key 'lamda'. Did you mean lam?"),
        ("theta: 0.1", "Did you mean theta_max?"),
        ("figures_dir: figures", "unknown key 'figures_dir'"),
        ("lam: 7\nlam: 7", "line 2: lam is given twice"),
        ("lam: 7\nΛ: 6", "lam is given twice, as 'lam' and as 'Λ'"),
        ("lam:\nc: 3", "lam has no value"),
        ("room:", "room has no value"),
        ("c: 1,500", "c = '1,500' is ambiguous: write 1500 or 1.500"),
        ("c: 010", "c = '010' is octal"),
        ("c: 1/0", "c = '1/0' divides by zero"),
        ("c: 1e-999", "too small"),
        ("c: 1e999", "c must be a finite number"),
        *(
            (f"c: {text}", f"c must be a number, such as 8, 0.25 or 1/4, not '{text}'")
            for text in (
                "yes",
                "2:30",
                "0x10",
                "1_000",
                "null",
                ".inf",
                "nan",
                "5%",
                "2026-01-01",
                "1/2/3",
                "2**3",
                "exit(3)",
            )
        ),
        ("c: !!python/object/apply:os.getcwd []", "'c' must hold one plain number"),
        ("c: !!binary 1234", "'c' must hold one plain number"),
        ("shop:\n  lam: 7", "'shop' must hold one plain number"),
        ("[lam]: 7", "a key must be a name"),
        ("c: 3\nd: -1", "line 2: d must be a finite number, 0 or more, not -1"),
        ("servers: 1.5", "servers must be a whole number"),
        ("lam: 12", "lam = 12 gives a load of 1.2"),
        ("n_max: 0", "n_max must be a whole number from 1"),
        ("theta_step: 1", "lower theta_step"),
        ("theta_step: 1e-300", "raise theta_step"),
        ("servers: 50", "lower n_max, servers or room"),
        ("lam = 7", "found 'lam = 7'"),
        ("c: 3\nlam:7\nd: 1", "line 2: cannot read 'lam:7'"),
        ("c: 3\n  lam: 7", "line 2: cannot read '  lam: 7'"),
        ("c: 3\n---\nc: 4", "line 2: cannot read '---'"),
        ("- 7", "found a list"),
        pytest.param("[" * 3000, "not a text file", id="nested"),
        (b"PK\x03\x04\x14\x01", "not a text file"),
        pytest.param("#" * 70_000, "too large to be a scenario", id="huge"),
    ],
)
def test_refusals(file, tmp_path, capsys, content, message):
    assert main(["build", "--scenario", str(file(content)), "--out", str(tmp_path / "out")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "my shop.yml" in line
    assert message in line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--scenario", "absent.yml"], "absent.yml: cannot read the scenario"),
        (["--scenario", "."], ".: cannot read the scenario"),
        (["--set", "lam"], "--set takes NAME=VALUE"),
        (["--set", "lam=yes"], "--set 'lam=yes': lam must be a number"),
        (["--set", "lam=7", "--set", "lambda=6"], "lam is given twice"),
        (["--set", "lam=11"], "--set: the shop is unstable"),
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
