"""The `psq` command."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import PackageNotFoundError
from pathlib import Path

import psq
from psq.build import BuildError, spare_the_grammar
from psq.build.builder import PAPER_TIMEOUT, SCENARIO_TIMEOUT, build
from psq.build.new import new
from psq.build.refresh import refresh
from psq.build.results import Results
from psq.build.sources import NOTEBOOKS, WRITERS
from psq.scenario.file import load


def count(text: str) -> int:
    """Return a whole number above 0, for argparse."""
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number above 0, not {text!r}")
    return int(text)


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("must be a path, not empty")
    return Path(os.path.expanduser(text))  # no shell expands --out=~/shop


def results_in(out: Path) -> Results:
    """Return the two folders under `out`, unless they are the project's own."""
    own = [NOTEBOOKS.resolve(), NOTEBOOKS.with_name("figures").resolve()]
    folders = out / "figures", out / "notebooks"
    if any(folder.resolve().is_relative_to(kept) for folder in folders for kept in own):
        raise BuildError(f"{out} holds psq's own notebooks or figures: build into another folder")
    return Results(*folders)


def reporting(work: Callable[[], None]) -> int:
    """Return an exit status. What a user can mend is said in a line or two, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a terminal may have no Greek
    spare_the_grammar()
    try:
        work()
        return 0
    except (BuildError, ValueError, OSError) as error:
        problem = str(error)
    except PackageNotFoundError as error:
        problem = f"{error.name} is not installed for {sys.executable}"
    except KeyboardInterrupt:
        problem = "the build was interrupted"
    print(f"psq: {problem}", file=sys.stderr)
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="psq",
        description="Rebuild a paper on perishable preliminary services, or apply it to a shop.",
        epilog="Example: psq build --scenario bakery.yml --set lam=7 --out results",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"psq {psq.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, description: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=description, allow_abbrev=False)

    building = command(
        "build",
        "run the notebooks, and write their tables and figures",
        "Rebuild the paper or, with --scenario or --set, a shop's own analysis.",
    )
    add = building.add_argument
    add("--scenario", type=_path, metavar="FILE", help="a YAML file of lines such as `lam: 7`")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="override one value")
    add("--out", type=_path, required=True, metavar="DIR", help="gets figures/ and notebooks/")
    starting = command(
        "new",
        "start a notebook for a model of your own",
        "In a clone, write notebooks/NAME.ipynb with the paper's model, and list it.",
    )
    starting.add_argument("name", metavar="NAME", help="such as mine")
    refreshing = command(
        "refresh",
        "run the notebooks, and store their outputs in them",
        "In a clone, rewrite the outputs that are stored in notebooks/, and figures/.",
    )
    for add in (building.add_argument, refreshing.add_argument):
        one = f"run only that notebook, or the one that writes that result: {', '.join(WRITERS)}"
        add("--only", action="append", default=[], metavar="NAME", help=one)
        add("--jobs", type=count, metavar="N", help="notebooks to run at once (one for each core)")
        limits = f"{PAPER_TIMEOUT} for the paper, {SCENARIO_TIMEOUT} for a scenario"
        add("--timeout", type=count, metavar="SECONDS", help=f"the limit for one cell ({limits})")
    return parser


def _build(args: argparse.Namespace) -> None:
    is_paper = not (args.scenario or args.set)
    scenario, origin = (None, None) if is_paper else load(args.scenario, args.set)
    out = results_in(args.out)
    build(out, scenario, origin=origin, only=args.only, jobs=args.jobs, timeout=args.timeout)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = _parser().parse_args(argv)
    works = {
        "build": lambda: _build(args),
        "new": lambda: new(args.name),
        "refresh": lambda: refresh(args.only, args.jobs, args.timeout),
    }
    return reporting(works[args.command])
