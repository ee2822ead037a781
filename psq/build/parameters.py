"""A notebook's `parameters` cell: reading it, giving it values, and checking that they last."""

import ast
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from psq.build import BuildError
from psq.checks import shown
from psq.spelling import as_numbers
from psq.spelling.writing import literal


def statements(source: str) -> list[ast.stmt]:
    """Return a cell's statements. IPython's own commands are not Python, and are passed over."""
    return ast.parse(re.sub(r"(?m)^([ \t]*)[%!]", r"\1pass #", source)).body


def names_in(node: ast.AST, use: type) -> set[str]:
    """Return the variables that some code sets (`ast.Store`) or reads (`ast.Load`)."""
    return {x.id for x in ast.walk(node) if isinstance(x, ast.Name) and isinstance(x.ctx, use)}


def _assigned(line: ast.stmt) -> tuple[str, ast.expr | None]:
    match line:
        case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value) if value:
            return name, value
    return "", None


def declared(source: str) -> dict[str, Any]:
    """Return the names that a cell sets, each with its value if that is a plain one, or `...`."""
    found: dict[str, Any] = {}
    for line in statements(source):
        found |= dict.fromkeys(sorted(names_in(line, ast.Store)), ...)
        with suppress(ValueError, TypeError, SyntaxError):
            name, value = _assigned(line)
            found[name] = ast.literal_eval(value or "")
    return found


def assign(source: str, values: Mapping[str, Any]) -> tuple[str, dict[str, str]]:
    """Return the cell with these values for the names that it declares, and its comments.

    Also return what was typed for each name whose value was another.
    """
    text = source.encode()  # ast counts columns in bytes
    lines, own, typed = text.splitlines(keepends=True), declared(source), {}
    for line in reversed(statements(source)):
        name, old = _assigned(line)
        if old and name in values and literal(own[name]) != literal(values[name]):
            start = len(b"".join(lines[: old.lineno - 1])) + old.col_offset
            was = (ast.get_source_segment(source, old) or "").encode()
            text = text[:start] + literal(values[name]).encode() + text[start + len(was) :]
            typed[name] = " ".join(was.decode().split())
    return text.decode(), dict(reversed(typed.items()))


def _means(name: str, value: object, given: object) -> bool:
    with suppress(ValueError, TypeError):
        same = type(value) is type(given) and value == given
        return same or as_numbers(**{name: value}) == as_numbers(**{name: given})
    return False


def require_kept(given: Mapping[str, Any], variables: Mapping[str, Any]) -> None:
    """Refuse the variables that a lesson ends with, unless each parameter means what it did."""
    changes = [
        f"`{name}` from {literal(value)} to {shown(variables.get(name))}"
        for name, value in given.items()
        if not _means(name, variables.get(name), value)
    ]
    if changes:
        raise BuildError(
            f"changes {', and '.join(changes)}, after the build has set it. The results would "
            "not be this build's: give your variable another name, or work in a copy."
        )


def last_cell(given: Mapping[str, Any]) -> str:
    """Return the code that makes that check in the kernel."""
    values = literal(dict(given), exact=True)
    return f"from {__name__} import require_kept\nrequire_kept({values}, globals())"
