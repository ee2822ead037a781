"""`python -m psq` is the `psq` command. make runs this file by its path."""

import os
import sys

if __name__ == "__main__":
    # Python looks in the working folder first, where a student's queue.py would hide its own. So
    # this psq's folder goes after the standard library, but before any other psq that is installed.
    root = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    path = [folder for folder in sys.path if os.path.abspath(folder) not in (os.getcwd(), root)]
    installed = [k for k, folder in enumerate(path) if folder.endswith("-packages")]
    path.insert(min(installed, default=len(path)), root)
    sys.path[:] = path

    from psq.build.cli import main

    raise SystemExit(main())
