"""The values on a notebook's line of lessons.yml. Each reaches the notebook, or is refused."""

import ast
import difflib
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from psq.build.parameters import declared, names_in, statements
from psq.spelling.parameters import PARAMETERS

_SWITCHES = {"yes": True, "on": True, "no": False, "off": False}


def _settled(name: str, value: Any, own: Any) -> Any:
    """Return a value as the kind that the notebook's own is. The text `no` would count as true."""
    if isinstance(value, list):
        like = own[0] if isinstance(own, list | tuple) and own else ...
        return [_settled(name, item, like) for item in value]
    if not (isinstance(value, str) and isinstance(own, int | float)):
        return value
    if isinstance(own, bool) and value.lower() in _SWITCHES:
        return _SWITCHES[value.lower()]
    if re.fullmatch(r"0\d+", value):
        return int(value)
    if name in PARAMETERS:  # a set-up reads 4 min, or 1/4
        return value
    raise ValueError(f"gives {name} as the text {value!r}, where the notebook has {own}")


def _require_a_reader(name: str, own: Mapping[str, Any], others: Sequence[str]) -> None:
    """Refuse a name that is no parameter, unless the notebook reads it and never sets it."""
    is_read = False
    for source in others:
        with suppress(SyntaxError):
            if name in declared(source):
                raise ValueError(
                    f"gives {name}, but a cell that is not tagged `parameters` sets it"
                )
        is_read |= bool(re.search(rf"(?<![\w.]){name}\b", re.sub("#.*", "", source)))
    if not is_read:
        near = "".join(f" Did you mean {x}?" for x in difflib.get_close_matches(name, own, 1, 0))
        raise ValueError(f"gives {name}, which the notebook never uses.{near}")


def settle(values: Mapping[str, Any], parameters: str, others: Sequence[str]) -> dict[str, Any]:
    """Return a line's values for a notebook with this `parameters` cell, and these other cells."""
    own = declared(parameters)
    for name in values.keys() - own.keys():
        _require_a_reader(name, own, others)
    for line in statements(parameters):
        if used := sorted(names_in(line, ast.Load) & values.keys()):
            raise ValueError(
                f"gives {used[0]}, but `{ast.unparse(line)}` in the `parameters` cell would still "
                "use the old value. Move that line to the next cell."
            )
    return {name: _settled(name, value, own.get(name)) for name, value in values.items()}
