"""The text of a scenario file, in whatever encoding an editor saved it."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

MAX_BYTES = 65_536
MIXED_ENCODINGS = (
    "it is partly UTF-16, which PowerShell's >> appends. In an editor, type those last lines "
    "again, and save the file as UTF-8."
)
_MARKS = {  # UTF-32 comes first: its little-endian mark begins with UTF-16's
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_PAGES_WITH_GREEK = ("cp1253", "cp932", "gbk", "cp949", "cp950")
_SPACE = "[\xa0\u2009\u202f\u3000]"


def _decode_line(line: bytes) -> str:
    """Decode a line. Greek keys tell the code page. The first page also has €, £ and ¥."""
    with suppress(UnicodeDecodeError):
        return line.decode()
    readings = [line.decode(page, errors="replace") for page in _PAGES_WITH_GREEK]
    return next((text for text in readings if re.match("[ -~Α-ω\t]*(#|$)", text)), readings[0])


def _decode(raw: bytes) -> str:
    for encoding, marks in _MARKS.items():
        if raw.startswith(marks):
            return raw.decode(encoding, errors="replace")
    if 4 * raw.count(0) > len(raw):  # UTF-16 without a mark: ASCII leaves every other byte 0
        order = "le" if raw[1::2].count(0) > raw[::2].count(0) else "be"
        return raw.decode(f"utf-16-{order}", errors="replace")
    return "\n".join(map(_decode_line, raw.splitlines()))


def read_text(path: Path) -> str:
    """Return the text, with plain spaces and line ends. A spreadsheet's tabs and 1 200 stay."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{path}: cannot read the scenario: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise ValueError(f"{path}: too large to be a scenario, which is at most {MAX_BYTES} bytes")
    if re.match(rb"[^\0]{4,}?(.\0){4}", raw, re.S) and not raw.startswith(_MARKS["utf-16"]):
        raise ValueError(f"{path} cannot be read: {MIXED_ENCODINGS}")
    text = re.sub("[\ufeff\u200b\x1a]", "", _decode(raw))  # marks that editors leave, unseen
    return re.sub(rf"(?<!\d){_SPACE}|{_SPACE}(?!\d)", " ", re.sub("\r\n?", "\n", text))
