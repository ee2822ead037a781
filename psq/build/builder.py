"""One build: find what is out of date, run it aside, and put the results in place."""

import json
import signal
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from textwrap import shorten
from typing import Any

from psq.advice.clock import as_read
from psq.build import BuildError, printed, sources, workplace
from psq.build.files import digest
from psq.build.lesson import Lesson
from psq.build.parameters import last_cell
from psq.build.results import Result, Results
from psq.build.runner import cores, execute, workers
from psq.build.selection import listed, to_build
from psq.scenario import Scenario
from psq.spelling.parameters import DEFAULTS

PAPER_TIMEOUT, SCENARIO_TIMEOUT = 120, 1800  # seconds for one cell

Job = tuple[Lesson, str]  # a notebook, and a digest of all that its results depend on


@contextmanager
def _noting_signals() -> Iterator[list[int]]:
    """Yield a list of the signals that come. None is raised, so no file is left half written."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)  # Windows has none, and nohup ignores it
    came: list[int] = []
    before = {number: signal.signal(number, lambda k, _: came.append(k)) for number in numbers}
    try:
        yield came
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run_one(job: Job, folder: Path, timeout: int, beside: list[str], is_paper: bool) -> Result:
    """In a worker, run a notebook in a folder of its own. `beside` are the build's notebooks."""
    from psq.build.tidy import summary, tidy

    lesson, fingerprint = job
    name, is_ours = lesson.path.name, lesson.path.stem in sources.OURS
    saving = {"figures_dir": workplace.FIGURES}
    place = workplace.Workplace(folder, workplace.inputs(lesson))
    check = last_cell(lesson.given | saving) if is_ours else ""
    done = execute(lesson.text, saving, place.folder, timeout, check)
    files, dropped = place.collect()
    if dropped:
        wrote = f"{name} wrote {shorten(', '.join(dropped), 300)} in its temporary folder"
        print(f"{wrote}. Only what it saves in figures_dir is kept.", flush=True)
    if is_ours and is_paper:
        printed.check(name, files)
    return Result(name, fingerprint, tidy(done, beside), files, summary(done))


def _run_all(todo: list[Job], jobs: int, signals: list[int], *how: Any) -> list[Result]:
    """Return the results of all the notebooks, or stop at the first failure or signal."""
    # The later lessons take longest. Begun first, they leave no core idle at the end.
    waiting = list(enumerate(todo[::-1] if 1 < jobs < len(todo) else todo, 1))
    running: dict[Future[Result], str] = {}
    finished = []
    with workers(min(jobs, len(todo))) as (pool, scratch):
        while waiting or running:
            while waiting and len(running) < jobs:
                number, job = waiting.pop(0)
                print(f"[{number}/{len(todo)}] {job[0].path.name}")
                running[pool.submit(run_one, job, scratch / str(number), *how)] = job[0].path.name
            ended, _ = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            problem = f"{min(running.values())} was interrupted" if signals else ""
            for future in ended:
                name, error = running.pop(future), future.exception()
                if not error:
                    finished.append(future.result())
                elif not problem:
                    is_said = isinstance(error, BuildError | BrokenExecutor)
                    problem = f"{name} {error}" if is_said else f"{name} cannot be run: {error!r}"
            if problem:
                raise BuildError(f"{problem}\nThe last good results are kept.")
    return finished


def settings_of(scenario: Scenario | None) -> dict[str, Any]:
    """Return what build.json says of a build. The keys of a fridge or a day stand if given."""
    shop = scenario or Scenario()
    changed = {key: value for key, value in shop.inputs.items() if value != DEFAULTS[key]}
    return {
        "built": "a scenario" if scenario else "the paper",
        "parameters": shop.parameters | changed,
        "versions": sources.versions(),
    }


def _say_what_is_left_out(lessons: list[Lesson], scenario: Scenario | None) -> None:
    if others := sources.others():
        print(f"Skipped, as lessons.yml does not list them: {', '.join(p.name for p in others)}")
    whose = "the scenario's" if scenario else "the paper's. For yours, see docs/scenarios.md"
    for lesson in (lesson for lesson in lessons if lesson.edits):
        edits = ", ".join(f"`{name} = {value}`" for name, value in lesson.edits.items())
        print(f"{edits} in {lesson.path.name} is set aside: this build's values are {whose}.")


def _fingerprints(lessons: list[Lesson], shared: object) -> Iterator[Job]:
    helper, digest_of = sources.package(), cache(workplace.fingerprint)
    for lesson in lessons:
        inputs = {name: digest_of(path) for name, path in workplace.inputs(lesson).items()}
        parts = [shared, helper, lesson.cells, sources.readers_modules(lesson.code), inputs]
        yield lesson, digest(json.dumps(parts, sort_keys=True).encode())


def build(
    results: Results,
    scenario: Scenario | None = None,
    built_for: dict[str, Any] | None = None,
    only: Sequence[str] = (),
    jobs: int | None = None,
    timeout: int | None = None,
    *,
    force: bool = False,
) -> None:
    """Bring the results up to date, for the paper or for a scenario, or change nothing.

    `only` names notebooks, or results such as "fig5", to build alone.
    """
    start, settings = time.monotonic(), settings_of(scenario)
    lessons = to_build(scenario, only, built_for)
    names = [path.name for path in listed(scenario)]
    _say_what_is_left_out(lessons, scenario)
    if scenario and scenario.overload and not only:
        print(scenario.overload)
    if scenario and scenario.arrivals:
        print(as_read(scenario.arrivals, scenario.period, scenario.starts))
    timeout = timeout or (SCENARIO_TIMEOUT if scenario else PAPER_TIMEOUT)

    with results.locked(), _noting_signals() as signals:
        every = _fingerprints(lessons, [settings, names])
        todo = [
            (x, mark) for x, mark in every if force or not results.is_current(x.path.name, mark)
        ]
        if todo:
            before = results.paths(results.entries)
            finished = _run_all(todo, jobs or cores(), signals, timeout, names, scenario is None)
            results.publish(finished, names, settings)
            print(f"Ran {len(todo)} of {len(names)} notebooks in {time.monotonic() - start:.0f} s.")
            if gone := sorted(x.name for x in before.keys() - results.paths(results.entries)):
                print(f"Removed what is no longer part of this build: {', '.join(gone)}.")
        else:
            print(f"Up to date: {', '.join(only)}." if only else "Everything is up to date.")
    chosen = [lesson.path.name for lesson in lessons]
    where = f"Tables and figures are in {results.figures}, notebooks in {results.notebooks}."
    advice = results.said("advice", chosen)[-1:]  # a day's comes last
    print(*([where, *advice] if scenario else [*results.said("verdict", chosen), where]), sep="\n")
