"""Write a handout of the lessons and, from a roster, a shop for each student and your key.

    python examples/homework.py [roster.csv]

A roster has a row for each student: a name, the arrival rate lam, and the cost of waiting c.
"""

import argparse
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat

import psq
from psq.advice import saving, steady_advice, wider_optimum
from psq.build import lesson, sources, tidy
from psq.build.cli import reporting
from psq.build.files import WRITTEN, as_json, digest, put, remove_empty, written_in
from psq.display.files import save_csv, save_text
from psq.display.solutions import tag_solutions
from psq.scenario import Scenario
from psq.scenario.roster import read_roster

HOMEWORK = ("03-best-capacity.ipynb", "04-best-preservation.ipynb")
QUESTIONS = """Your shop has lam = {lam:.12g} and c = {c:.12g}, which your notebooks already hold.

1. Which shelf and fridge does lesson 04 advise, and what do they save, compared with no shelf?
2. Your fridge has θ = 0.1. What is its best capacity, and how much more does that cost?
3. There is room for only two places. Which θ of the table would you choose?
"""
MOST_PLACES = 300  # a longer table is no homework


def optima(scenario: Scenario, thetas: list[float] | None, n_max: int) -> list[psq.Optimum]:
    """Return the best choice for each of the questions, among some rates and capacities."""
    asked = [(thetas, n_max), ([0.1], n_max), (thetas, 2)]
    return [psq.optimize(scenario.shop, scenario.costs, x, n_max=most) for x, most in asked]


def widened(scenario: Scenario) -> Scenario:
    """Return the shop with a table that holds all three answers, in round steps that hide them."""
    free = optima(scenario, None, MOST_PLACES)
    n_max = 20 * (max(best.n for best in free) // 20 + 1)
    theta_max = 0.5 * (max(best.theta for best in free) // 0.5 + 1)
    if n_max > MOST_PLACES:
        raise ValueError(f"its best shelf has over {MOST_PLACES - 1} places: lower lam or c")
    return replace(scenario, n_max=n_max, theta_max=theta_max)


def write_lessons(folder: Path, names: Collection[str], scenario: Scenario | None = None) -> None:
    """Write lessons with no output, solution or finding, and no link that leads out of there."""
    for path, own in sources.lessons().items():
        if path.name in names:
            notebook = nbformat.reads(lesson.read(path, own, scenario).text, 4)
            tag_solutions(notebook.cells)
            hidden = {"solution", "finding"}
            notebook.cells = [x for x in notebook.cells if hidden.isdisjoint(x.metadata.tags)]
            for cell in notebook.cells:
                if cell.cell_type == "markdown":
                    cell.source = tidy.unlinked(cell.source, names)
            notebook.metadata = nbformat.from_dict(tidy.METADATA)
            save_text(folder, path.name, nbformat.writes(notebook))


def write_key(folder: Path, scenario: Scenario) -> None:
    """Write the three answers, and the two tables that the student's notebooks give."""
    thetas = scenario.thetas()
    cell, given, small = optima(scenario, thetas, scenario.n_max)
    key: dict[str, Any] = steady_advice(scenario, cell, wider_optimum(scenario))[1]
    best = psq.Optimum(key["n"], key["theta"], key["cost"], key["at_limit"])
    saved = key["no_shelf_cost"] - best.cost
    share = saving(best.cost, key["no_shelf_cost"])
    lines = [
        f"lam = {scenario.shop.lam:.12g} and c = {scenario.costs.c:.12g}",
        f"1. {in_words(best)}. It saves {saved:.3f}, or {share:.1f}%.",
        f"2. {in_words(given)}. That is {max(given.cost - best.cost, 0):.3f} more.",
        f"3. {in_words(small)}.",
    ]
    save_text(folder, "answers.txt", "\n".join([*lines, ""]))
    save_csv(folder, "best", list(key), [key.values()])
    G = psq.cost_table(scenario.shop, scenario.costs, scenario.n_max, thetas)
    save_csv(folder, "table1", ["n", *thetas], [[n, *row] for n, row in enumerate(G)])


def in_words(best: psq.Optimum) -> str:
    fridge = f"θ = {best.theta:.4g}" if best.n else "any θ"
    return f"n = {best.n} and {fridge}, at {best.cost:.3f} an hour"


def put_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Make a folder hold these files, in place of those that we wrote there before."""
    before = written_in(folder) | {folder / WRITTEN: True}
    record = {WRITTEN: as_json({name: digest(content) for name, content in files.items()})}
    wanted = {folder / name: content for name, content in {**files, **record}.items()}
    stale = {path: None for path, is_ours in before.items() if is_ours and path not in wanted}
    put({**stale, **wanted}, lambda path: before.get(path, False))
    remove_empty(folder)


def write_all(roster: Path | None, out: Path) -> None:
    """Write the folders. A file there that someone has changed is kept, under another name."""
    students = read_roster(roster, widened) if roster else {}
    with TemporaryDirectory() as scratch:
        lessons = [path.name for path in sources.lessons() if not path.name.startswith("06")]
        write_lessons(Path(scratch, "handout"), lessons)
        for name, scenario in students.items():
            folder = Path(scratch, "homework", name)
            write_lessons(folder, HOMEWORK, scenario)
            save_text(folder, "questions.txt", QUESTIONS.format(**scenario.parameters))
            write_key(Path(scratch, "key", name), scenario)
        for fresh in sorted(Path(scratch).iterdir()):
            files = (path for path in fresh.rglob("*") if path.is_file())
            put_folder(
                out / fresh.name, {x.relative_to(fresh).as_posix(): x.read_bytes() for x in files}
            )
            print(f"Wrote {out / fresh.name}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("roster", type=Path, nargs="?", help="a CSV file: name, lam, c")
    given = parser.parse_args()
    raise SystemExit(reporting(lambda: write_all(given.roster, Path("build"))))
