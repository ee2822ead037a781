"""The web book: the stored lessons and docs/, copied as Sphinx needs them, and never run."""

from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


class BookError(Exception):
    """The book cannot be built, for a reason that its message gives."""
