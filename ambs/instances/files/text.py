"""From a file's bytes to text with plain line ends."""

import codecs
import re
from pathlib import Path

from ambs.errors import InputError
from ambs.problem.costs import size_limit

_BYTES_A_TRIPLE = 32
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOREIGN = {
    b"\x1f\x8b": "it is compressed; unpack it first",
    b"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file; save it as xlsx or CSV",
    b"%PDF-": "it is a PDF, not a table",
}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]{2,}")
_WESTERN_SIGNS = "\xa0€£«»“”„‘’–—…°²³×"  # noqa: RUF001


def check_bytes(count: int) -> None:
    """Refuse more bytes than a problem within the size limit would need."""
    if count > max(_BYTES_A_TRIPLE * size_limit(), 10**7):
        raise InputError(
            f"its {count:,} bytes are beyond the size limit; set the environment variable "
            "AMBS_MAX_TRIPLES to raise it"
        )


def bytes_of(path: Path) -> bytes:
    """Read an ordinary file or a pipe."""
    if path.is_char_device() or path.is_block_device():
        raise InputError("it is a device, not a file")
    check_bytes(path.stat().st_size)
    return path.read_bytes()


def decode(content: bytes, encoding: str | None) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, unless another encoding is named."""
    for magic, cause in _FOREIGN.items():
        if content.startswith(magic):
            raise InputError(cause)
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        text = "" if encoding else _western(content)
        if not text:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"line {line}: not valid {encoding or 'UTF-8 or Windows-1252'} text; "
                "name its encoding, as in encoding=cp1251"
            ) from None
    if _CONTROL.search(text, 0, 10_000):
        raise InputError("it is not text, a .npy array or an xlsx workbook")
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if text.lstrip().startswith("```"):
        text = re.sub(r"(?m)^```\w* *$", "", text)
    if not text.strip():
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
