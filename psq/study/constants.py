"""The notebook's own variables that a reader's functions use. A study relies on them not moving."""

import dis
from collections.abc import Collection, Iterable, Iterator
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from psq.checks import shown


class Constant(NamedTuple):
    """A global variable, with the value that it had when it was noted."""

    reader: FunctionType
    name: str
    value: Any


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Yield those of a function, with its comprehensions and the functions inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def read_by(functions: Iterable[object]) -> Iterator[Constant]:
    """Yield each variable that some functions read, or their helpers from the same notebook."""
    found = [function for function in functions if isinstance(function, FunctionType)]
    for function in found:  # the list grows meanwhile
        steps = list(_instructions(function.__code__))
        counters = {step.argval for step in steps if step.opname == "STORE_GLOBAL"}
        names = [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]
        for name in (x for x in names if x in function.__globals__ and x not in counters):
            value = function.__globals__[name]
            if not callable(value):
                yield Constant(function, name, value)
            elif getattr(value, "__globals__", None) is function.__globals__ and value not in found:
                found.append(value)


def require_fixed(constants: Iterable[Constant], changing: Collection[str]) -> None:
    """Refuse a constant that has changed, or a bare `lam` where a changing `p.lam` was meant."""
    for reader, name, value in constants:
        if name in changing:
            raise ValueError(
                f"{reader.__name__} reads the notebook's own {name}, which stays fixed while "
                f"p.{name} changes. Write p.{name}. If you do mean the fixed value, copy it to "
                "another name, and use that."
            )
        now = reader.__globals__.get(name)
        if now is not value and not np.array_equal(np.array(now, object), np.array(value, object)):
            raise ValueError(
                f"{reader.__name__} reads {name}, which was {shown(value)} when the Study was "
                f"made, and is now {shown(now)}. If a later cell uses that name too, give yours "
                "another. If you meant the change, run the Study's cell again."
            )
