"""Reading a scenario file, as people save one, and `--set` overrides."""

import difflib
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import yaml

from psq.checks import shown
from psq.origin import Origin
from psq.scenario import ALL_KEYS, Scenario, read_inputs
from psq.scenario.text_file import read_text
from psq.spelling import as_numbers, parse_value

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
_SEVERAL = re.compile(r"[\[({]|\d,?[;\s]+\d|,\d+,")  # but 2,0 is one number
_STAFF = "Changing staff is not modelled: servers is one number, for the whole day."
_NOT_MODELLED = {  # by what an unknown key holds
    "staff|shift|rota|roster|^servers.{3}": _STAFF,
    "batch|tray|lotsize": "Batches are not modelled: PSs are made one at a time.",
    "(open|initial|start|morning).*(stock|inventory)|^(stock|inventory)($|.*(open|start))": (
        "A stock at opening is not modelled: a day starts with an empty shelf."
    ),
    "target|servicelevel|^sla$|maxwait|promise": (
        "A service target is not modelled: c puts a price on the customers' time."
    ),
}
_OF_A_SIZE = "fridge(?!.*(cost|price))|shelf(?!l|t)|capacity|^size|places|maxstock|stockmax"
_FRIDGE_SIZE = "The most PSs that your fridge holds is fridge_size."
_WAY_ROUND = 'For a way round, see "What is not modelled" in docs/day.md.'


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
    typed = read_text(path)
    text = _as_yaml(typed)
    try:
        root = yaml.compose(text.replace("\t", " "), yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark if "simple key" in str(error.context) else error.problem_mark
        number = mark.line if mark else 0
        line = "".join(typed.splitlines()[number : number + 1])
        if line[:1].isdigit():
            form = "for a column of arrivals, keep the counts alone and indent each line"
        raise ValueError(f"{path}, line {number + 1}: cannot read {shown(line)}; {form}") from None
    except (yaml.YAMLError, RecursionError):
        raise ValueError(f"{path}: not a text file of keys and numbers; {form}") from None
    if root is None or (root.value == "" and root.tag.endswith(":null")):
        return
    if not isinstance(root, yaml.MappingNode):
        found = shown(root.value) if isinstance(root.value, str) else "a list"
        raise ValueError(f"{path}: found {found}; {form}")
    for key, value in root.value:
        where = f"{path}, line {key.start_mark.line + 1}"
        if not isinstance(key, yaml.ScalarNode):
            raise ValueError(f"{where}: a key must be a name; {form}")
        if _folded(key.value) == "arrivals":
            if (row := _row(key, value, text)) is None:
                raise ValueError(f"{where}: arrivals must hold plain numbers, such as [3.9, 9.2]")
            yield where, key.value, row
        elif _folded(key.value) == "servers" and not isinstance(value, yaml.ScalarNode):
            raise ValueError(f"{where}: {_STAFF} {_WAY_ROUND}")
        elif not _is_plain(value) and not _not_modelled(key.value):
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


def _not_modelled(key: str) -> str | None:
    """Return what to say of a key that asks for more than the model has."""
    found = (why for words, why in _NOT_MODELLED.items() if re.search(words, _folded(key)))
    return next(found, None)


def _name(key: str) -> str:
    """Return the field that a key spells."""
    plain = _folded(key)
    if plain in _NAMES:
        return _NAMES[plain]
    if plain == "n":
        hint = f"The build finds the best n. {_FRIDGE_SIZE} n_max sizes the tables."
    elif plain == "figuresdir":
        hint = "The build writes its figures under --out."
    elif why := _not_modelled(key):
        hint = f"{why} {_WAY_ROUND}"
    elif re.search(_OF_A_SIZE, plain):
        hint = f"{_FRIDGE_SIZE} How long they keep is shelf_life, or theta."
    elif near := difflib.get_close_matches(plain, _NAMES, 1, 0.5):
        hint = f"Did you mean {_NAMES[near[0]]}?"
    else:
        hint = f"The keys are {', '.join(ALL_KEYS)}."
    raise ValueError(f"unknown key {shown(key)}. {hint}")


def _values(entries: Iterable[Entry]) -> dict[str, object]:
    values: dict[str, object] = {}
    spelt: dict[str, str] = {}
    for where, key, text in entries:
        try:
            name = _name(key)
            if name in spelt:
                raise ValueError(f"{name} is given twice, as {spelt[name]} and as {shown(key)}")
            if name == "servers" and _SEVERAL.search(str(text)):
                raise ValueError(f"{_STAFF} {_WAY_ROUND}")
            values[name] = text
            spelt[name] = shown(key)
            with warnings.catch_warnings(action="ignore"):  # the build says them in its own way
                as_numbers(**values)  # checked here, where the line is known
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from None
    return values


def _origin(path: Path | None, typed: dict[str, object], scenario: Scenario) -> Origin:
    has_unit = re.search("[a-df-z]", str(typed.get("period")), re.IGNORECASE)  # 3e1 has none
    warning = getattr(parse_value("arrivals", typed.get("arrivals")), "warning", "")
    return Origin(
        file=path.name if path else None,
        given=tuple(key for key in ALL_KEYS if key in typed),
        bare_period="period" in typed and not has_unit,
        mean_rate=scenario.shop.lam if scenario.arrivals and "lam" not in typed else None,
        n_max=scenario.n_max if "n_max" in typed else None,
        doubted=tuple(scenario.arrivals or ()) if warning else (),
        warning=warning,
    )


def load(path: Path | None, settings: Sequence[str] = ()) -> tuple[Scenario, Origin]:
    """Return the paper's example, changed by a file and then by NAME=VALUE settings; and how."""
    values = _values(_entries(path) if path else [])
    if path and not values:
        print(f"psq: {path} sets no key, so it is the paper's shop", file=sys.stderr)
    values |= _values(_overrides(settings))
    try:
        scenario = read_inputs(values)
    except ValueError as error:
        sources = [str(path)] if path else []
        if settings:
            sources.append("--set")
        raise ValueError(f"{' with '.join(sources)}: {error}") from None
    return scenario, _origin(path, values, scenario)
