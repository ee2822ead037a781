"""Each parameter's name in words, its symbol and its unit."""

from collections.abc import Container, Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

from psq.display.tables import Table


class Label(NamedTuple):
    words: str
    symbol: str
    unit: str


LABELS = {
    "lam": Label("Arrivals", "λ", "per hour"),
    "alpha": Label("Making a PS", "α", "per hour"),
    "beta": Label("Finishing a PS", "β", "per hour"),
    "gamma": Label("Full stage 1", "γ", "per hour"),
    "delta": Label("Full stage 2", "δ", "per hour"),
    "servers": Label("Servers", "", ""),
    "room": Label("Room", "", "customers"),
    "fresh_share": Label("Share who refuse a PS", "", ""),
    "c": Label("Waiting cost", "c", "per hour"),
    "h": Label("Holding cost", "h", "per hour"),
    "d": Label("Spoilage cost", "d", "per PS"),
    "kappa1": Label("Fridge cost", "κ₁", "per hour²"),
    "kappa2": Label("Fridge offset", "κ₂", "per hour"),
    "n": Label("Capacity", "n", "PSs"),
    "theta": Label("Spoilage rate", "θ", "per hour"),
    "wage": Label("A second server's wage", "", "per hour"),
    "customers": Label("Customers in a run", "", ""),
    "seed": Label("Random seed", "", ""),
    "n_max": Label("Largest capacity in the table", "", "PSs"),
    "theta_max": Label("Largest θ in the table", "", "per hour"),
    "theta_step": Label("Step of θ", "", "per hour"),
}


def axis_label(name: str) -> str:
    """Return, say, "Arrivals λ (per hour)"."""
    words, symbol, unit = LABELS[name]
    return " ".join(part for part in (words, symbol, unit and f"({unit})") if part)


def parameter_table(values: Mapping[str, Any], only: Container[str] | None = None) -> Table:
    """Return the parameters that `only` names, in two halves. Only released notebooks call it."""
    cells = [
        [name, axis_label(name), "∞" if value is None else f"{value:.10g}"]
        for name, value in values.items()
        if name in (LABELS if only is None else only)
    ]
    half = (len(cells) + 1) // 2
    pairs = zip_longest(cells[:half], cells[half:], fillvalue=[""] * 3)
    rows = [left + right for left, right in pairs]
    bold = [(i, j) for i in range(half) for j in (2, 5) if rows[i][j]]
    return Table(["Name", "Meaning", "Value"] * 2, rows, "The parameters of this run", bold=bold)
