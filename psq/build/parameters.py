"""A notebook's `parameters` cell: giving it values, in place."""

import ast
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any


def _literal(value: Any) -> str:
    """Return a value as a person would type it in Python."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    return json.dumps(value) if isinstance(value, str) else repr(value).removesuffix(".0")


def _holds(node: ast.expr, value: Any) -> bool:
    with suppress(ValueError, TypeError):
        return _literal(ast.literal_eval(node)) == _literal(value)
    return False


def declared(source: str) -> set[str]:
    """Return the names that a cell sets with plain lines such as `lam = 7`."""
    try:
        lines = ast.parse(source).body
    except SyntaxError:  # IPython's own syntax, or a fault that running the cell will report
        return set()
    plain = (line.targets for line in lines if isinstance(line, ast.Assign))
    return {name.id for names in plain for name in names if isinstance(name, ast.Name)}


def assign(source: str, values: Mapping[str, Any]) -> tuple[str, dict[str, str]]:
    """Return the cell with these values for the names that it declares, and its comments.

    Also return what was typed for each name whose value was another.
    """
    text, typed = source.encode(), {}  # ast counts columns in bytes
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
