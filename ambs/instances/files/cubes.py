"""The field's four text formats: a header, then numbers.

Line breaks carry no meaning among the numbers. They count only as evidence of where the header
ends, since three formats can start with ``3``.
"""

import itertools
import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files import numbers
from ambs.instances.files.options import Options
from ambs.problem import pairwise
from ambs.problem.contents import Contents, of_cube
from ambs.problem.costs import check_size

_AAP = re.compile(r"\s*N\s*=\s*([0-9]+)(?:[ \t]+PROBLEM\s*=\s*\S+)?\s*=*", re.IGNORECASE)
_LONE_SIZE = re.compile(r"\s*[0-9]+[\s,;]*")
_SIZE_THEN_NUMBERS = re.compile(r"[0-9]+( ([-+]?[.0-9][-+.0-9eE]*(,\d+)?|[-+]?inf))+")
_WHOLE = re.compile(r"[0-9]{1,40}")
_TOKEN = re.compile(r"\S+")
_BLOCK = re.compile(r".{1,1000000}\S*", re.DOTALL)
_MOST_TITLE_LINES = 30


class _Reading(NamedTuple):
    """One way to read a file: its format, the numbers in its header, and the cube's shape."""

    name: str
    header: int
    shape: tuple[int, ...]

    @property
    def total(self) -> int:
        """How many numbers the file must hold."""
        is_pairwise = self.name == "crama_spieksma"
        return self.header + (3 * self.shape[0] ** 2 if is_pairwise else math.prod(self.shape))


class _Body:
    """A file's numbers, from its header on."""

    def __init__(self, text: str) -> None:
        start = start_of(text) or 0
        aap = _AAP.match(text, start)
        self.is_aap = aap is not None
        self._first_line = text.count("\n", 0, start) + 1
        text = aap[1] + " " + "\n" * aap[0].count("\n") + text[aap.end() :] if aap else text[start:]
        has_comma_separators = re.search(r",(?!\d)|,\d+,", text)
        self._text = re.sub("[,;]" if has_comma_separators else ";", " ", text)
        self.first = [token[0] for token in itertools.islice(_TOKEN.finditer(self._text), 4)]
        self.count = sum(map(len, self._blocks()))

    def line_of(self, position: int) -> int:
        """The line of the number at a position."""
        token = next(itertools.islice(_TOKEN.finditer(self._text), position, None), None)
        return self._first_line + self._text.count("\n", 0, token.start() if token else 0)

    def sets_apart(self, header: int) -> bool:
        """Whether the first numbers have their own lines, unlike the regular lines that follow."""
        widths = [len(line.split()) for line in self._text[:10_000].split("\n") if line.strip()]
        rest = set(widths[2:-1] or widths[2:])
        return widths[:2] == [1, header - 1] and len(rest) == 1 and header - 1 not in rest

    def values(self, decimal: str | None) -> Array:
        """Every number. Blocks keep the memory small, unless the decimal mark is in doubt."""
        parts, done = [], 0
        for block in [self._text.split()] if "," in self._text else filter(None, self._blocks()):
            parts.append(numbers.parse(block, self._lines_from(done), decimal))
            done += len(block)
        return np.concatenate(parts)

    def _lines_from(self, start: int) -> Callable[[int], int]:
        return lambda position: self.line_of(start + position)

    def _blocks(self) -> Iterator[list[str]]:
        return (block[0].split() for block in _BLOCK.finditer(self._text))


def start_of(text: str) -> int | None:
    """Where the header starts, below any title; None if the text is in none of these formats."""
    lines = re.finditer(r"(?m)^.*\S.*$", text[:100_000])
    first = list(itertools.islice(lines, _MOST_TITLE_LINES))
    for line, following in itertools.zip_longest(first, first[1:]):
        if _AAP.match(line[0]):
            return line.start()
        if _LONE_SIZE.fullmatch(line[0]):
            return None if following and _is_labelled_row(following[0]) else line.start()
        if _SIZE_THEN_NUMBERS.fullmatch(" ".join(line[0].split()[:8])):
            return line.start()
        if len(_cells(line[0])) >= 4:
            return None
    return None


def formats_that_fit(text: str) -> list[str]:
    """The formats whose count of numbers the text has."""
    body = _Body(text)
    return [reading.name for reading in _readings(body) if reading.total == body.count]


def read(text: str, options: Options) -> Contents:
    """Read a cube, or the three matrices of Crama and Spieksma's format."""
    body = _Body(text)
    reading = _choose(body, options.file_format)
    try:
        check_size(reading.shape)
    except InputError as error:
        raise InputError(f"line {body.line_of(reading.header - 1)}: {error}") from None
    costs = body.values(options.decimal)[reading.header :]
    needed = reading.total - reading.header
    if len(costs) != needed:
        fault = "the file is truncated" if len(costs) < needed else "surplus numbers start here"
        raise InputError(
            f"line {body.line_of(min(reading.total, body.count - 1))}: {fault}: the {reading.name} "
            f"format at {' × '.join(map(str, reading.shape))} needs {needed} costs, and there are "
            f"{len(costs)}"
        )
    if reading.name != "crama_spieksma":
        return of_cube(costs.reshape(reading.shape))
    matrices = zip(("IJ", "IK", "JK"), costs.reshape(3, *reading.shape[:2]), strict=True)
    return pairwise.combine(*itertools.starmap(pairwise.Matrix, matrices))


def _cells(line: str) -> list[str]:
    return [cell for cell in map(str.strip, re.split(r"[,;|\t]", line)) if cell]


def _is_labelled_row(line: str) -> bool:
    cells = _cells(line)
    return len(cells) >= 4 and not numbers.is_number(cells[0].split()[0])


def _readings(body: _Body) -> list[_Reading]:
    sizes = [int(token) for token in itertools.takewhile(_WHOLE.fullmatch, body.first)]
    found = [_Reading("aap" if body.is_aap else "plain", 1, (n,) * 3) for n in sizes[:1]]
    if sizes[:1] == [3] and not body.is_aap:
        found += [_Reading("crama_spieksma", 2, (n,) * 3) for n in sizes[1:2]]
        found += [_Reading("grundel", 4, tuple(sizes[1:]))] if len(sizes) == 4 else []
    return found


def _choose(body: _Body, wanted: str | None) -> _Reading:
    """The reading that the layout and the count allow; if none does, the likeliest."""
    readings = [reading for reading in _readings(body) if wanted in (None, reading.name)]
    if not readings:
        raise InputError(f"line {body.line_of(0)}: not a header of the {wanted or 'plain'} format")
    readings = [each for each in readings if body.sets_apart(each.header)] or readings
    fitting = [reading for reading in readings if reading.total == body.count]
    if len(fitting) > 1:
        choices = " or ".join(f"file_format={reading.name}" for reading in fitting)
        raise InputError(f"its {body.count} numbers fit more than one format; set {choices}")
    if not fitting and len(set(body.first[1:])) == 1:
        return readings[-1]  # "3 n n n" is likelier Grundel's header than three equal costs.
    return min(readings, key=lambda reading: abs(reading.total - body.count))
