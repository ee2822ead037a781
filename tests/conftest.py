import csv
import os
from pathlib import Path

import numpy as np
from hypothesis import settings

import psq

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def reference(name):
    """Yield the shop, n, θ and expected measures of each row of a file in tests/data."""
    with open(ROOT / "tests" / "data" / name, encoding="utf-8") as file:
        for row in csv.DictReader(file):
            row = {key: float(text) for key, text in row.items() if text}
            shop = psq.Shop(**{key: row.pop(key) for key in vars(psq.Shop()) if key in row})
            yield shop, row.pop("n"), row.pop("theta"), row


def assert_close(actual, expected, rtol):
    """Compare relatively, with no absolute allowance: a tiny value must be right too."""
    np.testing.assert_allclose(actual, expected, rtol=rtol, atol=0)


def contents(folder):
    """Return every file under a folder, by its relative path."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".DS_Store")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def outside_make():
    """Return the environment without what `make test` put there."""
    ours = ("MAKE", "MFLAGS", "PSQ_", "SCENARIO", "PYTHONPATH")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}
