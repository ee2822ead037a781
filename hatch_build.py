"""A hook for the packaging: an editable install must work in a folder such as C:\\José\\psq.

hatchling names that folder in a .pth file, in UTF-8. Before 3.13, Python reads such a file in the
system's own encoding. So the file is written again, as a line of ASCII.
"""

import base64
import hashlib
import re
import zipfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AsciiPath(BuildHookInterface):
    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable" or self.root.isascii():
            return
        with zipfile.ZipFile(artifact_path) as wheel:
            files = {name: wheel.read(name) for name in wheel.namelist()}
        (pth,) = (name for name in files if name.endswith(".pth"))
        (record,) = (name for name in files if name.endswith("/RECORD"))

        files[pth] = f"import sys; sys.path.append({self.root!a})\n".encode()
        digest = base64.urlsafe_b64encode(hashlib.sha256(files[pth]).digest()).rstrip(b"=")
        entry = b"%s,sha256=%s,%d" % (pth.encode(), digest, len(files[pth]))
        files[record] = re.sub(rb"(?m)^[^,]*\.pth,.*", entry, files[record])
        with zipfile.ZipFile(artifact_path, "w") as wheel:
            for name, content in files.items():
                wheel.writestr(name, content)
