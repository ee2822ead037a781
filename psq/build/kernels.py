"""Running a notebook through papermill, in a kernel that owes nothing to the user's set-up."""

import locale
import logging
import os
import subprocess
import sys
import sysconfig
import threading
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbformat import NotebookNode

from psq.build import BuildError
from psq.build.sources import NOTEBOOKS, PACKAGE

STARTS = 3  # kernels that start together can race for a port
FILES_EACH, FILES_BESIDE = 32, 32  # held open for each running notebook, and by the rest


def room_for(jobs: int) -> int:
    """Raise the limit on open files, which is 256 on a Mac. Return how many of the jobs fit."""
    if sys.platform == "win32":
        return jobs
    import resource

    needed = FILES_BESIDE + FILES_EACH * jobs
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    soft, most = (needed if x == resource.RLIM_INFINITY else min(x, needed) for x in limits)
    if soft < most:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, limits[1]))
            soft = most
    return max(1, (soft - FILES_BESIDE) // FILES_EACH)


class _ThisPython(KernelSpecManager):
    """A user's own kernel named python3 must not win over the interpreter that has psq."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=argv, language="python")


class _Manager(AsyncKernelManager):
    """Keeps hold of papermill's client, which would otherwise leave its sockets open."""

    last_client: Any = None

    def client(self, **kwargs: Any) -> Any:
        self.last_client = super().client(**kwargs)
        return self.last_client


def _module_path() -> list[str]:
    """Return where a kernel looks for modules: where the build does, but a reader's folders last.

    `python -m` puts the working folder first, where a student's code.py would hide Python's own.
    """
    here = os.getcwd()
    path = [os.path.abspath(folder) for folder in sys.path]
    path = [folder for folder in path if folder != here] + [str(NOTEBOOKS)]
    if here in map(os.path.abspath, sys.path):
        path.append(here)
    found = PathFinder.find_spec("psq", path)
    if not (found and found.origin and Path(found.origin).resolve().parent == PACKAGE):
        # Another psq is installed. This one goes before it, but after the standard library.
        installed = sysconfig.get_path("purelib")
        path.insert(path.index(installed) if installed in path else 0, str(PACKAGE.parent))
    return path


def _environment(folder: Path) -> dict[str, str]:
    """Return the kernel's environment: this psq, and no personal settings."""
    (folder / "matplotlibrc").touch()
    dropped = ("MPLBACKEND", "PYTHONSTARTUP", "LC_", "LANG")
    env = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    env |= {"MATPLOTLIBRC": str(folder / "matplotlibrc"), "IPYTHONDIR": str(folder / "ipython")}
    # Only the encoding is kept. Before 3.13, Python needs it to read a path in a .pth file.
    env |= {"LANG": "C", "LC_CTYPE": locale.setlocale(locale.LC_CTYPE), "PYTHONUTF8": "1"}
    if not os.access(os.path.expanduser("~"), os.W_OK):  # matplotlib would warn of it
        env.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
    if not sys.stderr.isatty():  # a progress bar would run together in a log
        env["TQDM_DISABLE"] = "1"
    # Threads would split sums differently from one machine to the next.
    env |= {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
    return env | {"PYTHONPATH": os.pathsep.join(_module_path())}


def _failed(source: str, kind: str, message: str) -> BuildError:
    if kind == BuildError.__name__:  # the build's own check, which says it all
        return BuildError(message)
    first_line = source.strip().partition("\n")[0]
    return BuildError(f"failed in the cell that begins `{first_line}`\n{kind}: {message}")


class Kernels:
    """Runs notebooks, from any thread, until `stop` is called."""

    def __init__(self, timeout: int) -> None:
        self.timeout = timeout
        self.stopped = threading.Event()
        self._running: set[_Manager] = set()
        logging.getLogger("papermill").setLevel(logging.CRITICAL)  # errors are raised instead

    def stop(self) -> None:
        """Kill every kernel, and start no more."""
        self.stopped.set()
        for manager in list(self._running):
            if process := getattr(manager.provisioner, "process", None):
                process.kill()

    def run(
        self, text: str, parameters: dict[str, Any], folder: Path, last: str = ""
    ) -> NotebookNode:
        """Return the notebook that the text holds, executed. `folder` is its working folder.

        The code in `last` runs after its cells, and is not kept.
        """
        notebook = nbformat.v4.upgrade(nbformat.reads(text, as_version=4))
        notebook.cells.append(nbformat.v4.new_code_cell(last))
        ensure_event_loop(prefer_selector_loop=True)  # Windows' default loop cannot watch zmq
        # Windows may hold a folder for a moment after its kernel has gone.
        with TemporaryDirectory(prefix="psq-kernel-", ignore_cleanup_errors=True) as own:
            return self._run(notebook, parameters, folder, Path(own))

    def _run(
        self, notebook: NotebookNode, parameters: dict[str, Any], folder: Path, own: Path
    ) -> NotebookNode:
        """`own` is a folder for the kernel's settings and its log."""
        for attempt in range(1, STARTS + 1):
            started = threading.Event()
            try:
                executed = self._attempt(notebook, parameters, folder, own, started)
                executed.cells.pop()
                return executed
            except papermill.PapermillExecutionError as error:
                raise _failed(error.source, error.ename, error.evalue) from None
            except TimeoutError as error:
                is_late = "waiting for IOPub output" in str(error)  # nbclient's words
                what = "a cell ended, but its output was delayed" if is_late else "a cell ran"
                raise BuildError(
                    f"timed out: {what} for more than {self.timeout} s. If it needs longer, "
                    "use psq build --timeout SECONDS, or make TIMEOUT=SECONDS."
                ) from None
            except (RuntimeError, OSError) as error:
                if started.is_set() or self.stopped.is_set():  # a cell is never tried twice
                    raise BuildError(f"failed: {error}") from None
                if attempt == STARTS:
                    said = (own / "kernel.log").read_text(errors="replace").strip()[-300:]
                    raise BuildError(f"could not start a kernel: {error}\n{said}") from None
        raise AssertionError("the last attempt returns or raises")

    def _attempt(
        self,
        notebook: NotebookNode,
        parameters: dict[str, Any],
        folder: Path,
        own: Path,
        started: threading.Event,
    ) -> NotebookNode:
        manager = _Manager(
            kernel_spec_manager=_ThisPython(), connection_file=str(own / "kernel.json")
        )
        self._running.add(manager)
        try:
            with (own / "kernel.log").open("wb") as log:
                env = _environment(own)
                run_sync(manager.start_kernel)(
                    cwd=folder, env=env, stdout=log, stderr=subprocess.STDOUT
                )
            if self.stopped.is_set():
                raise BuildError("was stopped")
            executed: NotebookNode = papermill.execute_notebook(
                notebook,
                None,
                parameters,
                km=manager,
                kernel_name="python3",
                language="python",
                on_notebook_start=lambda **_: started.set(),
                execution_timeout=self.timeout,
                iopub_timeout=self.timeout,  # a busy machine misses nbclient's own 4 s
                progress_bar=False,
                stderr_file=sys.stderr,  # where long cells report their progress
                store_widget_state=False,
                record_timing=False,
            )
            for cell in executed.cells:  # papermill takes sys.exit(0) for success
                for output in cell.get("outputs", []):
                    if output.output_type == "error":
                        raise _failed(cell.source, output.ename, output.evalue)
            return executed
        finally:
            if manager.last_client:
                manager.last_client.stop_channels()
            if manager.has_kernel:
                run_sync(manager.shutdown_kernel)(now=True)
            self._running.discard(manager)
