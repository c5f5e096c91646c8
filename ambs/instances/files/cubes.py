"""The field's text formats: a header of sizes, then numbers.

Line breaks carry no meaning among the numbers. They count only as evidence of where the header
ends, since several formats can start with ``3``.
"""

import itertools
import math
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.options import Options
from ambs.problem import pairwise
from ambs.problem.contents import Contents, of_cube
from ambs.problem.costs import check_size
from ambs.problem.doubts import RowError
from ambs.problem.matrices import Matrix

_AAP = re.compile(r"\s*N\s*=\s*([0-9]+)(?:[ \t]+PROBLEM\s*=\s*\S+)?\s*=*", re.IGNORECASE)
_SIZE_LINE = re.compile(r"\s*[0-9]+([ \t,;]+[0-9]+[ \t,;]+[0-9]+)?[\s,;]*")
_SIZE_THEN_NUMBERS = re.compile(r"[0-9]+( ([-+]?[.0-9][-+.0-9eE]*(,\d+)?|[-+]?inf))+")
_COMMAS_SEPARATE = re.compile(r",(?!\d)|,\d+,|,\d+\.\d+,\d|\.\d+,\d+\.")
_COMMENT = re.compile(r"(?m)^[ \t]*#(?!N/A|[A-Z/0]+[!?]).*| # .*")
_WHOLE = re.compile(r"[0-9]{1,40}")
_TOKEN = re.compile(r"\S+")
_BLOCK = re.compile(r".{1,1000000}\S*", re.DOTALL)
_IS_WORD = bytes(not chr(code).isspace() for code in range(256))
_MOST_TITLE_LINES = 30
_SAMPLE = 20_000
"""So many characters show the layout."""


class Format(NamedTuple):
    """One way to read a file: its name, the count of numbers in its header, and the shape."""

    name: str
    header: int
    shape: tuple[int, ...]

    @property
    def total(self) -> int:
        """How many numbers the file must hold."""
        is_pairwise = self.name == "crama_spieksma"
        return self.header + (3 * self.shape[0] ** 2 if is_pairwise else math.prod(self.shape))


class Body:
    """A file's numbers, from its header on.

    Attributes
    ----------
    sample
        The first lines of them.
    is_short
        Whether the sample is all of them.
    formats
        The formats that the header and the layout allow.
    """

    def __init__(self, text: str, start: int, commas_separate: bool) -> None:
        aap = _AAP.match(text, start)
        self._first_line = text.count("\n", 0, start) + 1
        text = aap[1] + " " + "\n" * aap[0].count("\n") + text[aap.end() :] if aap else text[start:]
        self._text = (text.replace(",", " ") if commas_separate else text).replace(";", " ")
        self.is_short = len(self._text) <= _SAMPLE
        lines = self._text[:_SAMPLE].split("\n")
        whole_lines = lines if self.is_short else lines[:-1] or lines
        self.sample = [words for line in whole_lines if (words := line.split())]
        self.formats = self._formats(is_aap=aap is not None)

    @cached_property
    def count(self) -> int:
        """How many numbers there are."""
        return _count(self._text)

    def fitting(self, wanted: str | None = None) -> list[Format]:
        """The formats that have its count of numbers."""
        least, most = sum(map(len, self.sample)), len(self._text)  # These often spare the count.
        formats = [each for each in self._allowed(wanted) if least <= each.total <= most]
        return [each for each in formats if each.total == self.count]

    def likeliest(self, wanted: str | None) -> Format:
        """The format to explain a file by, if it fits none."""
        formats = self._allowed(wanted)
        if not formats:
            raise RowError(
                f"line {self.line_of(0)}: not a header of the {wanted or 'plain'} format"
            )
        if len({*itertools.islice(itertools.chain(*self.sample), 1, 4)}) == 1:
            return formats[-1]  # "3 n n n" is likelier Grundel's header than three equal costs.
        return min(formats, key=lambda each: abs(each.total - self.count))

    def line_of(self, position: int) -> int:
        """The line of the number at a position."""
        done = 0
        for block in _BLOCK.finditer(self._text):
            if done + (count := _count(block[0])) > position:
                tokens = _TOKEN.finditer(self._text, block.start())
                token = next(itertools.islice(tokens, position - done, None))
                return self._first_line + self._text.count("\n", 0, token.start())
            done += count
        return self._first_line

    def values(self, decimal: str | None) -> Array:
        """Every number. Blocks keep the memory small, unless the decimal mark is in doubt."""
        parts, done = [], 0
        for block in [self._text.split()] if "," in self._text else filter(None, self._blocks()):
            parts.append(numbers.parse(block, self._lines_from(done), numbers.Marks(decimal)))
            done += len(block)
        return np.concatenate(parts)

    def _formats(self, is_aap: bool) -> list[Format]:
        first = itertools.islice(itertools.chain(*self.sample), 4)
        sizes = [int(token) for token in itertools.takewhile(_WHOLE.fullmatch, first)]
        found = [Format("aap" if is_aap else "plain", 1, (n,) * 3) for n in sizes[:1]]
        if sizes[:1] == [3] and not is_aap:
            found += [Format("crama_spieksma", 2, (n,) * 3) for n in sizes[1:2]]
            found += [Format("grundel", 4, tuple(sizes[1:]))] if len(sizes) == 4 else []
        if len(sizes) > 2 and len(self.sample[0]) == 3 and not is_aap:
            found.append(Format("sizes", 3, tuple(sizes[:3])))
        return found

    def _allowed(self, wanted: str | None) -> list[Format]:
        formats = [each for each in self.formats if wanted in (None, each.name)]
        return [each for each in formats if self._sets_apart(each)] or formats

    def _sets_apart(self, format: Format) -> bool:
        """Whether the header has its own lines, unlike the regular lines that follow."""
        own = [3] if format.name == "sizes" else [1, format.header - 1]
        widths = list(map(len, self.sample))
        rest = set(widths[len(own) : -1] or widths[len(own) :])
        return widths[: len(own)] == own and len(rest) == 1 and own[-1] not in rest

    def _lines_from(self, start: int) -> Callable[[int], int]:
        return lambda position: self.line_of(start + position)

    def _blocks(self) -> Iterator[list[str]]:
        return (block[0].split() for block in _BLOCK.finditer(self._text))


