"""The options that settle what a file's content leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass

from ambs.checks import check_integer
from ambs.errors import InputError, unknown

FORMATS = ("aap", "grundel", "crama_spieksma", "plain", "triples")


@dataclass(frozen=True)
class Options:
    """Each is None to tell it from the content. `ambs.load` describes them."""

    file_format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    sheet: str | None = None
    cost_column: str | int | None = None
    label_columns: Sequence[str | int] | None = None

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
        chosen = self.label_columns
        if chosen is not None and (not isinstance(chosen, list | tuple) or len(chosen) != 3):
            raise InputError(f"label_columns must be a list of three columns, not {chosen!r}")

    @property
    def describes_table(self) -> bool:
        """Whether an option that only a table has is set."""
        return any(o is not None for o in (self.header, self.cost_column, self.label_columns))
