"""A time on the clock, as people type it."""

import re

from psq.checks import shown
from psq.spelling.numbers import unquoted

_CLOCK = re.compile(
    r"([0-9]{1,2})(?:([:.h])([0-5][0-9])(?::00)?)? ?(?:h|o['’]clock|([ap])\.? ?m\.?)?"
)


def read_clock(value: object) -> str:
    """Return a time of day as 08:00, from 8:00, 8, 8 am and their like."""
    text = unquoted(str(value)).casefold()
    if type(value) is int and 60 <= value < 24 * 60 and value % 5 == 0:
        text = f"{value // 60}:{value % 60:02}"  # papermill's YAML reads 8:00 as 480 minutes
        if value % 100 in (0, 15, 30, 45):
            raise ValueError(
                f"starts = {value} is ambiguous: it may be {value // 100}:{value % 100:02}, or "
                f'{text} as YAML reads it. Put the time in quotes, as in "08:00".'
            )
    if match := _CLOCK.fullmatch(" ".join(text.removesuffix(".0").split())):
        hour, mark, minute, half = int(match[1]), match[2], match[3] or "00", match[4]
        decimal = mark == "." and minute != "00" and not half  # 8.50 may be half past eight
        if not decimal and (1 <= hour <= 12 if half else hour < 24):
            return f"{hour % 12 + 12 * (half == 'p') if half else hour:02}:{minute}"
    raise ValueError(
        f"starts must be a time of day, such as 8, 08:30 or 8:30 am, not {shown(value)}"
    )
