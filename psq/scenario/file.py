"""Reading a scenario file, as people save one, and `--set` overrides."""

import difflib
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from psq.checks import shown
from psq.scenario import ALL_KEYS, Scenario, read_inputs
from psq.spelling import as_numbers
from psq.spelling.money import CURRENCY

MAX_BYTES = 65_536
LONGEST_BARE_PERIOD = 4  # hours. A longer period with no unit may have been meant in minutes.
NOT_UTF8 = "this is not UTF-8 text: save it as UTF-8, which in Excel is 'CSV UTF-8'"

Entry = tuple[str, str, str | list[str]]  # where it stands, its key, and its value as text

_GREEK = str.maketrans(
    {"λ": "lam", "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "κ": "kappa"}
)
_NAMES = {key.replace("_", ""): key for key in ALL_KEYS} | {"lambda": "lam"}
_PLAIN = re.compile(r"tag:yaml\.org,2002:(str|int|float|null|bool|timestamp|value|merge)")
_ASSIGNMENT = re.compile(r"^([ \t]*[^\W\d][\w \t-]*+)(?:=|:(?=\S))([^#\n]*)", re.MULTILINE)
_FIGURES_DIR = re.compile(r"^[ \t]*figures_dir[ \t]*[=:].*", re.MULTILINE)
_AFTER_THE_KEY = re.compile(r"^\s*:(\s*?[|>][+-]?)?([ \t]*(#.*)?\n)?")
_INDENT = re.compile(r"^(([ \t]*(#.*)?\n)*)\t")  # the first tab before a row is no empty cell
_SPACE = "[\xa0\u2009\u202f\u3000]"


def text_of(raw: bytes) -> str:
    """Return a file's text, with plain spaces and line ends. What is not Unicode becomes U+FFFD."""
    text = raw.decode(json.detect_encoding(raw), errors="replace")
    text = re.sub("[\ufeff\u200b\x1a]", "", re.sub("\r\n?", "\n", text))  # marks that no one sees
    return re.sub(rf"(?<!\d){_SPACE}|{_SPACE}(?!\d)", " ", text)  # 1 200 keeps its own


def _as_yaml(text: str) -> str:
    """Return the same lines, with `lam:7` and a notebook's `lam = 7` written as `lam: 7`."""
    return _ASSIGNMENT.sub(r"\1: \2 ", _FIGURES_DIR.sub("", text))


def _is_plain(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and bool(_PLAIN.fullmatch(node.tag))


def _row(key: yaml.Node, node: yaml.Node, text: str) -> str | list[str] | None:
    """Return a list's items, or a row as it was typed: YAML would split [3,9; 9,2] at commas."""
    if isinstance(node, yaml.SequenceNode):
        if not all(map(_is_plain, node.value)):
            return None
        if not node.flow_style:
            return [item.value for item in node.value]
    elif not _is_plain(node):
        return None
    # YAML's value starts at the first number, but the gap before it may hold empty cells.
    typed = _AFTER_THE_KEY.sub("", text[key.end_mark.index : node.end_mark.index])
    return _INDENT.sub(r"\1", typed)


def _entries(path: Path) -> Iterator[Entry]:
    """Yield the file's lines as text. YAML builds no value, so it turns none into another."""
    form = "write one `key: number` on each line"
    with path.open("rb") as file:
        raw = file.read(MAX_BYTES + 1)
    if len(raw) > MAX_BYTES:
        raise ValueError(f"{path}: too large to be a scenario, which is at most {MAX_BYTES} bytes")
    typed = text_of(raw)
    text = _as_yaml(typed)
    try:
        root = yaml.compose(text.replace("\t", " "), yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark if "simple key" in str(error.context) else error.problem_mark
        number = mark.line if mark else 0
        line = "".join(typed.splitlines()[number : number + 1])
        if "\ufffd" in line.partition("#")[0]:
            form = NOT_UTF8
        elif line[:1].isdigit():
            form = "for a column of arrivals, keep the counts alone and indent each line"
        raise ValueError(f"{path}, line {number + 1}: cannot read {shown(line)}; {form}") from None
    except yaml.YAMLError:
        raise ValueError(f"{path}: {NOT_UTF8}") from None
    except RecursionError:
        raise ValueError(f"{path}: its brackets are nested too deep; {form}") from None
    if root is None or (root.value == "" and root.tag.endswith(":null")):
        raise ValueError(f"{path} is empty: {form}. For the paper's own shop, give no scenario.")
    if not isinstance(root, yaml.MappingNode):
        found = shown(root.value) if isinstance(root.value, str) else "a list"
        raise ValueError(f"{path}: found {found}; {form}")
    for key, value in root.value:
        where = f"{path}, line {key.start_mark.line + 1}"
        if not isinstance(key, yaml.ScalarNode):
            raise ValueError(f"{where}: a key must be a name; {form}")
        if key_named(key.value) == "arrivals":
            if (row := _row(key, value, text)) is None:
                raise ValueError(f"{where}: arrivals must hold plain numbers, such as [3.9, 9.2]")
            yield where, key.value, row
        elif not _is_plain(value) and key_named(key.value):
            raise ValueError(f"{where}: {shown(key.value)} must hold one plain number; {form}")
        elif key.value != "figures_dir":
            yield where, key.value, value.value


def _overrides(settings: Sequence[str]) -> Iterator[Entry]:
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise ValueError(f"--set takes NAME=VALUE, such as lam=7, not {shown(setting)}")
        yield f"--set {shown(setting)}", key, value


def _folded(key: str) -> str:
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", key).casefold().translate(_GREEK))


def key_named(words: str) -> str | None:
    """Return the key that some words spell, as Kappa_1 and κ₁ spell kappa1."""
    return _NAMES.get(_folded(words))


def _require_a_unit(name: str, text: Any) -> None:
    is_bare = name == "period" and not re.search("[a-df-z]", text, re.IGNORECASE)  # 3e1 has none
    if is_bare and as_numbers(period=text)[0] > LONGEST_BARE_PERIOD:
        raise ValueError(
            f"period = {shown(text)} is ambiguous."
            f"\n  For minutes, write  period: {text.strip()} min"
            f"\n  For hours, write  period: {text.strip()} h"
        )


def _values(entries: Iterable[Entry]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    spelt: dict[str, str] = {}
    for where, key, text in entries:
        try:
            if "\ufffd" in f"{key}{text}":
                raise ValueError(NOT_UTF8)
            if not (name := key_named(key)):
                (near,) = difflib.get_close_matches(_folded(key), _NAMES, 1, cutoff=0)
                raise ValueError(
                    f"unknown key {shown(key)}. The nearest is {_NAMES[near]}, and "
                    "docs/scenarios.md#keys has them all."
                )
            if name in spelt:
                raise ValueError(f"{name} is given twice, as {spelt[name]} and as {shown(key)}")
            values[name], spelt[name] = text, shown(key)
            as_numbers(**values)  # checked here, where the line is known
            _require_a_unit(name, text)
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from None
    return values


def _require_own_prices(values: dict[str, Any]) -> None:
    """Refuse a currency unless c and d are both given. The paper's are in no currency."""
    named = [key for key, text in values.items() if CURRENCY.search(str(text))]
    for key in [key for key in "cd" if named and key not in values][:1]:
        what = {"c": "a customer's hour", "d": "a PS that is thrown away"}[key]
        papers = f"{getattr(Scenario.costs, key):g}"
        raise ValueError(
            f"{named[0]} names a currency, so give both c and d in it. Add a line `{key}: ...` for "
            f"the cost of {what}. If that really is the paper's {papers}, write `{key}: {papers}`."
        )


def load(path: Path | None, settings: Sequence[str] = ()) -> tuple[Scenario, dict[str, Any]]:
    """Return the paper's example, changed by a file and then by NAME=VALUE settings.

    Also return the `built_for` of its notebooks: the file's name, and the keys that were given.
    """
    values = _values(_entries(path) if path else []) | _values(_overrides(settings))
    try:
        if not values:
            raise ValueError("no key is set. For the paper's own shop, give no scenario.")
        _require_own_prices(values)
        scenario = read_inputs(values)
    except ValueError as error:
        sources = [*([str(path)] if path else []), *(["--set"] if settings else [])]
        raise ValueError(f"{' with '.join(sources)}: {error}") from None
    given = [key for key in ALL_KEYS if key in values]
    return scenario, {"file": path.name if path else None, "given": given}
