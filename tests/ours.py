"""The files of psq/ that are ours, which `make test` gives to ruff and mypy.

A module of a reader's own, such as psq/mycost.py, is neither on the map nor imported by ours.
"""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def path_of(module):
    place = ROOT.joinpath(*module.split("."))
    return place / "__init__.py" if place.is_dir() else place.with_suffix(".py")


def imported_by(module):
    """Yield the modules of psq that one imports when it runs, in a function or at its top."""
    tree = ast.parse(path_of(module).read_text(encoding="utf-8"))
    runs = [
        x for x in tree.body if not (isinstance(x, ast.If) and "TYPE_CHECKING" in ast.dump(x.test))
    ]
    for node in (node for statement in runs for node in ast.walk(statement)):
        if isinstance(node, ast.Import):
            yield from (name.name for name in node.names if name.name.startswith("psq"))
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("psq"):
            for name in node.names:
                inner = f"{node.module}.{name.name}"
                yield inner if path_of(inner).exists() else node.module


def reached_from(*modules):
    reached = list(modules)
    for known in reached:
        reached += sorted(set(imported_by(known)) - set(reached))
    return reached


def mapped():
    """Return the parts that psq/README.md names."""
    names = re.findall(r"`(\w+)/?`", (ROOT / "psq" / "README.md").read_text(encoding="utf-8"))
    return {name for name in names if path_of(f"psq.{name}").exists()}


def files():
    """Return those parts, what our lessons and scripts import, and all that those reach."""
    lessons = (ROOT / "psq" / "build" / "ours.txt").read_text(encoding="utf-8").split()
    users = [
        ROOT / "Makefile",
        ROOT / "examples" / "homework.py",
        *(ROOT / "notebooks" / f"{name}.ipynb" for name in lessons),
    ]
    text = "".join(path.read_text(encoding="utf-8") for path in users if path.exists())
    named = re.findall(r"(?:from|RUN\)) (psq[\w.]+)", text)
    roots = {"psq", "psq.__main__", *named, *(f"psq.{name}" for name in mapped())}
    reached = reached_from(*(root for root in roots if path_of(root).exists()))
    packages = {module.rpartition(".")[0] or module for module in reached}
    return sorted(path_of(module).relative_to(ROOT).as_posix() for module in {*reached, *packages})


if __name__ == "__main__":
    print(*files())
