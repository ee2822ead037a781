"""What `make site` runs."""

import os
import sys

from docs.site import ROOT, BookError
from docs.site.publish import build
from psq.build import BuildError

try:
    left_out = build(ROOT, ROOT / "build" / "site", os.environ.get("REPOSITORY", ""))
except (BookError, BuildError, OSError) as error:
    sys.exit(f"make site: {error}")
print(f"Files left out, since published.txt does not list them: {left_out}")
print("The book is ready: open build/site/index.html")
