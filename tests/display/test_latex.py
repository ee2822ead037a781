"""A saved table prints what it holds. Each is compiled, and its PDF is read back."""

import re
import unicodedata
import warnings

import pytest

from psq.display import Table, latex, save_latex
from tests.manuscript import compiled

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GREEK = "αβγδεζηθικλμνξπρστυφχψωςϑ ΓΔΘΛΞΠΣΥΦΨΩ"
AS_TYPED = [
    "P(W > 1)",
    "a|b < c",
    "[0, 1)",
    " [1, 2)",
    "* best",
    '5% & #2 {x} "y" a\\b ^ ~ !` ?`',
    "--set 1--2",
    "2020-21 x-ray",
    "κ₁ x² 10⁻¹² Sᵢ Aₙ₊₁",
    "µ − ≤ ≥ ≈ ± × ÷ · ∞ → ⇒ ∈ ∂",
    *GREEK.split(),
]
READ_AS = {"-0.5": "−0.5", "(-3, -.5)": "(−3, −.5)", "1e-05": "1e−05", "a\n\nb": "ab", "ΑΚ": "AK"}


def squeezed(text):
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text).replace("∆", "Δ"))


def printed(folder, table):
    save_latex(folder, "table", table)
    return compiled(folder, r"\begin{table}\input{table}\caption{Costs}\end{table}")


def test_each_cell_is_read_back_as_it_was_typed(tmp_path):
    meant = {text: text for text in AS_TYPED} | READ_AS
    rows = [[text, "END"] for text in meant]
    text, _ = printed(tmp_path, Table(["[first]", "END"], rows, "μ\n%", bold=[(0, 0), (8, 0)]))
    assert squeezed(text).split("END")[:-1] == [*map(squeezed, ["[first]", *meant.values()])]


def test_every_character_that_is_not_warned_of_compiles(tmp_path):
    characters = map(chr, range(0x3000))
    quiet = [x for x in characters if not latex.unset(latex.escape(f"a{x}"))]
    assert set(GREEK + "é€£°₀⁹≠∑") < set(quiet)
    assert not latex.unset(latex.escape("ᾱ θ̄ x̄ p̂"))
    cells = [latex.escape(f"a{x}") for x in [*quiet, "ᾱ θ̄ x̄ p̂", "n \\ θ", "s \\ price"]]
    _, log = compiled(tmp_path, "\n\n".join(rf"{cell} \textbf{{{cell}}}" for cell in cells))
    assert "Missing character" not in log + (tmp_path / "paper.log").read_text(errors="replace")


@pytest.mark.parametrize(
    ("text", "name"), [("咖", "cjk unified"), ("Wałęsa", "ogonek"), ("ά", "tonos")]
)
def test_a_character_that_pdflatex_cannot_set_is_named_and_kept(tmp_path, text, name):
    with pytest.warns(UserWarning, match=f"a.tex holds .*{name}.*cannot set"):
        save_latex(tmp_path, "a", Table(["x"], [[text]]))
    assert text in (tmp_path / "a.tex").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rows", "columns", "cell", "words"),
    [
        (21, 12, "10.000", None),
        (42, 2, "1", None),
        (46, 2, "1", "46 rows"),
        (53, 12, "10.000", None),
        (58, 12, "10.000", "58 rows"),
        (2, 16, "10.000", "pt wide"),
    ],
)
def test_a_table_is_warned_of_if_it_overruns_the_page(tmp_path, rows, columns, cell, words):
    table = Table(range(columns), [[1, *[cell] * (columns - 1)]] * rows)
    with warnings.catch_warnings(record=True, action="always") as said:
        save_latex(None, "table", table)
        assert not said
        _, log = printed(tmp_path, table)
    assert [words in str(warning.message) for warning in said] == ([True] if words else [])
    assert bool(re.search("Float too large|Overfull", log)) == bool(words)


@pytest.mark.parametrize("columns", [4, 15, 19, 22])
def test_narrow_columns_stand_over_two_spaces_apart(columns):
    table = Table([f"{k / 2:g}" for k in range(columns)], [[5] * columns])
    assert 2 * int(re.search(r"tabcolsep\}\{(\d)pt", table.latex())[1]) > 2 * 10 / 3
