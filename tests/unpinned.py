"""`make test` runs this when ruff or mypy has complained. It succeeds only without the pins.

Their opinions change with their own versions, and with the type hints of every library.
"""

import re
import sys
from importlib import metadata
from pathlib import Path

from packaging.utils import canonicalize_name
from packaging.version import Version


def unpinned():
    """Return the installed packages that constraints.txt pins, but not to their version."""
    pins = {}
    text = Path("constraints.txt").read_text(encoding="utf-8")
    for name, version in re.findall(r"^([\w.-]+)==(\S+)", text, re.M):
        pins.setdefault(canonicalize_name(name), set()).add(Version(version))
    found = []
    for name, versions in pins.items():
        installed = next(iter(metadata.distributions(name=name)), None)
        if installed and Version(installed.version) not in versions:
            found.append(name)
    return found


if __name__ == "__main__":
    others = unpinned()
    if not others:
        sys.exit(1)
    print(f"That is only advice: {len(others)} of the packages here differ from constraints.txt.")
