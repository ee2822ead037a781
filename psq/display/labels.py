"""Parameters in words, for an axis or a slider."""

from psq.spelling.parameters import parameter


def axis_label(name: str) -> str:
    """Return, say, "Arrivals λ (per hour)". A parameter of a reader's own goes by its name."""
    row = parameter(name)
    return " ".join(part for part in (row.words, row.symbol, row.unit and f"({row.unit})") if part)
