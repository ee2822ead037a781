"""Each listed notebook must still give its stored outputs, and each lesson its saved tables.

nbval checks the lessons. It reads some cells otherwise than a build does, such as one that calls
`clear_output()`. So a reader's own notebook is run as `make refresh` runs it.
"""

import os
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import nbformat
import pytest

from psq.build import BuildError
from psq.build.builder import run_one
from psq.build.lesson import read_readers
from psq.build.runner import SOCKETS, workers
from psq.build.sources import NOTEBOOKS, lessons, listed
from tests.running import shown

SCRATCH = "PSQ_NBVAL_SCRATCH"  # where the lessons save their files, since nbval sees only outputs
CURE = "If you meant that, run: make refresh"


def pytest_collection_modifyitems(items):
    from nbval import kernel

    address = {"ip": f"{os.environ[SCRATCH]}-{os.getpid()}"} if SOCKETS else {}
    kernel.KernelManager = partial(kernel.KernelManager, **SOCKETS | address)
    for item in items:
        if "parameters" in item.cell.metadata.get("tags", []):
            item.cell.source += f"\nfigures_dir = {os.environ[SCRATCH]!r}"


def faults_of_the_lessons(timeout):
    with tempfile.TemporaryDirectory() as scratch:
        saved = Path(scratch, "saved")
        saved.mkdir()
        # The stored outputs are compared without the user's IPython and matplotlib settings.
        os.environ.update({SCRATCH: str(saved), "IPYTHONDIR": scratch, "MATPLOTLIBRC": os.devnull})
        os.environ.update(OPENBLAS_NUM_THREADS="1", TQDM_DISABLE="1")
        options = ["-q", "--assert=plain", "--noconftest", "-p", "no:cacheprovider"]
        options += ["-p", "tests.nbval_run", "--nbval", "--nbval-current-env"]
        options += [f"--nbval-cell-timeout={timeout}"]
        if pytest.main([*options, "-n", "auto", "--dist", "loadfile", *map(str, lessons())]):
            yield f"A lesson does not give its stored outputs. {CURE}"
            yield "Other versions than those of constraints.txt may change a simulation's digits."
        for file in sorted(saved.glob("*")):
            kept = NOTEBOOKS.with_name("figures") / file.name
            is_picture = file.suffix in (".png", ".pdf")  # their bytes vary with the libraries
            if not is_picture and not (kept.exists() and kept.read_bytes() == file.read_bytes()):
                yield f"A lesson saves a {file.name} that is not the one in figures/. {CURE}"


def texts(notebook):
    """Return each code cell's source, and the text that it shows, without objects' addresses."""
    for cell in nbformat.reads(notebook, 4).cells:
        if cell.cell_type == "code" and cell.source.strip():
            printed, bundles = shown(cell)
            words = "\n".join([printed, *(data.get("text/plain", "") for data in bundles)])
            yield cell.source, re.sub(" at 0x[0-9a-fA-F]+", "", words)


def faults_of_a_readers(path, values, timeout):
    try:
        with workers(1) as (pool, scratch):
            job = read_readers(path, values), ""
            done = pool.submit(run_one, job, scratch / "run", timeout, [], False).result()
    except BuildError as error:
        yield f"{path.name}: {error}"
        return
    stored = list(texts(path.read_text(encoding="utf-8")))
    if changed := [cell for cell in texts(done.notebook.decode()) if cell not in stored]:
        first = changed[0][0].strip().splitlines()[0]
        yield (
            f"In {path.name}, the cell that begins `{first}` is the first of {len(changed)} whose "
            f"output is not the stored one. {CURE} NOTEBOOK={path.stem}\n"
            "If you just did, that cell varies: give its random numbers a seed, and print no clock."
        )


def main(timeout):
    faults = list(faults_of_the_lessons(timeout))
    for path, values in listed().items():
        if path not in lessons():
            faults += faults_of_a_readers(path, values, timeout)
    print(
        "\n".join(faults) or "Each notebook gives its stored outputs, and each lesson its tables."
    )
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
