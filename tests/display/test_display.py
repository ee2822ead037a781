"""Tables, files, the state diagram, and the text that lets nbval see a picture."""

import csv
import io
import re
from datetime import date

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

from psq.display import Table, diagram, figures, save_csv
from psq.display.diagram import arrows, state_diagram
from psq.display.figures import label_ends, png, show
from psq.display.transcript import UNREAD, numbers
from tests import oracles

DAY = date(2017, 4, 8)


def test_text_stays_text_in_every_form():
    table = Table(["a"], [["<i>5% & $x_1|</i>"]], bold=[(0, 0)])
    assert "<b>&lt;i&gt;5% &amp; $x_1|&lt;/i&gt;</b>" in table._repr_html_()
    assert r"5\% \& \$x\_1" in table.latex()
    assert r"**\<i>5% & \$x\_1\|\</i>**" in table.markdown()


def test_the_columns_label_stands_over_them_and_not_in_the_corner():
    page = Table(["n (PSs) \\ a <rate>", 0, 1], [[1, 2, 3]], spanning="a <rate>")._repr_html_()
    heads = [re.findall(r">([^<]+)</th>", row) for row in page.split("</tr>")[:2]]
    assert heads == [["n", "a &lt;rate&gt;"], ["(PSs)", "0", "1"]]
    assert 'colspan="2"' in page


@pytest.mark.parametrize("blank", ["", " "])
def test_a_blank_cell_is_no_header_and_a_blank_corner_leaves_the_rows_their_own(blank):
    def tags(*header):
        return re.findall(r"<(t[dh])\b", Table(header, [[1, 2]])._repr_html_())

    assert tags(blank, "L") == ["td", "th", "th", "td"]
    assert tags("n", blank) == ["th", "td", "td", "td"]


def test_a_long_table_is_shown_whole():
    table = Table(["n"], [[n] for n in range(500)])
    assert repr(table).split() == ["n", *map(str, range(500))]
    assert table._repr_html_().count("<tr>") == 501


def test_csv_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_csv(None, "a", ["x"], [[1]])
    assert not list(tmp_path.iterdir())
    save_csv("new/folder", "a", ["n", 0.1 + 0.2], [[-0.0, 1 / 3], [np.nan, "a, b"]])
    assert (tmp_path / "new/folder/a.csv").read_bytes() == b'n,0.3\n0,0.3333333333\n,"a, b"\n'
    with pytest.raises(TypeError, match="figures_dir must be a path"):
        save_csv(2026, "a", ["x"], [[1]])
    save_csv(".", "b", ["x", None], [[None, 2]])
    assert (tmp_path / "b.csv").read_text() == "x,\n,2\n"


@pytest.mark.parametrize(
    ("slip", "why"),
    [
        (lambda to: show(Figure((1, 1)), folder=to), "needs a name"),
        (lambda to: save_csv(to, None, ["x"], [[1]]), "needs a name"),
        (lambda to: label_ends(Figure().add_subplot(), 0.1), "no line with a label"),
    ],
)
def test_a_slip_in_saving_or_drawing_is_named(tmp_path, slip, why):
    with pytest.raises((TypeError, ValueError), match=why):
        slip(tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["eps", "ps", "pdf"])
@pytest.mark.replay
def test_no_file_has_type_3_fonts(tmp_path, kind):
    with plt.rc_context():
        figures.use_style()
        figure = Figure((1, 1))
        figure.text(0, 0, "θ")
        figure.savefig(tmp_path / f"a.{kind}")
    assert not re.search(rb"FontType 3|/Type3", (tmp_path / f"a.{kind}").read_bytes())


@pytest.mark.parametrize("n", [0, 1, 4])
def test_the_diagram_has_the_chains_moves(n):
    rates = dict(zip("λαβγδθ", (5, 9, 21, 13, 17, 0.5), strict=True))

    def named(state):
        return state[0], {"first": "0₁", "second": "0₂"}.get(state[1], str(state[1]))

    expected = {
        (named(state), named(target)): rate
        for i in range(3)
        for state in oracles.level_states(i, n)
        for target, rate in oracles.moves(state, (5, 9, 21, 13, 17), n, 0.5)
        if rate and target[0] < 3
    }
    drawn = {(a, b): int(text[:-1] or 1) * rates[text[-1]] for a, b, text in arrows(n, 2)}
    assert drawn == expected


@pytest.mark.parametrize(
    ("draw", "projection"),
    [
        (lambda ax, x: ax.plot([1, x]), None),
        (lambda ax, x: ax.bar([0, 1], [1, x]), None),
        (lambda ax, x: ax.imshow([[1, x]]), None),
        (lambda ax, x: ax.pcolormesh([[1, x]]), None),
        (lambda ax, x: ax.fill_between([0, 1], [0, 0], [1, x]), None),
        (lambda ax, x: ax.text(0, 0, f"{x:.3f}"), None),
        (lambda ax, x: ax.text(0, x, "here"), None),
        (lambda ax, x: ax.annotate("here", (0, x), (0, 0)), None),
        (lambda ax, x: (ax.bar(["a", "b"], [4, 1]), ax.text("b", x, "most")), None),
        (lambda ax, x: (ax.plot([DAY], [1]), ax.annotate("then", (DAY, x), (DAY, 0))), None),
        (lambda ax, x: ax.scatter([0], [x]), None),
        (lambda ax, x: ax.stairs([1, x]), None),
        (lambda ax, x: ax.axvspan(0, x), None),
        (lambda ax, x: ax.set_ylim(0, x), None),
        (lambda ax, x: ax.plot([0], [0], [x]), "3d"),
        (
            lambda ax, x: ax.plot_surface(*np.indices((2, 2)), np.full((2, 2), x), cmap="viridis"),
            "3d",
        ),
    ],
)
def test_a_pictures_text_changes_with_a_tenth_of_a_per_cent(draw, projection):
    def text(x):
        figure = Figure()
        draw(figure.add_subplot(projection=projection), x)
        return numbers(figure)

    assert text(7.029) == text(7.029 + 1e-12) != text(7.036)


