"""The options that say what a file holds, or settle what its content leaves open."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TypeAlias

from ambs.checks import check_flag, check_integer
from ambs.errors import InputError, unknown
from ambs.problem.directions import check_directions

CUBE_FORMATS = ("aap", "grundel", "crama_spieksma", "plain", "sizes")
FORMATS = (*CUBE_FORMATS, "triples", "pairs")

Key: TypeAlias = str | int
"""A column's name, or its number from 1."""

OF_TEXT = ("encoding", "separator")
OF_CELLS = ("decimal", "header", *OF_TEXT, "sheet")
OF_COLUMNS = ("cost_column", "label_columns")
OF_DISTANCES = ("max_distance", "metric", "caliper", "threshold")
OF_POINTS = ("group", "on", "label", "exact", "drop_incomplete", *OF_DISTANCES)
OF_TEAMS = ("size", "teams")


@dataclass(frozen=True)
class Options:
    """Each is None to tell it from the content. `ambs.load` describes them."""

    file_format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    sheet: str | None = None
    cost_column: Key | None = None
    label_columns: Sequence[Key] | None = None
    size: int | None = None
    teams: int | None = None
    directions: str | None = None
    one_set: bool = False
    dummy: Hashable | None = None
    group: Key | None = None
    on: Key | Sequence[Key] | None = None
    label: Key | None = None
    exact: Key | Sequence[Key] | None = None
    max_distance: float | None = None
    metric: str | None = None
    caliper: Mapping[Key, float] | None = None
    threshold: float | None = None
    drop_incomplete: bool = False

    def __post_init__(self) -> None:
        if self.file_format not in (None, *FORMATS):
            raise unknown("file_format", self.file_format, FORMATS)
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(f"unknown encoding {self.encoding!r}; try cp1252") from None
        if self.separator not in (None, ",", ";", "|", "\t", "tab", " ", "space"):
            raise InputError(f"separator must be one of , ; | tab space, not {self.separator!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be . or , not {self.decimal!r}")
        if self.header is not None:
            check_integer("header (its line, or 0 for none)", self.header, least=0)
        if self.size is not None:
            check_integer("size", self.size, least=2)
        if self.teams is not None:
            check_integer("teams", self.teams, least=1)
        check_directions(self.directions, self.size or self.teams)
        if self.caliper is not None and not isinstance(self.caliper, Mapping):
            raise InputError(
                f"caliper must be a dict by column, such as {{'age': 2}}, not {self.caliper!r}"
            )
        check_flag("drop_incomplete", self.drop_incomplete)
        check_flag("one_set", self.one_set)
        chosen = self.label_columns
        if chosen is not None and (not isinstance(chosen, list | tuple) or len(chosen) < 2):
            raise InputError(f"label_columns must be a list of two or more columns, not {chosen!r}")

    @property
    def makes_teams(self) -> bool:
        """Whether there is one set, from which teams are drawn."""
        return bool(self.given(*OF_TEAMS))

    def given(self, *names: str) -> list[str]:
        """Those of some options that are set."""
        values = {name: getattr(self, name) for name in names}
        return [name for name, value in values.items() if value is not None and value is not False]

    def refuse(self, what: str, *names: str) -> None:
        """Refuse options that do not apply, since to ignore one is to solve another problem."""
        for name in self.given(*names):
            raise InputError(f"{name}={getattr(self, name)} does not apply to {what}")

    def allow_only(self, what: str, *names: str) -> None:
        """Refuse every other option."""
        self.refuse(what, *(field.name for field in fields(self) if field.name not in names))
