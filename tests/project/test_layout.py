"""What may import what. The core stands alone, and no import leads round in a circle."""

import ast
import re
from graphlib import TopologicalSorter

from docs.site.project import listed
from tests.conftest import ROOT

CORE = {"model", "checks", "blocks", "solver", "economics", "optimum"}
PAPER = {"solution", "sensitivity", "paper"}
MATHEMATICS = CORE | PAPER | {"chains", "beyond", "simulation", "day"}
MAY_IMPORT = {
    **dict.fromkeys(CORE, CORE),
    **dict.fromkeys(PAPER, CORE | PAPER | {"chains", "beyond"}),
    "chains": {"checks", "model"},
    "beyond": CORE | {"chains"},
    "simulation": CORE | {"chains", "beyond"},
    "day": CORE | {"chains", "beyond", "simulation"},
    "spelling": CORE,
    "display": CORE | {"solution", "spelling"},
    "study": CORE | {"chains", "solution", "spelling", "display"},
    "scenario": MATHEMATICS | {"spelling"},
    "advice": MATHEMATICS | {"spelling", "scenario"},
    "build": MATHEMATICS | {"__init__", "spelling", "scenario", "advice", "display"},
    "__init__": MATHEMATICS,
    "__main__": {"build"},
}
TEXTS = {
    re.sub(r"/__init__\.py$|\.py$", "", file).replace("/", "."): (ROOT / file).read_text("utf-8")
    for file in listed(ROOT)
    if re.fullmatch(r"psq/.*\.py", file)
}


def imported_by(module):
    """Yield the modules of psq that one imports: at its top, in a function, or only for types."""
    for node in ast.walk(ast.parse(TEXTS[module])):
        if isinstance(node, ast.Import):
            yield from (name.name for name in node.names if name.name in TEXTS)
        elif isinstance(node, ast.ImportFrom) and node.module in TEXTS:
            inner = (f"{node.module}.{name.name}" for name in node.names)
            yield from (name if name in TEXTS else node.module for name in inner)


def part_of(module):
    return [*module.split("."), "__init__"][1]


def test_each_part_imports_only_what_it_may():
    pairs = {(part_of(x), part_of(y)) for x in TEXTS for y in imported_by(x)}
    assert ("solution", "solver") in pairs
    assert [(x, y) for x, y in pairs if x != y and y not in MAY_IMPORT[x]] == []


def test_no_import_leads_round_in_a_circle():
    order = list(TopologicalSorter({x: set(imported_by(x)) for x in TEXTS}).static_order())
    assert order.index("psq.model") < order.index("psq.solver") < order.index("psq.solution")


def test_the_core_can_be_read_in_one_sitting():
    assert sum(TEXTS[f"psq.{name}"].count("\n") for name in CORE) <= 700


def test_the_map_names_every_part():
    named = re.findall(r"`(\w+)/?`", (ROOT / "psq" / "README.md").read_text(encoding="utf-8"))
    assert MAY_IMPORT.keys() - set(named) == {"__init__", "__main__"}
