"""Tables that are always shown whole: as HTML, as text, and for files as LaTeX or Markdown."""

import html
import re
from collections.abc import Callable, Collection, Iterable, Sequence

from psq.checks import Array
from psq.display import latex
from psq.display.latex import Fit

Cell = tuple[int, int]


class Table:
    """Rows of text under a header. `bold` and `underlined` hold (row, column) places.

    `notes` explain its marks. `spanning` names the columns, if the corner ends with that name:
    a page and LaTeX set it over them, where it takes no width.
    """

    def __init__(
        self,
        header: Sequence[object],
        rows: Iterable[Iterable[object]],
        caption: str = "",
        *,
        bold: Collection[Cell] = (),
        underlined: Collection[Cell] = (),
        notes: Sequence[str] = (),
        spanning: str = "",
    ) -> None:
        self.header = [str(text) for text in header]
        self.rows = [[str(text) for text in row] for row in rows]
        self.caption = " ".join([caption, *notes]).strip()
        self.notes, self.spanning = notes, spanning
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
        over = ""
        if self.spanning:
            above, header[0], label = map(html.escape, [*self._corner, self.spanning])
            wide = f'<th colspan="{len(header) - 1}" style="text-align:center">{label}</th>'
            corner = f"<th>{above}</th>" if above else "<td></td>"
            over = f"<tr>{corner}{wide}</tr>\n"
        head = over + line(header, heads=len(header))
        return (
            f'{caption}<table style="margin-left:0;table-layout:auto">\n'
            f"<thead>{head}</thead>\n<tbody>\n{body}</tbody>\n</table>"
        )

    @property
    def _corner(self) -> list[str]:
        """What is left of the corner once `spanning` is set apart, on its two lines."""
        words, bracket, unit = self.header[0].removesuffix(self.spanning).partition(" (")
        return [words.rstrip(" \\"), (bracket + unit).strip(" \\")][:: 1 if unit else -1]

    def fit(self) -> Fit:
        """Return the type in which LaTeX sets it, and how large it then is."""
        corner = max(self._corner, key=len) if self.spanning else self.header[0]
        return latex.fit([[corner, *self.header[1:]], *self.rows], self.bold)

    def latex(self) -> str:
        """Return a tabular that needs only the booktabs package, in type that fits an article."""
        header, *body = self._cells(latex.escape, r"\textbf{%s}", r"\underline{%s}")
        width = len(header)
        heads = [latex.row(header)]
        if self.spanning:
            above, below, label = map(latex.escape, [*self._corner, self.spanning])
            over = latex.row([above, rf"\multicolumn{{{width - 1}}}{{c}}{{{label}}}"])
            heads = [over, rf"\cmidrule(l){{2-{width}}}", latex.row([below, *header[1:]])]
        columns = "".join("l" if wordy else "r" for wordy in self.wordy)
        notes = [rf"\multicolumn{{{width}}}{{@{{}}l}}{{{latex.escape(x)}}} \\" for x in self.notes]
        lines = [f"% {line}" for line in self.caption.splitlines()]
        lines += [f"{{{self.fit().commands}%", rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}"]
        lines += [r"\toprule", *heads, r"\midrule", *map(latex.row, body), r"\bottomrule", *notes]
        return "\n".join([*lines, r"\end{tabular}}", ""])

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
