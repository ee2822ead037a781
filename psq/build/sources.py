"""Where the notebooks are, and what each one's results depend on."""

import hashlib
import json
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psq

PACKAGE = Path(psq.__file__).resolve().parent
# A wheel holds the notebooks inside the package; a checkout, beside it.
NOTEBOOKS = PACKAGE / "notebooks"
if not NOTEBOOKS.exists():
    NOTEBOOKS = PACKAGE.parent / "notebooks"
SCENARIO_NOTEBOOKS = ("03", "04", "05")
LIBRARIES = ("numpy", "scipy", "matplotlib", "pillow", "ipywidgets", "ipykernel", "papermill")
# Patterns, since a notebook's magics are not Python, and parsing it all would be slower.
_IMPORT = re.compile(r"^[ \t]*import (.*)", re.MULTILINE)
_FROM = re.compile(r"^[ \t]*from (psq(?:\.\w+)*) import (\([^)]*|.*)", re.MULTILINE)


def notebooks(*, scenario: bool) -> list[Path]:
    """Return the numbered notebooks in order: all of them, or those that a scenario runs."""
    found = sorted(NOTEBOOKS.glob("[0-9][0-9]-*.ipynb"))
    found = [path for path in found if "-Copy" not in path.stem]  # JupyterLab's duplicates
    return [path for path in found if not scenario or path.name[:2] in SCENARIO_NOTEBOOKS]


def digest(content: bytes) -> str:
    """Return a file's fingerprint."""
    return hashlib.sha256(content).hexdigest()


def cells(path: Path) -> list[tuple[str, str]] | None:
    """Return the kind and text of each cell, which running a notebook does not change."""
    try:
        found = json.loads(path.read_bytes())["cells"]
        return [(cell["cell_type"], "".join(cell["source"])) for cell in found]
    except (OSError, ValueError, KeyError, TypeError):
        return None


def versions() -> dict[str, str]:
    """Return the versions of everything that shapes a result."""
    libraries = {name: metadata.version(name) for name in LIBRARIES}
    return {"python": platform.python_version(), "psq": psq.__version__} | libraries


@cache
def _imports(code: str) -> frozenset[Path]:
    """Return psq's files that the code imports directly."""
    modules = re.findall(r"\bpsq(?:\.\w+)*", " ".join(_IMPORT.findall(code)))
    for package, members in _FROM.findall(code):
        modules += [f"{package}.{member}" for member in re.findall(r"[\w*]+", members)]
    names = [module.split(".") for module in modules]
    stems = {PACKAGE.joinpath(*name[1:k]) for name in names for k in range(1, len(name) + 1)}
    files = (file for stem in stems for file in (stem / "__init__.py", stem.with_suffix(".py")))
    return frozenset(file for file in files if file.is_file())


def _helpers(notebook: Path) -> set[Path]:
    """Return the files of psq that a notebook needs, and those that run it."""
    code = [text for kind, text in cells(notebook) or [] if kind == "code"]
    needed = set(PACKAGE.glob("build/*.py"))
    todo = {file for text in code for file in _imports(text)}
    while todo:
        needed |= todo
        todo = {file for path in todo for file in _imports(path.read_text("utf-8"))} - needed
    data = [*PACKAGE.rglob("*.csv"), *PACKAGE.rglob("*.mplstyle")]
    return needed | {file for file in data if file.with_name("__init__.py") in needed}


def fingerprint(notebook: Path, settings: dict[str, Any]) -> str:
    """Return a text that changes when a notebook, its helpers or the settings do."""
    files = [notebook, *sorted(_helpers(notebook))]
    stamps = [(file.stat().st_mtime_ns, digest(file.read_bytes())) for file in files]
    return digest(json.dumps([stamps, settings]).encode())
