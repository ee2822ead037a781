import csv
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
