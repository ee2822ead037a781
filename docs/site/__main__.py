"""What `make site` runs."""

import os
import sys

from docs.site import ROOT, BookError
from docs.site.publish import build
from psq.build import BuildError

try:
    others = build(ROOT, ROOT / "build" / "site", os.environ.get("REPOSITORY", ""))
except (BookError, BuildError, OSError) as error:
    sys.exit(f"make site: {error}")
if others:
    print(f"Left alone in build/site/, and no part of the book: {', '.join(others)}")
print("The book is ready: open build/site/index.html")
