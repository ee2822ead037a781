"""The `psq` command. make calls it too."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import psq
from psq.build import BuildError, spare_the_grammar
from psq.build.builder import PAPER_TIMEOUT, SCENARIO_TIMEOUT, build, settings_of
from psq.build.new import new
from psq.build.refresh import clones_results, refresh
from psq.build.results import Results, clean, folder_for
from psq.build.sources import NOTEBOOKS, WRITERS, require_clone
from psq.scenario.file import load


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number above 0, not {text!r}")
    return int(text)


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("must be a path, not empty")
    return Path(os.path.expanduser(text))  # no shell expands --out=~/shop


def reporting(work: Callable[[], None]) -> int:
    """Return an exit status. What a user can mend is said in a line or two, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a terminal may have no Greek
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    spare_the_grammar()
    try:
        work()
        return 0
    except (BuildError, ValueError, OSError, KeyboardInterrupt) as error:
        print(f"psq: {str(error) or 'interrupted'}", file=sys.stderr)
        return 1


def _build(args: argparse.Namespace) -> None:
    scenario, built_for = (
        load(args.scenario, args.set) if args.scenario or args.set else (None, None)
    )
    out = args.out
    if not out and args.set:
        raise BuildError("give --out, a folder for the results of these values")
    if not out and args.scenario:
        out = folder_for(require_clone("build") / "build", args.scenario, settings_of(scenario))
    results = Results(out / "figures", out / "notebooks") if out else clones_results("build")
    own = [NOTEBOOKS.resolve(), NOTEBOOKS.with_name("figures").resolve()]
    folders = [results.figures.resolve(), results.notebooks.resolve()] if out else []
    if any(folder.is_relative_to(kept) for folder in folders for kept in own):
        raise BuildError(f"{out} holds psq's own notebooks or figures: build into another folder")
    build(results, scenario, built_for, args.only, args.jobs, args.timeout, force=args.force)


def _clean(_: argparse.Namespace) -> None:
    if left := clean(require_clone("clean") / "build"):
        print("Left in place, since you wrote or changed them:", *left, sep="\n  ")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="psq",
        description="Rebuild a paper on perishable preliminary services, or apply it to a shop.",
        epilog="Example: psq build --scenario bakery.yml --set lam=7 --out results",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"psq {psq.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(
        name: str, work: Callable[[argparse.Namespace], None], summary: str
    ) -> Callable[..., object]:
        inner = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        inner.set_defaults(work=work)
        return inner.add_argument

    building = command("build", _build, "rebuild the paper's tables and figures, or a shop's")
    building("--scenario", type=_path, metavar="FILE", help="a file of lines such as `lam: 7`")
    building("--set", action="append", default=[], metavar="NAME=VALUE", help="override one value")
    building(
        "--out", type=_path, metavar="DIR", help="gets figures/ and notebooks/; a clone has its own"
    )
    building("--force", action="store_true", help="run notebooks that are up to date, too")
    starting = command("new", lambda x: new(x.name), "start a notebook for a model of your own")
    starting("name", metavar="NAME", help="such as mine")
    summary = "rewrite the outputs that are stored in notebooks/, and figures/"
    refreshing = command("refresh", lambda x: refresh(x.only, x.jobs, x.timeout), summary)
    command("clean", _clean, "remove the results in build/ that no one has changed")
    for add in (building, refreshing):
        one = f"run only that notebook, or the one that writes that result: {', '.join(WRITERS)}"
        add("--only", action="append", default=[], metavar="NAME", help=one)
        add("--jobs", type=_count, metavar="N", help="notebooks to run at once (one for each core)")
        limits = f"{PAPER_TIMEOUT} for the paper, {SCENARIO_TIMEOUT} for a scenario"
        add("--timeout", type=_count, metavar="SECONDS", help=f"the limit for one cell ({limits})")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = _parser().parse_args(argv)
    return reporting(lambda: args.work(args))
