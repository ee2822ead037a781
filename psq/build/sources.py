"""Which notebooks are the lessons, and what their results depend on."""

import json
import platform
import re
from importlib import metadata
from itertools import product
from pathlib import Path
from typing import Any

import psq
from psq.build import BuildError, listing
from psq.build.files import digest

PACKAGE = Path(psq.__file__).resolve().parent
# A wheel holds the notebooks inside the package; a checkout, beside it.
NOTEBOOKS = PACKAGE / "notebooks"
if not NOTEBOOKS.exists():
    NOTEBOOKS = PACKAGE.parent / "notebooks"
OURS = Path(__file__).with_name("ours.txt").read_text(encoding="utf-8").split()
SCENARIO_NOTEBOOKS = ("03", "04", "05")
DAY_NOTEBOOK = "11"
# The results that can be built alone, and the number of the lesson that writes each.
WRITERS = {"table1": "03", "table2": "04", "fig1": "01", "fig2": "03", "fig3": "03", "fig4": "04"}
WRITERS |= {"fig5": "05", "scorecard": "06", "plan": DAY_NOTEBOOK}
LIBRARIES = ("numpy", "scipy", "matplotlib", "pillow", "ipywidgets", "ipykernel", "papermill")


def require_clone(command: str) -> Path:
    """Return the clone that this psq lies in, by a short path if we are in it."""
    if NOTEBOOKS.parent == PACKAGE:
        mend = "Give --out" if command == "build" else f"In one, run `python -m psq {command}`"
        raise BuildError(f"psq {command} needs a clone, and this psq is an installed copy. {mend}.")
    return Path() if NOTEBOOKS.parent == Path.cwd().resolve() else NOTEBOOKS.parent


def listed(folder: Path = NOTEBOOKS) -> dict[Path, dict[str, Any]]:
    """Return the notebooks that lessons.yml lists, in order, each with its own values."""
    lines = listing.lines(folder / "lessons.yml")
    return {folder / f"{name}.ipynb": values for name, values, _ in lines}


def lessons(folder: Path = NOTEBOOKS) -> dict[Path, dict[str, Any]]:
    """Return those of them that are our lessons, and not a reader's own."""
    return {path: values for path, values in listed(folder).items() if path.stem in OURS}


def others() -> list[Path]:
    """Return the notebooks that a reader has put among the lessons, and has not listed."""
    return sorted(set(NOTEBOOKS.glob("[!.]*.ipynb")) - set(listed()))


def cells_digest(content: bytes) -> str:
    """Return a digest of the kind and text of each cell, which a run does not change."""
    try:
        cells = [(x["cell_type"], "".join(x["source"])) for x in json.loads(content)["cells"]]
        return digest(json.dumps(cells).encode())
    except (ValueError, KeyError, TypeError):
        return digest(content)


def versions() -> dict[str, str]:
    """Return the versions of everything that shapes a result."""
    libraries = {name: metadata.version(name) for name in LIBRARIES}
    return {"python": platform.python_version(), "psq": psq.__version__} | libraries


def _visible(folder: Path, pattern: str) -> list[Path]:
    """Return the files that match. Caches, and the hidden files of editors, are left out."""
    return [
        file
        for file in sorted(folder.glob(pattern))
        if file.is_file()
        and not any(x.startswith((".", "__pycache__")) for x in file.relative_to(folder).parts)
    ]


def package() -> dict[str, str]:
    """Return the fingerprint of each file of psq, and of a reader's modules that it imports."""
    files = {x.relative_to(PACKAGE).as_posix(): x.read_bytes() for x in _visible(PACKAGE, "**/*")}
    core = b"\n".join(content for name, content in files.items() if re.fullmatch(r"\w+\.py", name))
    return {x: digest(y) for x, y in files.items()} | readers_modules(core.decode(errors="replace"))


def _imported(code: str) -> set[str]:
    """Return every word that may name a module, on the lines that speak of importing."""
    lines = " ".join(line for line in code.splitlines() if "import" in line)
    return set(re.findall(r"(?<![\w.])\w+", lines)) - {"psq", "build"}


def readers_modules(code: str) -> dict[str, str]:
    """Return the fingerprint of each module of a reader's that the code may reach by imports.

    Those lie beside the notebooks, or in the clone's root.
    """
    found: dict[str, str] = {}
    todo = [code]
    while todo:
        for name, folder in product(_imported(todo.pop()), [NOTEBOOKS, NOTEBOOKS.parent]):
            for file in _visible(folder, f"{name}.py") + _visible(folder, f"{name}/**/*.py"):
                key = file.relative_to(NOTEBOOKS.parent).as_posix()
                if key not in found:
                    found[key] = digest(file.read_bytes())
                    todo.append(file.read_text(encoding="utf-8", errors="replace"))
    return dict(sorted(found.items()))
