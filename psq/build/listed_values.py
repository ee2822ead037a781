"""A line of lessons.yml, as a cell of a reader's notebook. Only what a build wrote is replaced."""

import ast
import difflib
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from psq.build.listing import Doubtful
from psq.spelling.parameters import PARAMETERS

TAG = "listed-values"
WROTE = "psq_wrote"  # in that cell's metadata: its text, as the build wrote it
COMMENT = "# From this notebook's line in lessons.yml. A build writes this cell afresh."


def _nodes(source: str) -> list[ast.AST]:
    """Return the parts of a cell. IPython's own commands are not Python, and are passed over."""
    try:
        return list(ast.walk(ast.parse(re.sub(r"(?m)^([ \t]*)[%!]", r"\1pass #", source))))
    except SyntaxError:
        return []


def _names(source: str, use: type) -> list[str]:
    return [x.id for x in _nodes(source) if isinstance(x, ast.Name) and isinstance(x.ctx, use)]


def defaults(source: str) -> dict[str, Any]:
    """Return the names that a cell sets, each with its value if that is a plain one."""
    found: dict[str, Any] = dict.fromkeys(_names(source, ast.Store), ...)
    for node in _nodes(source):
        match node:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                with suppress(ValueError, TypeError):
                    found[name] = ast.literal_eval(value or "")
    return found


def _settled(name: str, value: Any, default: Any, doubts: list[str]) -> Any:
    """Return a value as the kind that the notebook's own is, where its text could mean two."""
    if isinstance(value, list):
        like = default[0] if isinstance(default, list | tuple) and default else ...
        return [_settled(name, item, like, doubts) for item in value]
    if isinstance(value, dict):
        return {
            str(k) if isinstance(k, str) else k: _settled(name, x, ..., doubts)
            for k, x in value.items()
        }
    if isinstance(value, Doubtful):
        if isinstance(default, str):
            return str(value)
        if not isinstance(default, int | float):
            doubts.append(
                f"gives {name} as {value}, which is read as {value.other}: text needs quotes."
            )
        return value.other
    if isinstance(value, str) and type(default) in (int, float) and name not in PARAMETERS:
        doubts.append(f"gives {name} as the text {value!r}, where the notebook has {default}.")
    if value is None and default not in (None, ...):
        doubts.append(f"gives {name} no value, so it is None, where the notebook has {default!r}.")
    return value


def settle(
    values: Mapping[str, Any], declaring: str, code: str
) -> tuple[dict[str, Any], list[str]]:
    """Return a line's values for a notebook, and each doubt about them.

    `declaring` is the text of its `parameters` cell, and `code` that of all its cells.
    """
    own = defaults(declaring)
    doubts: list[str] = []
    settled = {name: _settled(name, x, own.get(name, ...), doubts) for name, x in values.items()}
    return settled, [*doubts, *unknown(values, own, code)]


def _is_used(name: str, code: str) -> bool:
    """Return whether code may read a variable. `p.n` and a key "n" are not the variable `n`."""
    if not _nodes(code):  # it is not all Python
        return bool(re.search(rf"\b{name}\b", re.sub("#.*", "", code)))
    indirectly = rf"(?m)^(\s*[%!]|(?=.*\b(globals|locals|vars|dir)\(\))).*\b{name}\b"
    return name in _names(code, ast.Load) or bool(re.search(indirectly, code))


def unknown(values: Mapping[str, Any], own: Mapping[str, Any], code: str) -> Iterator[str]:
    """Yield a doubt for each name that is no parameter, unless the notebook waits for it."""
    for name in values:
        if name in own:
            continue
        if re.search(rf"(?m)^{name} *=(?!=)", code):
            yield f"gives {name}, but a cell that is not tagged `parameters` sets it too."
        elif not _is_used(name, code):
            nearest = difflib.get_close_matches(name, own, 1, 0)
            hint = f" Its nearest parameter is {nearest[0]}." if nearest else ""
            yield f"gives {name}, which the notebook never uses.{hint}"


class Parted(NamedTuple):
    """The lines of a cell that a build once wrote, by who wrote them."""

    builds: list[str]
    readers: list[str]
    overruled: list[str]  # the reader's too, but they set what lessons.yml sets


def part(cell: dict[str, Any], fresh: list[str], ruled: set[str]) -> Parted:
    """Part a cell's lines. A build would now write those in `fresh`, and sets the names `ruled`."""
    known = {COMMENT, *fresh, *cell["metadata"].get(WROTE, "").splitlines()}
    parted = Parted([], [], [])
    for line in cell["source"].splitlines():
        plain = [name for name, value in defaults(line).items() if value is not ...]
        if line.rstrip() in known:
            parted.builds.append(line.strip())
        elif len(plain) == 1 and plain[0] in ruled and ";" not in line:
            parted.overruled.append(line)
        else:
            parted.readers.append(line)
    return parted
