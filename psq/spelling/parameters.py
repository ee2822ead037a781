"""What each parameter is: its label, the units that it may be typed in, and its range.

The checks, the reading of text, the axes' labels, the sliders and the advice all look here.
"""

import math
from typing import Any, NamedTuple

from psq.checks import MAX_N, number, whole
from psq.economics import PAPER_GRID
from psq.model import Costs, Shop


class Kind(NamedTuple):
    """What a parameter measures, and so how it may be typed."""

    units: str  # those that fit, of: money, each, time, rate (per time), square (per time²), share
    examples: str
    spoilage: bool = False  # it goes on round the clock, so its day has 24 hours
    in_an_hour: int = 1  # for a time: how many of its plain numbers make an hour


COUNT = Kind("", "8")
RATE = Kind("rate time", "15, 15 per hour or 4 min")
SPOILAGE = Kind("rate time", "0.25, 0.25 per hour or 4 h", spoilage=True)
STEP = Kind("rate", "0.05 or 0.05 per hour", spoilage=True)
LIFE = Kind("time", "4, 4 h or 90 min", spoilage=True)
HOURS = Kind("time", "1, 1 h or 30 min")
MINUTES = Kind("time", "30 or 30 min", in_an_hour=60)
SHARE = Kind("share", "0.3 or 30%")
HOURLY_COST = Kind("money rate", "3, $3 or 3 € per hour")
ITEM_COST = Kind("money each", "1.5, $1.50 or 1,50 €")
FRIDGE_COST = Kind("money square", "0.1, $0.10 or 0.1 € per hour²")
ROOM = Kind("", "8, or unlimited")
DAY = Kind("list", "[3.9, 9.2]")
CLOCK = Kind("clock", "8, 08:30 or 8:30 am")

NONE = ("null", "~", "none")


class Parameter(NamedTuple):
    """One row of the table. A value is 0 or more, unless the row says otherwise."""

    words: str
    symbol: str  # the paper's, if it has one
    unit: str
    kind: Kind
    positive: bool = False
    whole: bool = False
    most: float = math.inf
    unset: tuple[str, ...] = ()  # the words for None, if it may be left so


PARAMETERS = {
    # The shop
    "lam": Parameter("Arrivals", "λ", "per hour", RATE, positive=True),
    "alpha": Parameter("Making a PS", "α", "per hour", RATE),
    "beta": Parameter("Finishing a PS", "β", "per hour", RATE, positive=True),
    "gamma": Parameter("Full stage 1", "γ", "per hour", RATE, positive=True),
    "delta": Parameter("Full stage 2", "δ", "per hour", RATE, positive=True),
    "servers": Parameter("Servers", "", "", COUNT, positive=True, whole=True),
    "room": Parameter(
        "Room", "", "customers", ROOM, positive=True, whole=True, unset=(*NONE, "unlimited")
    ),
    "fresh_share": Parameter("Share who refuse a PS", "", "", SHARE, most=1),
    # The costs
    "c": Parameter("Waiting cost", "c", "per hour", HOURLY_COST),
    "h": Parameter("Holding cost", "h", "per hour", HOURLY_COST),
    "d": Parameter("Spoilage cost", "d", "per PS", ITEM_COST),
    "kappa1": Parameter("Fridge cost", "κ₁", "per hour²", FRIDGE_COST),
    "kappa2": Parameter("Fridge offset", "κ₂", "per hour", STEP, positive=True),
    # The shelf and its fridge
    "n": Parameter("Capacity", "n", "PSs", COUNT, whole=True, most=MAX_N),
    "theta": Parameter("Spoilage rate", "θ", "per hour", SPOILAGE, unset=NONE),
    "shelf_life": Parameter("Shelf life", "", "hours", LIFE, positive=True, unset=NONE),
    "fridge_size": Parameter(
        "Places in the fridge", "", "PSs", COUNT, positive=True, whole=True, most=MAX_N, unset=NONE
    ),
    # The tables' grid
    "n_max": Parameter(
        "Largest capacity in the table", "", "PSs", COUNT, positive=True, whole=True, most=MAX_N
    ),
    "theta_max": Parameter("Largest θ in the table", "", "per hour", SPOILAGE, positive=True),
    "theta_step": Parameter("Step of θ", "", "per hour", STEP, positive=True),
    # A day
    "arrivals": Parameter("Customers in each period", "", "", DAY, unset=NONE),
    "period": Parameter("Length of a period", "", "hours", HOURS, positive=True),
    "starts": Parameter("Start of the day", "", "", CLOCK),
    # Those of single lessons
    "promise_minutes": Parameter("Promised time", "", "minutes", MINUTES),
    "promise_share": Parameter("Share served in that time", "", "", SHARE, most=1),
    "wage": Parameter("A second server's wage", "", "per hour", HOURLY_COST),
    "customers": Parameter("Customers in a run", "", "", COUNT, positive=True, whole=True),
    "days": Parameter("Days in a run", "", "", COUNT, positive=True, whole=True),
    "seed": Parameter("Random seed", "", "", COUNT, whole=True),
}

# Every key of a scenario, with its value in the paper's example. That has no fridge, and no day.
DEFAULTS: dict[str, Any] = vars(Shop()) | vars(Costs()) | PAPER_GRID
DEFAULTS |= {"theta": None, "shelf_life": None, "arrivals": None, "period": 1.0, "starts": "08:00"}
DEFAULTS |= {"fridge_size": None}


def parameter(name: str) -> Parameter:
    """Return a parameter's row. A reader's own is a plain number, labelled with its name."""
    return PARAMETERS.get(name) or Parameter(name, "", "", COUNT)


def checked(name: str, value: object) -> Any:
    """Return a number that is in the parameter's range, or None where that is allowed."""
    row = parameter(name)
    if value is None and row.unset:
        return None
    if row.whole:
        return whole(name, value, 1 if row.positive else 0, row.most)
    return number(name, value, positive=row.positive, most=row.most)
