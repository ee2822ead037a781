"""Running notebooks through papermill, in kernels that owe nothing to the user's set-up."""

import json
import locale
import logging
import multiprocessing
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from psq.build import BuildError, spare_the_grammar
from psq.build.sources import NOTEBOOKS

# Kernels that start together can race for a port. Only Windows needs ports, and tries again.
SOCKETS = {"transport": "ipc", "ip": ".kernel"} if os.name == "posix" else {}
STARTS = 3


def cores() -> int:
    """Return the number of cores that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)  # macOS and Windows have none
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _environment(folder: Path) -> dict[str, str]:
    """Return a kernel's settings, whose files go in a folder: this Python, and nothing personal."""
    argv = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": [*argv, "--log-level=ERROR"], "language": "python", "display_name": "psq"}
    (folder / "kernels" / "psq").mkdir(parents=True)
    (folder / "kernels" / "psq" / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    (folder / "matplotlibrc").touch()
    env = {"JUPYTER_PATH": str(folder), "IPYTHONDIR": str(folder / "ipython")}
    env |= {"MATPLOTLIBRC": str(folder / "matplotlibrc"), "PYDEVD_DISABLE_FILE_VALIDATION": "1"}
    # Only the encoding is kept. Before 3.13, Python needs it to read a path in a .pth file.
    env |= {"LANG": "C", "LC_CTYPE": locale.setlocale(locale.LC_CTYPE), "PYTHONUTF8": "1"}
    if not os.access(os.path.expanduser("~"), os.W_OK):  # matplotlib would warn of it
        env["MPLCONFIGDIR"] = os.environ.get("MPLCONFIGDIR", str(folder / "matplotlib"))
    if not sys.stderr.isatty():  # a progress bar would run together in a log
        env["TQDM_DISABLE"] = "1"
    # Threads would split sums differently from one machine to the next.
    env |= {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
    return env | {"PYTHONPATH": os.pathsep.join([*map(os.path.abspath, sys.path), str(NOTEBOOKS)])}


def _start_worker(env: dict[str, str]) -> None:
    def end_with_the_build() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)  # and a kernel ends with its worker

    threading.Thread(target=end_with_the_build, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the build ends its workers itself
    for name in filter(re.compile("MPLBACKEND|PYTHONSTART|LC_|LANG").match, list(os.environ)):
        del os.environ[name]
    os.environ.update(env)
    sys.stderr.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    logging.disable()  # errors are raised instead
    spare_the_grammar()


@contextmanager
def workers(jobs: int) -> Iterator[tuple[ProcessPoolExecutor, Path]]:
    """Yield a pool for `execute`, and a scratch folder. An error ends every kernel."""
    import psutil

    os.environ["PYTHONSAFEPATH"] = "1"  # or a student's queue.py here would reach a new worker
    # Windows may hold a folder for a moment after its kernel has gone.
    with TemporaryDirectory(prefix="psq-", ignore_cleanup_errors=True) as scratch:
        env, context = _environment(Path(scratch)), multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(jobs, context, _start_worker, (env,)) as pool:
            try:
                yield pool, Path(scratch)
            except BaseException:
                for worker in multiprocessing.active_children():
                    with suppress(psutil.Error):
                        process = psutil.Process(worker.pid)
                        for each in [process, *process.children(recursive=True)]:
                            each.kill()
                raise


def _failed(source: str, kind: str, message: str) -> BuildError:
    if kind == BuildError.__name__:  # the build's own check, which says it all
        return BuildError(message)
    first_line = source.strip().partition("\n")[0]
    return BuildError(f"failed in the cell that begins `{first_line}`\n{kind}: {message}")


def execute(text: str, values: dict[str, Any], folder: Path, timeout: int, last: str = "") -> Any:
    """In a worker, return the notebook that a text holds, executed with some values in a folder.

    The code in `last` runs after its cells, and is not kept.
    """
    import nbformat
    import papermill
    from traitlets.config import Config

    notebook = nbformat.v4.upgrade(nbformat.reads(text, as_version=4))
    notebook.cells.append(nbformat.v4.new_code_cell(last))
    started = threading.Event()
    how = {"kernel_name": "psq", "language": "python", "cwd": folder}
    how |= {"config": Config({"KernelManager": SOCKETS}), "shutdown_kernel": "immediate"}
    how |= {"progress_bar": False, "record_timing": False, "stderr_file": sys.stderr}
    how |= {"execution_timeout": timeout, "iopub_timeout": timeout}  # a busy machine misses 4 s
    for attempt in range(1, STARTS + 1):
        try:
            done = papermill.execute_notebook(
                notebook, None, values, on_notebook_start=lambda **_: started.set(), **how
            )
            break
        except papermill.PapermillExecutionError as error:
            raise _failed(error.source, error.ename, error.evalue) from None
        except TimeoutError:
            raise BuildError(
                f"timed out: a cell took more than {timeout} s. If it needs longer, "
                "use psq build --timeout SECONDS, or make TIMEOUT=SECONDS."
            ) from None
        except (RuntimeError, OSError) as error:
            if started.is_set() or attempt == STARTS:  # a cell is never tried twice
                raise BuildError(f"failed: {error}") from None
    for cell in done.cells:  # papermill takes sys.exit(0) for success
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                raise _failed(cell.source, output.ename, output.evalue)
    done.cells.pop()
    return done
