"""Tables that are always shown whole: as HTML, as text, and for files as LaTeX or Markdown."""

import html
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import product

from psq.arrays import Array

Cell = tuple[int, int]
_GREEK = "alpha beta gamma delta eta theta kappa lambda xi rho"
_LATEX = {ord(char): "\\" + char for char in "#$%&_{}"} | {
    ord("\\"): r"\textbackslash{}",
    ord("^"): r"\textasciicircum{}",
    ord("~"): r"\textasciitilde{}",
    ord("∞"): r"$\infty$",
    **{ord(x): f"$\\{name}$" for x, name in zip("αβγδηθκλξρ", _GREEK.split(), strict=True)},
}
PAGE = 330  # points: the text of LaTeX's `article`, less a paragraph's indent
_SIZES = {"": 10, r"\small": 9.25, r"\footnotesize": 8.5, r"\scriptsize": 8}  # an em, in points


def _as_latex(text: str) -> str:
    if text == "n \\ θ":  # the corner of Table 1
        return r"$n \backslash \theta$"
    return text.translate(_LATEX)


class Table:
    """Rows of text under a header. `bold` and `underlined` hold (row, column) places."""

    def __init__(
        self,
        header: Sequence[object],
        rows: Iterable[Iterable[object]],
        caption: str = "",
        *,
        bold: Collection[Cell] = (),
        underlined: Collection[Cell] = (),
    ) -> None:
        self.header = [str(text) for text in header]
        self.rows = [[str(text) for text in row] for row in rows]
        self.caption = caption
        self.bold = set(bold)
        self.underlined = set(underlined)
        columns = zip(self.header, *self.rows, strict=True)
        self.wordy = [any(re.search("[a-z]{2}|=", text) for text in cells[1:]) for cells in columns]

    def _cells(self, escape: Callable[[str], str], bold: str, underlined: str) -> list[list[str]]:
        """Return the header and the rows, escaped and marked with the two templates."""
        rows = [[escape(text) for text in row] for row in self.rows]
        for places, template in ((self.bold, bold), (self.underlined, underlined)):
            for i, j in places:
                rows[i][j] = template % rows[i][j]
        return [[escape(text) for text in self.header], *rows]

    def __repr__(self) -> str:
        rows = self._cells(str, "*%s*", "_%s_")
        widths = [min(40, max(map(len, column))) for column in zip(*rows, strict=True)]
        pads = [str.ljust if wordy else str.rjust for wordy in self.wordy]
        lines = [
            "  ".join(pad(text, w) for pad, text, w in zip(pads, row, widths, strict=True)).rstrip()
            for row in rows
        ]
        return "\n".join([self.caption, *lines] if self.caption else lines)

    def _repr_html_(self) -> str:
        styles = [
            ' style="text-align:left;padding-left:1.5em"' if wordy else "" for wordy in self.wordy
        ]
        header, *rows = self._cells(html.escape, "<b>%s</b>", "<u>%s</u>")

        def line(row: list[str], heads: int) -> str:
            tags = ["th" if j < heads and text.strip() else "td" for j, text in enumerate(row)]
            cells = zip(tags, styles, row, strict=True)
            return "<tr>" + "".join(f"<{t}{s}>{text}</{t}>" for t, s, text in cells) + "</tr>\n"

        caption = f"<p><i>{html.escape(self.caption)}</i></p>\n" if self.caption else ""
        # A blank cell heads nothing. Under a blank corner, each row is headed by its first cell.
        body = "".join(line(row, heads=0 if header[0].strip() else 1) for row in rows)
        return (
            f'{caption}<table style="margin-left:0;table-layout:auto">\n'
            f"<thead>{line(header, heads=len(header))}</thead>\n<tbody>\n{body}</tbody>\n</table>"
        )

    def _ems(self) -> float:
        """Return roughly how wide the columns' text is in LaTeX's own font, in ems."""
        widths = [
            [0.5 * len(text) - 0.22 * text.count(".") for text in row]
            for row in [self.header, *self.rows]
        ]
        for i, j in self.bold:
            widths[i + 1][j] *= 1.15
        return float(sum(max(column) for column in zip(*widths, strict=True)))

    def _fitting(self) -> str:
        """Return the LaTeX commands for the largest type, and gaps, with which this fits a page."""
        ems = self._ems()
        gaps = 2 * (len(self.header) - 1)
        for (size, em), padding in product(_SIZES.items(), (6, 3, 2)):
            commands = size + rf"\setlength{{\tabcolsep}}{{{padding}pt}}"
            if em * ems + gaps * padding <= PAGE:
                break
        return commands

    def latex(self) -> str:
        """Return a tabular that needs only the booktabs package, in type that fits an article."""
        rows = self._cells(_as_latex, r"\textbf{%s}", r"\underline{%s}")
        header, *body = (" & ".join(row) + r" \\" for row in rows)
        columns = "".join("l" if wordy else "r" for wordy in self.wordy)
        top = [f"% {line}" for line in self.caption.splitlines()]
        top += [f"{{{self._fitting()}%", rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\toprule"]
        return "\n".join([*top, header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}}", ""])

    def markdown(self) -> str:
        """Return a table for GitHub."""
        header, *body = self._cells(
            lambda text: re.sub(r"([\\|*_<$\[`])", r"\\\1", text), "**%s**", "<ins>%s</ins>"
        )
        rows = [header, ["---"] * len(header), *body]
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def matrix(
    values: Array, rows: Sequence[str], columns: Sequence[str], caption: str, form: str = "g"
) -> Table:
    """Return a matrix with named rows and columns. A dot stands for an exact zero."""
    body = [
        [name, *(format(x, form).replace("-", "−") if x else "·" for x in row)]
        for name, row in zip(rows, values, strict=True)
    ]
    return Table(["", *columns], body, caption, bold=[(i, 0) for i in range(len(rows))])


def below(error: float, bound: float = 1e-12) -> str:
    """Return "below 1e-12" for a rounding residue, whose digits differ between machines."""
    return f"below {bound:g}" if error < bound else f"{error:.1e}"
