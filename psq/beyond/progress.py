"""One line of progress, for work that takes more than a few seconds."""

import sys


def report(text: str, *, last: bool = False) -> None:
    """Write over the line before, on standard error."""
    print(f"\r{text}", end="\n" if last else "", file=sys.stderr, flush=True)
