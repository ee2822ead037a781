"""Which files in figures/ a lesson's cell saves, and what to call them."""

import ast
import re
from pathlib import Path

from docs.site.book import FORMATS
from psq.build.parameters import statements

NUMBERED = re.compile(r"(?:^|-)(fig|table)(\d+)$")
# A folded cell's first line, such as "# Draw the break-even wage, and save its numbers".
SUBJECT = re.compile(r"# *(?:Draw|Lay out|Save|Show) (?!it\b)(.+?)(?:,? and save\b.*)?\.?$", re.M)


def _text(node: ast.expr, values: dict[str, str]) -> str:
    """Return the text that an expression stands for, with a ? for each part that is not known."""
    match node:
        case ast.Constant(value=str(text)):
            return text
        case ast.Name(id=name):
            return values.get(name, "?")
        case ast.FormattedValue(value=inner):
            return _text(inner, values)
        case ast.JoinedStr(values=parts):
            return "".join(_text(part, values) for part in parts)
    return "?"


def saved_files(code: str, values: dict[str, str], figures: Path) -> dict[str, list[Path]]:
    """Return the files that calls with `figures_dir` name, by their stem, in the calls' order.

    A name may be made of the lesson's parameters, whose `values` are given.
    """
    if "figures_dir" not in code:
        return {}
    calls = [node for x in statements(code) for node in ast.walk(x) if isinstance(node, ast.Call)]
    names = [
        _text(argument, values)
        for call in sorted(calls, key=lambda call: call.lineno)
        if "figures_dir" in ast.unparse(call)
        for argument in [*call.args, *(keyword.value for keyword in call.keywords)]
    ]
    there = [path for kind in FORMATS for path in figures.glob(f"*{kind}")]
    stems = [path.stem for name in names for path in there if name in (path.stem, path.name)]
    return {stem: [path for path in there if path.stem == stem] for stem in stems}


def title(stem: str, code: str, heading: str) -> str:
    """Return what a saved table or figure is, in words, such as "Fig. 2: the cost curves".

    They come from its cell's first comment or, if that says too little, from the heading above.
    """
    subject = SUBJECT.match(code)
    words = subject[1] if subject else heading
    numbered = NUMBERED.search(stem)
    if not numbered:
        return words[:1].upper() + words[1:]
    label = f"{'Fig.' if numbered[1] == 'fig' else 'Table'} {numbered[2]}"
    if words == label or (label not in words and re.search(r"(Fig|Table)s?\.? \d", words)):
        words = heading  # the comment gives only the number, or speaks of other numbers too
    if label in words:
        return words[:1].upper() + words[1:]
    return f"{label}: {words[:1].lower()}{words[1:]}"
