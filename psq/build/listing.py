"""lessons.yml: the notebooks to build, each with its values as they were typed.

YAML 1.1 would read 1e-3 as text and 10:30 as 630. Here a value is a number if Python would read it
as one, and is otherwise text, but for true, false and null.
"""

import ast
import keyword
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from psq.build import BuildError
from psq.checks import shown

FORM = "write lines such as `mine: {lam: 9, name: mine}`, with a space after each colon"
_AS_TYPED = "!as-typed"
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_SWITCHES = {"yes": True, "on": True, "no": False, "off": False}


class Doubtful(str):
    """Text such as `no` or `007`, which may also mean `other`. The notebook's own value decides."""

    other: bool | int

    def __new__(cls, text: str, other: bool | int) -> "Doubtful":
        doubtful = super().__new__(cls, text)
        doubtful.other = other
        return doubtful


def _value(text: str) -> object:
    """Return what a value without quotes means."""
    word = text.lower()
    if word in _WORDS or text == "None":
        return _WORDS.get(word)
    if word in _SWITCHES:
        return Doubtful(text, _SWITCHES[word])
    if re.fullmatch(r"[+-]?0[0-9]+", text):
        return Doubtful(text, int(text))
    if re.fullmatch(r"[+-]?\.(inf|nan)", word):
        return float(word.replace(".", ""))
    with suppress(ValueError, SyntaxError):
        if re.fullmatch(r"[+-]?[0-9.][\w.+-]*", text) and type(x := ast.literal_eval(text)) in (
            int,
            float,
        ):
            return x
    return text


class _Loader(yaml.SafeLoader):
    def resolve(self, kind: type, value: Any, implicit: Any) -> Any:
        if kind is yaml.ScalarNode and implicit[0] and value != "<<":  # it has no quotes
            return _AS_TYPED
        return super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]


_Loader.add_constructor(_AS_TYPED, lambda _, node: _value(node.value))


def _refusal(path: Path, line: int, why: str) -> BuildError:
    return BuildError(f"{path}, line {line + 1}: {why}")


def _pairs(path: Path, loader: _Loader, node: yaml.Node | None) -> list[tuple[Any, Any]]:
    """Return the keys and values of a mapping. Nothing at all is an empty one."""
    if node is None or (node.tag == _AS_TYPED and _value(node.value) is None):
        return []
    if isinstance(node, yaml.MappingNode):
        loader.flatten_mapping(node)
        if all(isinstance(key, yaml.ScalarNode) for key, _ in node.value):
            return list(node.value)
    found = shown(node.value) if isinstance(node.value, str) else "a list"
    raise _refusal(path, node.start_mark.line, f"found {found}; {FORM}")


def _values(path: Path, loader: _Loader, node: yaml.Node) -> dict[str, Any]:
    values = {}
    for key, value in _pairs(path, loader, node):
        name = key.value
        if not name.isidentifier() or keyword.iskeyword(name):
            mend = FORM
            if name == "lambda":
                mend = "λ is called lam"
            elif name[:1].isdigit():
                mend = "a comma ends a value here, so write 0.25 for 0,25, and a list in [brackets]"
            raise _refusal(
                path, key.start_mark.line, f"{shown(name)} is no parameter's name; {mend}"
            )
        values[name] = loader.construct_object(value, deep=True)
    return values


def read(path: Path) -> dict[str, dict[str, Any]]:
    """Return the values of each listed notebook, by its name. Of two lines, the last counts."""
    raw = path.read_bytes()
    try:
        loader = _Loader(raw)
        lines = _pairs(path, loader, loader.get_single_node())
        return {key.value.removesuffix(".ipynb"): _values(path, loader, x) for key, x in lines}
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        if "block mapping" in str(error.context):  # that begins at the top of the file
            mark = error.problem_mark
        raise _refusal(path, mark.line if mark else 0, f"{error.problem}; {FORM}") from None
    except yaml.YAMLError:
        why = "it is not UTF-8: save it as that, in an editor."
        raise BuildError(f"{path} cannot be read: {why}") from None


def with_line(path: Path, name: str) -> bytes:
    """Return the file's content with a notebook listed at its end, in the file's own encoding."""
    raw = path.read_bytes()
    if name in read(path):
        return raw
    encoding = _Loader(raw).encoding or "utf-8"
    text = raw.decode(encoding)
    end = "\r\n" if "\r\n" in text else "\n"
    last = re.findall(r"(?m)^( *)[^\s#]", text)
    indent = min(last, default="")
    gap = "" if text.endswith("\n") or not text else end
    content = f"{text}{gap}{indent}{name}: {{}}{end}".encode(encoding)
    try:
        yaml.compose(content, _Loader)
    except yaml.YAMLError:
        raise BuildError(f"{path} is not a plain list of lines, so none can be added") from None
    return content
