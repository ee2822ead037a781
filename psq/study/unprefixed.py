"""Finding `lam` where `p.lam` was meant. The notebook's own `lam` is the same in every cell."""

import dis
from collections.abc import Collection, Iterable, Iterator
from types import CodeType, FunctionType


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Yield those of a function, with its comprehensions and the functions inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def refuse_unprefixed(functions: Iterable[object], changing: Collection[str]) -> None:
    """Refuse a function, or a helper from its notebook, that takes a changing name for a global."""
    found = [function for function in functions if isinstance(function, FunctionType)]
    for function in found:  # the list grows meanwhile
        for step in _instructions(function.__code__):
            if step.opname != "LOAD_GLOBAL" or step.argval not in function.__globals__:
                continue
            name, value = step.argval, function.__globals__[step.argval]
            if name in changing and not callable(value):
                raise ValueError(
                    f"{function.__name__} reads the notebook's own {name}, which stays fixed while "
                    f"p.{name} changes. Write p.{name}. If you do mean the fixed value, copy it to "
                    "another name, and use that."
                )
            is_helper = (
                isinstance(value, FunctionType) and value.__globals__ is function.__globals__
            )
            if is_helper and value not in found:
                found.append(value)