@pytest.mark.parametrize(
    "change",
    [
        lambda figure, flat, solid: figure.legends[0].get_texts()[0].set_text("dearest: n = 99"),
        lambda figure, flat, solid: flat.get_legend().get_texts()[0].set_text("dearest: n = 99"),
        lambda figure, flat, solid: solid.set_zlabel("Profit"),
        lambda figure, flat, solid: solid.view_init(elev=-30),
        lambda figure, flat, solid: figure.axes[-1].set_ylabel("Profit"),
        lambda figure, flat, solid: figure.suptitle("Profit"),
        lambda figure, flat, solid: flat.set_title("Profit", loc="right"),
        lambda figure, flat, solid: flat.set_xticks([0, 1], ["late", "early"]),
        lambda figure, flat, solid: flat.invert_yaxis(),
        lambda figure, flat, solid: flat.lines[0].set_color("red"),
        lambda figure, flat, solid: flat.lines[0].set_visible(False),
        lambda figure, flat, solid: flat.images[0].set_cmap("viridis_r"),
    ],
)
def test_a_pictures_text_changes_with_what_it_says(change):
    figure = Figure()
    flat, solid = figure.add_subplot(121), figure.add_subplot(122, projection="3d")
    flat.plot([1, 2], label="cheapest")
    flat.set_xticks([0, 1], ["early", "late"])
    figure.colorbar(flat.imshow([[1, 2]]), label="Cost")
    flat.legend()
    figure.legend()
    before = numbers(figure)
    assert numbers(figure) == before
    change(figure, flat, solid)
    assert numbers(figure) != before


def test_a_part_that_has_no_text_does_not_stop_the_picture(monkeypatch):
    shown = []
    monkeypatch.setattr(figures, "display", lambda data, **_: shown.append(data))
    ax = Figure((2, 2)).add_subplot()
    ax.plot([DAY], [7.029])
    ax.add_patch(plt.Circle((DAY, 7), 1))
    ax.imshow(np.zeros((300, 400, 3)))
    show(ax.figure)
    assert shown[0]["image/png"]
    assert len(shown[0]["text/plain"]) < 1000
    assert "7.029" in shown[0]["text/plain"]
    assert f"Circle {UNREAD}" in shown[0]["text/plain"]


@pytest.mark.parametrize("how", ["ends", "heads"])
def test_fig_1s_text_changes_when_its_arrows_turn_round(monkeypatch, how):
    before, arrow = numbers(state_diagram(2)), diagram.FancyArrowPatch

    def turned(tail, head, **style):
        if how == "ends":
            return arrow(head, tail, **style)
        return arrow(tail, head, **style | {"arrowstyle": "<|-"})

    monkeypatch.setattr(diagram, "FancyArrowPatch", turned)
    assert numbers(state_diagram(2)) != before
    plt.close("all")


def test_names_at_the_ends_of_lines_keep_their_order_and_stay_apart():
    ax = Figure().add_subplot(ylim=(0, 10))
    for end in (5.02, 1, 5, 9.99, 10):
        ax.plot([0, end, np.nan], label=str(end))
    label_ends(ax, gap=0.1)
    assert [(text.get_text(), text.xy[1]) for text in ax.texts] == [
        (str(end), end) for end in (1, 5, 5.02, 9.99, 10)
    ]
    assert [text.xyann[1] for text in ax.texts] == pytest.approx([0.1, 0.451, 0.551, 0.9, 1])


def test_names_at_the_ends_of_lines_look_the_same_whatever_a_processor_rounds():
    def picture(seed):
        ax = Figure((4, 3)).add_subplot()
        noise = 1e-15 * np.random.default_rng(seed).normal(size=9)
        for k, end in enumerate(np.linspace(1, 1.083, 9) + noise):
            ax.plot([0.1 * k, end], label=str(k))
        label_ends(ax, gap=0.1)
        return png(ax.figure)

    assert len({picture(seed) for seed in range(6)}) == 1


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    texts = ["=1+1", "+x", "-x", "@x", " =x", "a\rb", "a\nb", "a=b"]
    save_csv(tmp_path, "a", texts, [[-1.5, -2]])
    header, numbers = csv.reader(
        io.StringIO((tmp_path / "a.csv").read_bytes().decode(), newline="")
    )
    assert header == ["'=1+1", "'+x", "'-x", "'@x", "' =x", "a\nb", "a\nb", "a=b"]
    assert numbers == ["-1.5", "-2"]
