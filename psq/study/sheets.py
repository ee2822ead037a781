"""A study's tables. Each is shown as text, and saved with its numbers in full."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from psq.display.files import Folder, save_csv, save_latex
from psq.display.tables import Table
from psq.spelling.writing import figure
from psq.study.decision import six_digits, text

EDGE, RULED_OUT = "†", "×"
MARKS = {RULED_OUT: "Not feasible.", "∞": "Unstable.", "−∞": "Unstable.", "–": "Not allowed."}
ON_AN_EDGE = f"{EDGE} The best choice here is on the grid's edge."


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


def _header(names: Iterable[str], labels: Iterable[str], *last: str) -> list[str]:
    """Return a CSV file's header, with no name twice. The label "Cost G (per hour)" gives cost."""
    header = list(names)
    for label in [*labels, *last]:
        words = re.findall(r"\w+", label.partition("(")[0] or label)
        name = "_".join(word.lower() for word in words if len(word) > 1) or "_".join(words)
        while name in header:
            name += "_2"
        header.append(name)
    return header


def _marked(found: Any, column: int, words: str) -> str:
    return words + EDGE if found.column_edges[column] else words


def _notes(found: Any) -> list[str]:
    return [ON_AN_EDGE] if any(found.column_edges) else []


def _row_of(found: Any, best: Any) -> list[Any]:
    """Return a choice's decisions and its objective, for a CSV file."""
    return [*(x.written(best.values[x.name]) for x in found.decisions), best.objective]


def summary(found: Any) -> Sheet:
    """Return the decisions, the objective and the measures at the optimum."""
    best = found.best
    rows = [[x.label, text(six_digits(best.points[x.name]))] for x in found.decisions]
    for row, x in zip(rows, found.decisions, strict=True):
        row[1] += EDGE if x.name in best.edges else ""
    rows.append([found.label, found.text(best.objective)])
    rows += [[label, figure(value)] for label, value in best.measures.items()]
    names = _header(best.values, [found.label, *best.measures])
    numbers = [names, [*_row_of(found, best), *best.measures.values()]]
    notes = [f"{EDGE} On the grid's edge."] if best.edges else []
    return Sheet(numbers, ["At the optimum", "Value"], rows, notes=notes)


def table1(found: Any) -> Sheet:
    """Return every cell of the first two decisions."""
    first, second, best = found.first, found.second, found.best
    header, names = [first.label, found.label], _header([first.name], [found.label])
    if second:
        header = [f"{first.label} \\ {second.label}", *second.texts]
        names = [first.name, *map(second.written, second.values)]
    numbers, rows = [names], []
    for i, (value, words) in enumerate(zip(first.values, first.texts, strict=True)):
        cells = list(zip(found.table[i], found.ruled_out[i], strict=True))
        numbers.append([first.written(value), *("infeasible" if out else x for x, out in cells)])
        rows.append([words, *(RULED_OUT if out else found.text(x) for x, out in cells)])
    bold = [(row, k + 1) for k, row in enumerate(found.best_rows) if row is not None]
    for row, k in bold:
        rows[row][k] = _marked(found, k - 1, rows[row][k])
    notes = [f"Each cell is {found.over_the_rest}."] if found.over_the_rest else []
    shown = {cell for row in rows for cell in row[1:]}
    notes += [f"{mark} {meaning}" for mark, meaning in MARKS.items() if mark in shown]
    marks = {"bold": bold, "underlined": [(best.row, best.column + 1)]}
    spanning, notes = second.label if second else "", notes + _notes(found)
    return Sheet(numbers, header, rows, f"{found.label}.", notes=notes, spanning=spanning, **marks)


def table2(found: Any) -> Sheet | None:
    """Return how much better Table 1's best cell is than each column's, if there are columns."""
    second = found.second
    if not second or len(second.values) == 1:
        return None
    xi, in_per_cent = found.over_columns
    names = _header([second.name], ["xi" if in_per_cent else "difference"], "on_edge")
    edges = map(" ".join, found.column_edges)
    cells = [_marked(found, k, found.text(x, 2 if in_per_cent else None)) for k, x in enumerate(xi)]
    best = [(0, found.best.column + 1)]
    return Sheet(
        [names, *zip(map(second.written, second.values), xi, edges, strict=True)],
        [second.label, *second.texts],
        [["ξ (%)" if in_per_cent else "ξ", *cells]],
        f"{found.label}: how much better the best {second.symbol} is than each other.",
        bold=best,
        underlined=best,
        notes=_notes(found),
        spanning=second.label,
    )


def fig3(found: Any) -> Sheet | None:
    """Return each column's best row and its gain over 0, if there are rows and columns."""
    first, second = found.first, found.second
    if not second or 1 in found.table.shape:
        return None
    gains, in_per_cent = found.over_zero
    gain, unit = "difference", "".join(found.label.partition(" (")[1:]) or f", in {found.label}"
    if in_per_cent:
        gain, unit = "gain" if found.maximise else "reduction", ", %"
    numbers: list[list[Any]] = [_header([second.name, first.name], [gain], "on_edge")]
    rows = []
    for k, (value, row) in enumerate(zip(second.values, found.best_rows, strict=True)):
        chosen = None if row is None else first.written(first.values[row])
        numbers.append([second.written(value), chosen, gains[k], " ".join(found.column_edges[k])])
        words = "–" if row is None else _marked(found, k, first.texts[row])
        rows.append([second.texts[k], words, found.text(gains[k], 2 if in_per_cent else None)])
    header = [second.label, f"Best {first.symbol}", f"Gain over {first.symbol} = 0{unit}"]
    return Sheet(numbers, header, rows, notes=_notes(found))


def fig5(sweep: Any) -> Sheet:
    """Return the optimum, and its measures, at each value of a parameter."""
    along, found = sweep.parameter, sweep.found
    measures = list(found.best.measures)
    numbers = [_header([along.name, *found.best.values], [found.label, "on_edge", *measures])]
    rows = []
    for k, (value, best) in enumerate(zip(along.values, sweep.optima, strict=True)):
        if best:
            more = best.measures.values()
            numbers.append(
                [along.written(value), *_row_of(found, best), " ".join(best.edges), *more]
            )
            edges = " and ".join(x.symbol for x in found.decisions if x.name in best.edges)
            cells = [str(best), found.text(best.objective), edges or "no", *map(figure, more)]
        else:
            why = sweep.why_none[k]
            blank: list[Any] = [None] * (len(numbers[0]) - 1)
            blank[len(found.decisions)] = None if why == "unstable" else why
            numbers.append([along.written(value), *blank])
            cells = [why, *["–"] * (2 + len(measures))]
        rows.append([along.texts[k], *cells])
    return Sheet(numbers, [along.label, "Best", found.label, "On the edge", *measures], rows)
