"""Whether lines of numbers are a cube or a list. Both readings are weighed, not the first tried."""

import itertools
import re
from collections import Counter

import numpy as np

from ambs.errors import InputError
from ambs.instances.files import cubes, numbers
from ambs.instances.files.cubes import Body
from ambs.instances.files.options import OF_TEXT, Options
from ambs.problem import layouts
from ambs.problem.columns import FEW, Kind, Profile, names_a_cost, of_numbers
from ambs.problem.contents import Contents
from ambs.problem.doubts import question
from ambs.problem.reading import Reading

_WIDTH = 4
_MOST_HEADER_LINES = 2


def read_cube(text: str, options: Options) -> tuple[Contents, Reading] | None:
    """Read the text as a cube; None if it is rather a table."""
    wanted = options.file_format
    body = cubes.body_of(text, options)
    if body is None:
        return None
    fitting = body.fitting(wanted)
    readings = {f"file_format={each.name}": f"the {each.name} format" for each in fitting}
    lead, rows = _regular_rows(body)
    is_open = wanted is None and not any(each.name == "aap" for each in body.formats)
    columns = _as_list(rows) if is_open else []
    if is_open and rows and not lead and not fitting:
        return None
    if columns and _stands_as_list(body, lead, columns, has_rival=bool(fitting)):
        if not fitting or (not lead and _has_names(text, body)):
            return None
        readings["file_format=triples"] = "a list of triples"
    if len(readings) > 1:
        raise InputError(question(f"its {body.count} numbers", readings))

    options.allow_only("a cube", "file_format", "decimal", "dummy", "sheet", *OF_TEXT)
    format = fitting[0] if fitting else body.likeliest(wanted)
    try:
        contents = cubes.read(body, format, options.decimal)
    except InputError as error:
        raise type(error)(
            f"{error}{'' if fitting else _other_causes(body, lead, columns)}"
        ) from None
    what = f"cube of {' × '.join(map(str, format.shape))}, {format.name} format"
    return contents, Reading(what, body.line_of(0))


def _regular_rows(body: Body) -> tuple[list[list[str]], list[list[str]]]:
    """The short lines at the top, and the lines below them if nearly all have one length."""
    width, count = Counter(map(len, body.sample[::-1])).most_common(1)[0] if body.sample else (0, 0)
    lead = list(itertools.takewhile(lambda words: len(words) < min(width, _WIDTH), body.sample))
    rows = body.sample[len(lead) :]
    is_regular = 5 * count >= 4 * len(rows) and (count > 1 or width == _WIDTH) and width > 1
    if not is_regular or len(lead) > _MOST_HEADER_LINES:
        return lead, []
    return lead, [words for words in rows if len(words) == width]


def _as_list(rows: list[list[str]]) -> list[Profile]:
    """The columns, if the rows could be different triples of item numbers with their costs."""
    if not rows or len(rows[0]) != _WIDTH:
        return []
    values = np.array([[*map(numbers.rough_value, words)] for words in rows])
    columns = [of_numbers("", column) for column in values.T]
    are_items = all(each.kind is Kind.WHOLE for each in columns[:-1])
    return columns if are_items and len({*map(tuple, values[:, :-1])}) == len(rows) else []


def _stands_as_list(
    body: Body, lead: list[list[str]], columns: list[Profile], has_rival: bool
) -> bool:
    """Whether the look of the numbers, and what any size line says of them, allow a list."""
    rows = (body.count - sum(map(len, lead))) / _WIDTH
    is_unlike_costs = not layouts.could_all_be_costs(columns)
    if has_rival and not rows.is_integer():
        return False
    if not lead:
        return rows > 1 and (rows <= FEW or is_unlike_costs)
    sizes = [*map(numbers.rough_value, lead[-1])]
    if not has_rival and sizes[-1] == rows and is_unlike_costs:
        return True
    if has_rival and (rows < 2 or columns[-1].most <= max(sizes)):
        return False  # The last column is no different: all are small costs.
    bounds = zip(sizes if len(sizes) == 3 else sizes[:1] * 3, columns, strict=False)
    return all(size / 2 <= each.most <= size for size, each in bounds)


def _has_names(text: str, body: Body) -> bool:
    """Whether the line above the numbers, be it a comment, names four columns."""
    above = [line for line in text[:10_000].split("\n")[: body.line_of(0) - 1] if line.strip()]
    names = re.findall(r"[^\s,;#]+", above[-1]) if above else []
    return len(names) == _WIDTH and (names_a_cost(names[-1]) or max(map(len, names[:-1])) < 3)


def _other_causes(body: Body, lead: list[list[str]], columns: list[Profile]) -> str:
    """What else numbers that fit no format may be."""
    if lead and columns and not layouts.could_all_be_costs(columns):
        return f"; if line {body.line_of(0)} only heads a list, set file_format=triples"
    side = round(body.count ** (1 / 3))
    if side > 2 and side**3 == body.count:
        return f"; if its size line is missing, put {side} on a line above the numbers"
    return ""
