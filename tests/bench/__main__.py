"""`make bench`: speed, error and memory, each beside a peer in the same run.

`python -m tests.bench day` runs one module alone.
"""

import os
import platform
import sys
from importlib import import_module

import numpy as np

print(f"Python {platform.python_version()}, numpy {np.__version__}, {os.cpu_count()} cores")
MODULES = ["solver", "own_model", "larger", "simulation", "coverage", "day", "explorer", "build"]
MODULES += ["waits"]
for name in sys.argv[1:] or MODULES:
    for part in import_module(f"tests.bench.{name}").PARTS:
        print(f"\n{part()!r}", flush=True)
