"""`python -m psq` is the `psq` command."""

from psq.build.cli import main

raise SystemExit(main())
