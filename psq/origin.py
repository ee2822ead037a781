"""What a lesson may know of the scenario that it is built for, beyond the values.

A build tells each kernel through the environment, so no notebook needs a parameter for it.
"""

import json
import os
from dataclasses import asdict, dataclass

VARIABLE = "PSQ_ORIGIN"


@dataclass(frozen=True)
class Origin:
    """Where a scenario's values came from."""

    file: str | None = None  # the file's name, without its folder
    given: tuple[str, ...] = ()  # the keys that the file or --set named
    bare_period: bool = False  # `period` was a number with no unit

    def to_json(self) -> str:
        """Return the text that a build puts in the variable, and in its fingerprints."""
        return json.dumps(asdict(self))


def origin() -> Origin | None:
    """Return the origin of the scenario that is being built, or None outside such a build."""
    text = os.environ.get(VARIABLE)
    if not text:
        return None
    found = json.loads(text)
    return Origin(found["file"], tuple(found["given"]), found["bare_period"])
