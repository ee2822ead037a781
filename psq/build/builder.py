"""One build: find what is out of date, run it aside, and put the results in place."""

import json
import os
import signal
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from psq.advice.clock import as_read
from psq.build import BuildError, printed, sources, workplace
from psq.build.lesson import Lesson
from psq.build.parameters import last_cell
from psq.build.results import Entries, Result, Results
from psq.build.selection import listed, to_build
from psq.scenario import Scenario

PAPER_TIMEOUT, SCENARIO_TIMEOUT = 120, 1800  # seconds for one cell


def _say(*lines: str) -> None:
    """Print in one write, so that threads do not mix their lines."""
    print("".join(f"{line}\n" for line in lines), end="", flush=True)


@contextmanager
def _on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` on a signal. Nothing is raised, so no file is left half written."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)  # Windows has none, and nohup ignores it
    before = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def cores() -> int:
    """Return the number of cores that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)  # macOS and Windows have none
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _inputs(lesson: Lesson) -> dict[str, Path]:
    """Return the files that a notebook finds beside it. Our lessons read none."""
    return {} if lesson.path.stem in sources.OURS else workplace.inputs(lesson.code)


def _few(names: Sequence[str]) -> str:
    return ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")


def _run_all(
    todo: list[tuple[Lesson, str]],
    names: list[str],
    is_paper: bool,
    publish: Callable[[list[Result]], None],
    jobs: int,
    timeout: int,
) -> None:
    """Run each lesson in a folder of its own, and call `publish` if every one ends well."""
    from psq.build.kernels import Kernels, room_for  # slow: a build with no work is spared them
    from psq.build.tidy import summary, tidy

    kernels = Kernels(timeout)
    jobs = room_for(min(jobs, len(todo)))
    saving = {"figures_dir": workplace.FIGURES}
    problems = []

    def run(number: int, lesson: Lesson, mark: str) -> Result | None:
        name = lesson.path.name
        is_ours = lesson.path.stem in sources.OURS
        if kernels.stopped.is_set():
            return None
        _say(f"[{number}/{len(todo)}] {name}")
        try:
            # Windows may hold the folder for a moment after its kernel has gone.
            with tempfile.TemporaryDirectory(prefix="psq-", ignore_cleanup_errors=True) as folder:
                check = last_cell(lesson.given | saving) if is_ours else ""
                place = workplace.Workplace(Path(folder), _inputs(lesson))
                done = kernels.run(lesson.text, saving, place.folder, check)
                files, dropped = place.collect()
            if dropped:
                _say(
                    f"{name} wrote {_few(dropped)} in its temporary folder, which is now dropped. "
                    "Only what it saves in figures_dir is kept."
                )
            if is_ours and is_paper:
                printed.check(name, files)
            return Result(name, mark, tidy(done, names), files, summary(done))
        except Exception as error:
            reason = error if isinstance(error, BuildError) else f"cannot be run: {error}"
            if not kernels.stopped.is_set():
                problems.append(f"{name} {reason}")
            elif not problems:
                problems.append(f"{name} was interrupted")
            kernels.stop()
            return None

    # The later lessons take longest. Begun first, they leave no core idle at the end.
    order = todo[::-1] if 1 < jobs < len(todo) else todo
    with _on_interrupt(kernels.stop), ThreadPoolExecutor(jobs) as pool:
        try:
            futures = [pool.submit(run, number, *job) for number, job in enumerate(order, 1)]
            while wait(futures, timeout=0.2).not_done:
                pass  # on Windows, Ctrl+C does not interrupt a wait that has no timeout
            finished = [result for future in futures if (result := future.result())]
        finally:
            kernels.stop()
        if len(finished) < len(todo):
            problem = problems[0] if problems else "the build was interrupted"
            raise BuildError(f"{problem}\nThe last good results are kept.")
        publish(finished)


def _settings(scenario: Scenario | None) -> dict[str, Any]:
    """Return what build.json says of a build. The keys of a fridge or a day stand if given."""
    shop = scenario or Scenario()
    paper = Scenario().inputs
    changed = {key: value for key, value in shop.inputs.items() if value != paper[key]}
    return {
        "built": "a scenario" if scenario else "the paper",
        "parameters": shop.parameters | changed,
        "versions": sources.versions(),
    }


def _say_what_is_left_out(lessons: list[Lesson], scenario: Scenario | None) -> None:
    if others := sources.others():
        _say(f"Skipped, as lessons.yml does not list them: {', '.join(p.name for p in others)}")
    for lesson in lessons:
        if lesson.edits:
            aside = f"{lesson.edited} in {lesson.path.name} is set aside"
            if scenario:
                _say(f"{aside}: this build takes its values from the scenario.")
            else:
                _say(f"{aside}: this build is the paper's. {lesson.how_to_build()}")
        _say(*lesson.warnings)
        if lesson.hides_its_folder:
            _say(f"{lesson.path.name} sets figures_dir itself: tag that cell `parameters`.")


def _fingerprints(lessons: list[Lesson], shared: object) -> list[tuple[Lesson, str]]:
    """Return each notebook, with a digest of all that its results depend on."""
    helper = sources.package(), sources.readers_modules(sources.package_code())
    digest_of = cache(workplace.fingerprint)
    marks = []
    for lesson in lessons:
        inputs = {name: digest_of(path) for name, path in _inputs(lesson).items()}
        parts = [shared, helper, lesson.cells, sources.readers_modules(lesson.code), inputs]
        marks.append((lesson, sources.digest(json.dumps(parts, sort_keys=True).encode())))
    return marks


def _say_what_is_gone(before: Entries, results: Results, why: str, *, of_ours: bool) -> None:
    """Name the results that a build has removed: a reader's always, and a lesson's if asked."""
    kept = {file for entry in results.entries.values() for file in entry["files"]}
    ours = []
    for name, entry in sorted(before.items()):
        files = [file for file in entry["files"] if file not in kept]
        if Path(name).stem in sources.OURS:
            if name not in results.entries:
                ours.append(name)
        elif name not in results.entries:
            _say(f"Removed the results of {name}, which {why}: {_few([name, *files])}.")
        elif files:
            _say(f"Removed {_few(files)}, which {name} no longer saves.")
    if ours and of_ours:
        _say(f"Removed the results of {', '.join(ours)}, which {why}.")


def build(
    results: Results,
    scenario: Scenario | None = None,
    *,
    origin: dict[str, Any] | None = None,
    only: Sequence[str] = (),
    jobs: int | None = None,
    timeout: int | None = None,
    force: bool = False,
) -> None:
    """Bring the results up to date, for the paper or for a scenario, or change nothing.

    A scenario comes with its `origin`. `only` names notebooks, or results such as "fig5", to
    build alone.
    """
    start = time.monotonic()
    settings = _settings(scenario)
    lessons = to_build(scenario, only, origin)
    chosen = [lesson.path.name for lesson in lessons]
    names = [path.name for path in listed(scenario)]
    _say_what_is_left_out(lessons, scenario)
    if scenario and scenario.overload and not only:
        _say(scenario.overload)
    timeout = timeout or (SCENARIO_TIMEOUT if scenario else PAPER_TIMEOUT)
    if scenario and scenario.arrivals:
        _say(as_read(scenario.arrivals, scenario.period, scenario.starts))

    todo = _fingerprints(lessons, [settings, names])
    with results.locked():
        was_this_shop = results.is_for(settings)
        spared = [name for name in names if name not in chosen] if was_this_shop else []
        results.require_unchanged(names, spared)
        if not force:
            todo = [(x, mark) for x, mark in todo if not results.is_current(x.path.name, mark)]
        if todo:
            before = results.entries
            publish = partial(results.publish, names=names, settings=settings, spared=spared)
            _run_all(todo, names, scenario is None, publish, jobs or cores(), timeout)
            _say(f"Ran {len(todo)} of {len(names)} notebooks in {time.monotonic() - start:.0f} s.")
            why = "are no longer in this build" if was_this_shop else "were another shop's"
            _say_what_is_gone(before, results, why, of_ours=bool(only))
            _say(*(f"Your edited {x.name} is kept as {copy}." for x, copy in results.kept.items()))
        else:
            _say(f"Up to date: {', '.join(only)}." if only else "Everything is up to date.")
    where = f"Tables and figures are in {results.figures}, notebooks in {results.notebooks}."
    advice = results.said("advice", chosen)[-1:]  # a day's comes last
    _say(*([where, *advice] if scenario else [*results.said("verdict", chosen), where]))
