"""Which notebooks are the lessons, and what their results depend on."""

import hashlib
import json
import platform
import re
from importlib import metadata
from itertools import product
from pathlib import Path
from typing import Any

import yaml

import psq
from psq.build import BuildError

PACKAGE = Path(psq.__file__).resolve().parent
# A wheel holds the notebooks inside the package; a checkout, beside it.
NOTEBOOKS = PACKAGE / "notebooks"
if not NOTEBOOKS.exists():
    NOTEBOOKS = PACKAGE.parent / "notebooks"
OURS = Path(__file__).with_name("ours.txt").read_text(encoding="utf-8").split()
SCENARIO_NOTEBOOKS = ("03", "04", "05")
DAY_NOTEBOOK = "11"
WRITERS = {  # the results that can be built alone, and the number of the lesson that writes each
    "table1": "03",
    "table2": "04",
    "fig1": "01",
    "fig2": "03",
    "fig3": "03",
    "fig4": "04",
    "fig5": "05",
    "scorecard": "06",
    "plan": DAY_NOTEBOOK,
}
LIBRARIES = ("numpy", "scipy", "matplotlib", "pillow", "ipywidgets", "ipykernel", "papermill")


def listed(folder: Path = NOTEBOOKS) -> dict[Path, dict[str, Any]]:
    """Return the notebooks that lessons.yml lists, in order, each with its own values."""
    path = folder / "lessons.yml"
    try:
        lines = yaml.safe_load(path.read_bytes()).items()
        return {folder / f"{name}.ipynb": {**(values or {})} for name, values in lines}
    except (yaml.YAMLError, AttributeError, TypeError):
        raise BuildError(f"{path} must hold lines such as `01-model: {{n: 3}}`") from None


def lessons(folder: Path = NOTEBOOKS) -> dict[Path, dict[str, Any]]:
    """Return those of them that are our lessons, and not a reader's own."""
    return {path: values for path, values in listed(folder).items() if path.stem in OURS}


def others() -> list[Path]:
    """Return the notebooks that a reader has put among the lessons, and has not listed."""
    return sorted(set(NOTEBOOKS.glob("[!.]*.ipynb")) - set(listed()))


def digest(content: bytes) -> str:
    """Return a file's fingerprint."""
    return hashlib.sha256(content).hexdigest()


def cells(notebook: Path | bytes) -> list[tuple[str, str]] | None:
    """Return the kind and text of each cell, which running a notebook does not change."""
    try:
        found = json.loads(notebook.read_bytes() if isinstance(notebook, Path) else notebook)
        return [(cell["cell_type"], "".join(cell["source"])) for cell in found["cells"]]
    except (OSError, ValueError, KeyError, TypeError):
        return None


def versions() -> dict[str, str]:
    """Return the versions of everything that shapes a result."""
    libraries = {name: metadata.version(name) for name in LIBRARIES}
    return {"python": platform.python_version(), "psq": psq.__version__} | libraries


def package() -> dict[str, str]:
    """Return the fingerprint of each file of psq. Caches and hidden files are none of it."""
    files = {file.relative_to(PACKAGE): file for file in sorted(PACKAGE.rglob("*"))}
    return {
        name.as_posix(): digest(file.read_bytes())
        for name, file in files.items()
        if file.is_file() and not any(p.startswith((".", "__pycache__")) for p in name.parts)
    }


def package_code() -> str:
    """Return psq's own code, which a reader may have made import a module of theirs."""
    return "\n".join(file.read_text(encoding="utf-8") for file in PACKAGE.glob("*.py"))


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
            for file in [*folder.glob(f"{name}.py"), *folder.glob(f"{name}/**/*.py")]:
                key = file.relative_to(NOTEBOOKS.parent).as_posix()
                if key not in found:
                    found[key] = digest(file.read_bytes())
                    todo.append(file.read_text(encoding="utf-8", errors="replace"))
    return dict(sorted(found.items()))
