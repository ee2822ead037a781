"""A study's tables. Each is shown as text, and saved with its numbers in full."""

from collections.abc import Iterable, Sequence
from typing import Any

from psq.display.files import Folder, save_csv, save_latex
from psq.display.tables import Table


class Sheet(Table):
    """A table, and the rows of its CSV file, of which the first is the header."""

    def __init__(self, numbers: Iterable[Sequence[Any]], *table: Any, **marks: Any) -> None:
        super().__init__(*table, **marks)
        self.numbers = list(numbers)

    def save_csv(self, folder: Folder, name: str) -> None:
        """Write `name`.csv, if there is a folder."""
        header, *rows = self.numbers
        save_csv(folder, name, header, rows)

    def save(self, folder: Folder, name: str) -> None:
        """Write `name`.csv and `name`.tex, if there is a folder."""
        self.save_csv(folder, name)
        save_latex(folder, name, self)


def table1(found: Any) -> Sheet:
    """Return every cell of the first two decisions."""
    first, second = found.first, found.second
    header = [first.symbol, found.label]
    names = [first.name, found.header]
    caption = f"{found.label}. Rows: {first.label}."
    if second:
        header = [f"{first.symbol} \\ {second.symbol}", *second.texts]
        names = [first.name, *second.points]
        caption += f" Columns: {second.label}."
    if found.over_the_rest:
        caption += f" Each cell is {found.over_the_rest}."
    return Sheet(
        [names, *([x, *row] for x, row in zip(first.points, found.table, strict=True))],
        header,
        [[x, *map(found.text, row)] for x, row in zip(first.texts, found.table, strict=True)],
        caption,
        bold=[(row, k + 1) for k, row in enumerate(found.best_rows) if row is not None],
        underlined=[(found.best.row, found.best.column + 1)],
    )


def table2(found: Any) -> Sheet | None:
    """Return how much better the optimum is than each column's best, if there are columns."""
    second = found.second
    if not second or len(second.values) == 1:
        return None
    xi, in_per_cent = found.over_columns
    names = [second.name, "xi" if in_per_cent else "difference"]
    cells = [found.text(x, 2 if in_per_cent else None) for x in xi]
    best = [(0, found.best.column + 1)]
    return Sheet(
        [names, *zip(second.points, xi, strict=True)],
        [second.symbol, *second.texts],
        [["ξ (%)" if in_per_cent else "ξ", *cells]],
        f"{found.label}: how much better the optimum is than the best at each {second.symbol}",
        bold=best,
        underlined=best,
    )


def fig3(found: Any) -> Sheet | None:
    """Return each column's best row and its gain over 0, if there are rows and columns."""
    first, second = found.first, found.second
    if not second or 1 in found.table.shape:
        return None
    gains, in_per_cent = found.over_zero
    gain = "difference"
    if in_per_cent:
        gain = "gain" if found.maximise else "reduction"
    words = f"Gain over {first.symbol} = 0{', %' if in_per_cent else ''}"
    numbers: list[list[Any]] = [[second.name, first.name, gain]]
    rows = []
    for k, row in enumerate(found.best_rows):
        numbers.append([second.points[k], None if row is None else first.points[row], gains[k]])
        chosen = "–" if row is None else first.texts[row]
        rows.append([second.texts[k], chosen, found.text(gains[k], 2 if in_per_cent else None)])
    return Sheet(numbers, [second.label, f"Best {first.symbol}", words], rows)


def fig5(sweep: Any) -> Sheet:
    """Return the optimum at each value of a parameter."""
    along, found = sweep.parameter, sweep.found
    names = [along.name, *(x.name for x in found.decisions), found.header, "on_edge"]
    numbers: list[list[Any]] = [names]
    rows = []
    for point, text, best in zip(along.points, along.texts, sweep.optima, strict=True):
        if best:
            numbers.append([point, *best.points.values(), best.objective, " ".join(best.edges)])
            edges = " and ".join(x.symbol for x in found.decisions if x.name in best.edges)
            rows.append([text, str(best), found.text(best.objective), edges or "no"])
        else:
            numbers.append([point, *[None] * (len(names) - 1)])
            rows.append([text, "unstable", "–", "–"])
    return Sheet(numbers, [along.label, "Best", found.label, "On the edge"], rows)
