"""One build: find what is out of date, run it aside, and put the results in place."""

import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from psq.build import BuildError, sources
from psq.build.results import Result, Results
from psq.scenario import Scenario

PAPER_TIMEOUT, SCENARIO_TIMEOUT = 120, 1800  # seconds for one cell


def _say(line: str) -> None:
    print(f"{line}\n", end="", flush=True)  # one write, so that threads do not mix their lines


@contextmanager
def _on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` on a signal. Nothing is raised, so no file is left half written."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)  # Windows has none, and nohup ignores it
    if threading.current_thread() is not threading.main_thread():
        numbers = []  # no other thread may set a handler
    before = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _run_all(
    todo: dict[Path, str],
    parameters: dict[str, Any],
    names: list[str],
    publish: Callable[[list[Result]], None],
    jobs: int,
    timeout: int,
) -> None:
    """Run each notebook in a folder of its own, and call `publish` with all that have finished."""
    import nbformat  # these take a second to import, which a build with nothing to do is spared

    from psq.build.kernels import Kernels
    from psq.build.tidy import summary, tidy

    kernels, problems = Kernels(timeout), []

    def run(number: int, path: Path) -> Result | None:
        if kernels.stopped.is_set():
            return None
        _say(f"[{number}/{len(todo)}] {path.name}")
        try:
            with tempfile.TemporaryDirectory(prefix="psq-") as name:
                folder, notebook = Path(name), nbformat.read(path, as_version=4)
                if not any("parameters" in c.metadata.get("tags", []) for c in notebook.cells):
                    raise BuildError("has no cell tagged `parameters`")
                done = kernels.run(notebook, parameters | {"figures_dir": "figures"}, folder)
                files = {file.name: file.read_bytes() for file in sorted(folder.glob("figures/*"))}
                return Result(path.name, todo[path], tidy(done, names), files, summary(done))
        except Exception as error:
            reason = error if isinstance(error, BuildError) else f"cannot be run: {error}"
            if not kernels.stopped.is_set():
                problems.append(f"{path.name} {reason}")
            elif not problems:
                problems.append(f"{path.name} was interrupted")
            kernels.stop()
            return None

    finished: list[Result] = []
    with _on_interrupt(kernels.stop), ThreadPoolExecutor(jobs) as pool:
        try:
            for future in as_completed([pool.submit(run, *job) for job in enumerate(todo, 1)]):
                if result := future.result():
                    finished.append(result)
                    publish(finished)
        finally:
            kernels.stop()
    if len(finished) < len(todo):
        problem = problems[0] if problems else "the build was interrupted"
        raise BuildError(f"{problem}\nThe last good results are kept.")


def build(
    results: Results,
    scenario: Scenario | None = None,
    *,
    jobs: int = 1,
    timeout: int | None = None,
    force: bool = False,
) -> None:
    """Bring the results up to date: the whole paper, or notebooks 03 to 05 for a scenario."""
    paths, start = sources.notebooks(scenario=scenario is not None), time.monotonic()
    if not paths:
        raise BuildError(f"there are no notebooks in {sources.NOTEBOOKS}")
    names = [path.name for path in paths]
    results.require_unchanged(names)
    settings = {
        "built": "a scenario" if scenario else "the paper",
        "parameters": (scenario or Scenario()).parameters,
        "versions": sources.versions(),
    }
    marks = {path: sources.fingerprint(path, settings) for path in paths}
    todo = {p: mark for p, mark in marks.items() if force or not results.is_current(p.name, mark)}
    # Tables of two different shops must never stand side by side.
    together = any(
        results.settings.get(k, settings[k]) != settings[k] for k in ("built", "parameters")
    )

    def publish(finished: list[Result]) -> None:
        if not together:
            results.publish(finished[-1:], names, settings)
        elif len(finished) == len(todo):
            results.publish(finished, names, settings)

    if todo:
        for folder in (results.figures, results.notebooks):
            folder.mkdir(parents=True, exist_ok=True)
        timeout = timeout or (SCENARIO_TIMEOUT if scenario else PAPER_TIMEOUT)
        _run_all(todo, scenario.parameters if scenario else {}, names, publish, jobs, timeout)
        _say(f"Ran {len(todo)} of {len(paths)} notebooks in {time.monotonic() - start:.0f} s.")
    else:
        _say("Everything is up to date.")
    where = f"Tables and figures are in {results.figures}, notebooks in {results.notebooks}."
    _say(
        "\n".join(
            [where, *results.said("advice")] if scenario else [*results.said("verdict"), where]
        )
    )
