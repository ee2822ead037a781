"""A notebook's `parameters` cell: giving it values in place, and checking that they last."""

import ast
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from psq.build import BuildError
from psq.checks import shown
from psq.spelling import as_numbers


def _literal(value: Any) -> str:
    """Return a value as a person would type it in Python."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_literal(key)}: {_literal(x)}' for key, x in value.items())}}}"
    return json.dumps(value) if isinstance(value, str) else repr(value).removesuffix(".0")


def _holds(node: ast.expr, value: Any) -> bool:
    with suppress(ValueError, TypeError):
        return _literal(ast.literal_eval(node)) == _literal(value)
    return False


def declared(source: str) -> set[str]:
    """Return the names that a cell sets."""
    names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def assign(source: str, values: Mapping[str, Any]) -> tuple[str, dict[str, str]]:
    """Return the cell with these values for the names that it declares, and its comments.

    Also return what was typed for each name whose value was another.
    """
    text = source.encode()  # ast counts columns in bytes
    typed = {}
    lines = text.splitlines(keepends=True)
    for line in reversed(ast.parse(source).body):
        match line:
            case ast.Assign([ast.Name(name)], old) | ast.AnnAssign(ast.Name(name), _, old) if old:
                if name in values and not _holds(old, values[name]):
                    start = len(b"".join(lines[: old.lineno - 1])) + old.col_offset
                    was = (ast.get_source_segment(source, old) or "").encode()
                    new = _literal(values[name]).encode()
                    text = text[:start] + new + text[start + len(was) :]
                    typed[name] = " ".join(was.decode().split())
            case _:  # such as `lam += 1`, which a last line overrules
                for node in ast.walk(line):
                    match node:
                        case ast.Name(name, ast.Store()) if name in values:
                            text += f"\n{name} = {_literal(values[name])}".encode()
                            typed[name] = "..."
    return text.decode(), dict(reversed(typed.items()))


def overrides(source: str, values: Mapping[str, Any]) -> list[str]:
    """Return a line that sets each of the values, of any type, that a cell does not have."""
    with suppress(SyntaxError):  # a reader's cell may hold IPython's own commands
        kept = declared(source) - assign(source, values)[1].keys()
        values = {name: value for name, value in values.items() if name not in kept}
    if not values:
        return []
    from papermill.translators import PythonTranslator  # slow, and seldom needed

    return [f"{name} = {PythonTranslator.translate(value)}" for name, value in values.items()]


def _means(name: str, value: object, given: object) -> bool:
    with suppress(ValueError, TypeError):
        same = type(value) is type(given) and value == given
        return same or as_numbers(**{name: value}) == as_numbers(**{name: given})
    return False


def require_kept(given: Mapping[str, Any], variables: Mapping[str, Any]) -> None:
    """Refuse the variables that a lesson ends with, unless each parameter means what it did."""
    changes = [
        f"`{name}` from {_literal(value)} to {shown(variables.get(name))}"
        for name, value in given.items()
        if not _means(name, variables.get(name), value)
    ]
    if changes:
        raise BuildError(
            f"changes {', and '.join(changes)}, outside its `parameters` cell. The results would "
            "not be this build's: give your variable another name, or work in a copy."
        )


def last_cell(given: Mapping[str, Any]) -> str:
    """Return the code that makes that check in the kernel."""
    return f"from {__name__} import require_kept\nrequire_kept({dict(given)!r}, globals())"
