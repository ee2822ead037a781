"""lessons.yml: the notebooks to build, each with its values as they were typed.

YAML 1.1 would read 1e-3 as text and 10:30 as 630. Here a value is a number if Python would read it
as one, and is otherwise text, but for true, false and null.
"""

import ast
import json
import keyword
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from psq.build import BuildError
from psq.scenario.file import NOT_UTF8, text_of

FORM = "write lines such as `mine: {lam: 9, name: mine}`, with a space after each colon"
MAX_VALUES = 10_000  # in the whole file, with each alias written out
_WORDS = {"true": True, "false": False, "null": None, "none": None, "~": None, ".inf": float("inf")}


class _LineError(Exception):
    """Its arguments are a place in the file, and what is wrong there."""


def _scalar(node: yaml.Node) -> object:
    text = node.value
    if getattr(node, "style", None):  # it is in quotes
        return text
    if not text:
        raise _LineError(node.start_mark, "a value is missing. For none, write null")
    with suppress(ValueError, SyntaxError):
        if re.fullmatch(r"[+-]?[0-9.][\w.+-]*", text):
            return number if type(number := ast.literal_eval(text)) in (int, float) else text
    return _WORDS.get(text.lower(), text)


def _value(node: yaml.Node, budget: Iterator[int]) -> Any:
    if next(budget, None) is None:
        raise _LineError(node.start_mark, f"the file has over {MAX_VALUES:,} values")
    if isinstance(node, yaml.ScalarNode):
        return _scalar(node)
    if isinstance(node, yaml.SequenceNode):
        return [_value(item, budget) for item in node.value]
    found = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode) or (name := _scalar(key)) in found:
            why = f"the key {key.value!r:.40} is given twice, or is no name"
            raise _LineError(key.start_mark, why)
        if value.value == "" and not value.style and re.match(r"\d|\w+:", key.value):
            why = "a comma ends a value here, so write 0.25 for 0,25, and a list in [brackets]"
            raise _LineError(key.start_mark, FORM if ":" in key.value else why)
        found[name] = _value(value, budget)
    return found


def _lines(text: str) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Yield each notebook's name, its values, and its text in the file."""
    root, budget = yaml.compose(text, yaml.BaseLoader), iter(range(MAX_VALUES))
    if root and not isinstance(root, yaml.MappingNode):
        raise _LineError(root.start_mark, FORM)
    names = set()
    for key, node in root.value if root else []:
        values = {} if node.value == "" else _value(node, budget)
        values = {} if values is None else values
        if not (isinstance(key, yaml.ScalarNode) and isinstance(values, dict)):
            raise _LineError(key.start_mark, FORM)
        if (name := key.value.removesuffix(".ipynb")) in names:
            raise _LineError(key.start_mark, f"{name} is listed twice")
        names.add(name)
        for given in values:
            if not str(given).isidentifier() or keyword.iskeyword(str(given)):
                mend = "λ is called lam" if given == "lambda" else FORM
                raise _LineError(node.start_mark, f"{given!r} is no parameter's name; {mend}")
        yield name, values, text[key.start_mark.index : node.end_mark.index].rstrip()


def lines(path: Path) -> list[tuple[str, dict[str, Any], str]]:
    """Return each listed notebook's name, its values, and its text in the file."""
    try:
        found = list(_lines(text_of(path.read_bytes())))
    except yaml.MarkedYAMLError as error:
        mark, why = error.problem_mark, f"{error.problem}; {FORM}"
    except _LineError as error:
        mark, why = error.args
    except (yaml.YAMLError, RecursionError) as error:
        mark, why = None, NOT_UTF8 if isinstance(error, yaml.YAMLError) else "it is nested too deep"
    else:
        if "\ufffd" not in repr([(name, values) for name, values, _ in found]):
            return found
        mark, why = None, NOT_UTF8
    raise BuildError(f"{path}{f', line {mark.line + 1}' if mark else ''}: {why}")


def with_line(path: Path, name: str) -> bytes:
    """Return the file's content with a notebook listed at its end, in the file's own encoding."""
    raw = path.read_bytes()
    if name in (listed for listed, _, _ in lines(path)):
        return raw
    encoding = json.detect_encoding(raw)
    text = raw.decode(encoding, "surrogateescape")
    end = "\r\n" if "\r\n" in text else "\n"
    indent = min(re.findall(r"(?m)^( *)[^\s#]", text), default="")
    text += f"{'' if text.endswith(end) or not text else end}{indent}{name}: {{}}{end}"
    try:
        yaml.compose(text_of(text.encode(errors="replace")), yaml.BaseLoader)
    except yaml.YAMLError:
        raise BuildError(f"{path} is not a plain list of lines, so none can be added") from None
    return text.encode(encoding, "surrogateescape")
