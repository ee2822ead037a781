import csv
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import settings

import psq
from psq.day import rules, tuning
from psq.scenario.file import load
from psq.simulation import use_by

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.register_profile("any-seed", settings.get_profile("seeded"), derandomize=False)
settings.load_profile("seeded")


@pytest.fixture
def brief(monkeypatch):
    """Cut a simulated search, of a steady shop or of a day, to a second or two."""
    for name in ("TO_SCAN", "TO_CHOOSE", "TO_REPORT"):
        monkeypatch.setattr(use_by, name, getattr(use_by, name) // 10)
    monkeypatch.setattr(use_by, "LONGER", 10 * use_by.LONGER)
    for name, stage in vars(tuning).items():
        if isinstance(stage, tuning.Stage):
            monkeypatch.setattr(tuning, name, stage._replace(events=stage.events // 20))
    monkeypatch.setattr(rules, "TO_REPORT", 60_000)


@pytest.fixture
def project(tmp_path):
    """A copy of the project, without .git, .venv, build/ and the caches."""
    skipped = shutil.ignore_patterns(
        ".git", ".venv", ".*_cache", ".hypothesis", "__pycache__", ".[#_]*"
    )

    def ignore(folder, names):
        return {*skipped(folder, names), *(["build", "dist"] if folder == str(ROOT) else [])}

    return shutil.copytree(str(ROOT), tmp_path / "project", ignore=ignore)


@pytest.fixture(scope="module")
def side_by_side(tmp_path_factory):
    """Yield a function that starts a job for each item, on every core, and returns the futures."""
    pool = ThreadPoolExecutor(os.cpu_count())
    yield lambda job, items: {
        name: pool.submit(job, item, tmp_path_factory.mktemp("play"))
        for name, item in items.items()
    }
    pool.shutdown(cancel_futures=True)


def pytest_configure(config):
    """A plain `pytest` leaves out the replays. With a path or -m, it runs what was asked for."""
    if not config.option.file_or_dir and not config.option.markexpr:
        config.option.markexpr = "not replay"


def reference(name):
    """Yield the shop, n, θ and expected measures of each row of a file in tests/data."""
    with open(ROOT / "tests" / "data" / name, encoding="utf-8") as file:
        for row in csv.DictReader(file):
            row = {key: float(text) for key, text in row.items() if text}
            shop = psq.Shop(**{key: row.pop(key) for key in vars(psq.Shop()) if key in row})
            yield shop, row.pop("n"), row.pop("theta"), row


# The best plan known for examples/lunch-counter.yml: 1,294 ± 4, by an independent simulation.
LUNCH_COUNTER_PLAN = [12, 2, 12, 12, 12, 12, 12, 8, 8, 4, 2, 0]


def counters():
    """Return each row of counters.csv: a made-up day, a plan, and its simulated cost."""
    with open(ROOT / "tests" / "data" / "counters.csv", encoding="utf-8") as file:
        return [
            SimpleNamespace(
                shop=psq.Shop(**{key: float(row[key]) for key in vars(psq.Shop()) if key in row}),
                costs=psq.Costs(*(float(row[key]) for key in "chd"), kappa1=0),
                arrivals=[*map(float, row["arrivals"].split())],
                plan=[*map(int, row["plan"].split())],
                period=float(row["period_minutes"]) / 60,
                life=float(row["shelf_life"]),
                cost=float(row["cost"]),
                customer_time=float(row["customer_time"]),
            )
            for row in csv.DictReader(file)
        ]


def load_scenario(path, settings=()):
    """Return the scenario in a file, without its origin."""
    return load(path, settings)[0]


def assert_close(actual, expected, rtol):
    """Compare relatively, with no absolute allowance: a tiny value must be right too."""
    np.testing.assert_allclose(actual, expected, rtol=rtol, atol=0)


def contents(folder):
    """Return every file under a folder, by its relative path."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".DS_Store")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def outside_make():
    """Return the environment without what `make test`, or a build in this process, put there."""
    ours = ("MAKE", "MFLAGS", "PSQ_", "SCENARIO", "PYTHONPATH", "PYTHONSAFEPATH")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}
