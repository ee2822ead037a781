"""Scenario files, running the notebooks through papermill, and the `psq` command."""

import sys


def spare_the_grammar() -> None:
    """Call this before nbformat is imported, to save jsonschema over a second.

    It would spend that on an optional grammar, which no notebook's check uses.
    """
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


class BuildError(Exception):
    """The build stops, for a reason that its message gives in full."""
