"""Scenario files, running the notebooks through papermill, and the `psq` command."""


class BuildError(Exception):
    """The build stops, for a reason that its message gives in full."""
