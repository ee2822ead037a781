"""tqdm's bar, for work that turns out to take more than a moment."""

import sys
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def progress_bar(what: str, items: Iterable[Any] | None = None, total: float | None = None) -> Any:
    """Return a bar that shows after two seconds, in a terminal or a notebook, but not in a pipe."""
    # To tqdm a kernel's output is a pipe too. There, TQDM_DISABLE=1 turns the bar off.
    where: dict[str, Any] = {} if "ipykernel" in sys.modules else {"disable": None}
    return tqdm(items, what, total, leave=False, delay=2, unit="", **where)
