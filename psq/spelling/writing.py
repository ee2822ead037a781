"""Numbers, and lists of things, as sentences give them."""

from collections.abc import Iterable


def listed(words: Iterable[str]) -> str:
    """Return, say, "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def figure(value: float, digits: int = 4) -> str:
    """Return a number to so many significant digits, with its zeros and a true minus sign."""
    if 10 ** (digits - 1) <= abs(value) < 1e10:
        return f"{value:.0f}".replace("-", "−")
    return f"{value:z#.{digits}g}".replace("inf", "∞").replace("-", "−")


def money(cost: float) -> str:
    """Return a cost to three decimals, as the paper does, or to four digits if it is small."""
    return f"{cost:.3f}" if 1 <= cost < 1e9 else f"{cost:#.4g}"