def body_of(text: str, options: Options) -> Body | None:
    """The numbers below any title; None if the text starts as no cube does."""
    if "#" in text:
        text = _COMMENT.sub("", text)
    start = _start(text)
    if start is None and options.file_format is None:
        return None
    start = start or 0
    if options.separator or "," not in text:
        return Body(text, start, options.separator == ",")
    body = Body(text, start, _COMMAS_SEPARATE.search(text, start) is not None)
    if not body.fitting() and not any(words[1:] for words in body.sample[2:]):
        other = Body(text, start, commas_separate=True)  # 1,5 on a line of its own may be two.
        return other if other.fitting() else body
    return body


def read(body: Body, format: Format, decimal: str | None) -> Contents:
    """Read a cube, or the three matrices of Crama and Spieksma's format."""
    try:
        check_size(format.shape if format.name != "crama_spieksma" else (3, *format.shape[:2]))
    except InputError as error:
        raise RowError(f"line {body.line_of(format.header - 1)}: {error}") from None
    if body.count != format.total:
        if body.is_short:
            body.values(decimal)  # A word among the numbers is the likelier cause.
        fault = (
            "the file is truncated" if body.count < format.total else "surplus numbers start here"
        )
        raise RowError(
            f"line {body.line_of(min(format.total, body.count - 1))}: {fault}: the {format.name} "
            f"format at {' × '.join(map(str, format.shape))} needs {format.total - format.header} "
            f"costs, and there are {body.count - format.header}"
        )
    costs = body.values(decimal)[format.header :]
    if format.name != "crama_spieksma":
        return of_cube(costs.reshape(format.shape))
    matrices = zip(("IJ", "IK", "JK"), costs.reshape(3, *format.shape[:2]), strict=True)
    return pairwise.combine(*itertools.starmap(Matrix, matrices))


def _count(text: str) -> int:
    """What ``len(text.split())`` would give, without the words."""
    if not text.isascii():
        return sum(len(block[0].split()) for block in _BLOCK.finditer(text))
    is_word = np.frombuffer((" " + text).encode().translate(_IS_WORD), np.uint8)
    return int(np.count_nonzero(is_word[1:] > is_word[:-1]))


def _start(text: str) -> int | None:
    lines = re.finditer(r"(?m)^[^\S\n]*\S.*$", text[:100_000])
    first = list(itertools.islice(lines, _MOST_TITLE_LINES))
    rows = 0
    for line, following in itertools.zip_longest(first, first[1:]):
        words = line[0].split()
        if _AAP.match(line[0]):
            return line.start()
        if _SIZE_LINE.fullmatch(line[0]):
            return None if following and _is_labelled_row(following[0]) else line.start()
        if _SIZE_THEN_NUMBERS.fullmatch(" ".join(words[:8])):
            return line.start()
        rows += len(words) >= 4 and numbers.is_quantity(words[-1])
        if len(_cells(line[0])) >= 4 or rows > 2:
            return None
    return None


def _cells(line: str) -> list[str]:
    return [cell for cell in map(str.strip, re.split(r"[,;|\t]", line)) if cell]


def _is_labelled_row(line: str) -> bool:
    words = re.findall(r"[^\s,;|]+", line)
    return len(words) >= 4 and not numbers.is_number(words[0])
