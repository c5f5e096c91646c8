"""From a file's bytes to text with plain line ends."""

import codecs
import re
from pathlib import Path
from typing import BinaryIO

from ambs.errors import InputError
from ambs.problem.costs import size_limit
from ambs.problem.doubts import RowError

_BYTES_PER_TRIPLE = 32
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]{2,}")
_WESTERN_SIGNS = "\xa0€£«»“”„‘’–—…°²³×"  # noqa: RUF001


def check_bytes(count: int) -> None:
    """Refuse more bytes than a problem within the size limit would need."""
    if count > max(_BYTES_PER_TRIPLE * size_limit(), 10**7):
        raise InputError(
            f"its {count:,} bytes are beyond the size limit; set the environment variable "
            "AMBS_MAX_TRIPLES to raise it"
        )


def bytes_of(source: Path | BinaryIO) -> bytes:
    """Read an ordinary file, a pipe or an open file, up to the size limit."""
    if isinstance(source, Path):
        if source.is_char_device() or source.is_block_device():
            raise InputError("it is a device, not a file")
        check_bytes(source.stat().st_size)
        return source.read_bytes()
    blocks: list[bytes] = []
    count = 0
    while block := source.read(1 << 24):
        if not isinstance(block, bytes):
            raise InputError("an open file must be in binary mode, as from open(path, 'rb')")
        check_bytes(count := count + len(block))
        blocks.append(block)
    return b"".join(blocks)


def decode(content: bytes, encoding: str | None) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, unless another encoding is named."""
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        text = "" if encoding else _western(content)
        if not text:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise RowError(
                f"line {line}: not valid {encoding or 'UTF-8 or Windows-1252'} text; "
                "save it as UTF-8, or name its encoding, as in encoding=cp1251"
            ) from None
    if _CONTROL.search(text, 0, 10_000):
        raise InputError("it is not text, an xlsx workbook or an array")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if text[:1000].lstrip().startswith("```"):
        text = re.sub(r"(?m)^```\w* *$", "", text)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    return None


def _western(content: bytes) -> str:
    """Decode Windows-1252; empty if the result looks like damaged UTF-8 or another code page."""
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        return ""
    for run in set(_NOT_ASCII.findall(text)):
        strange = sum(not (sign.isalpha() or sign in _WESTERN_SIGNS) for sign in run)
        if sum(map(str.isalpha, run)) > 3 or strange > 1 or (run[0] in "ÂÃ" and not run.isalpha()):
            return ""
    return text
