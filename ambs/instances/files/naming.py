"""Put a file's name on the errors that reading it raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ambs.errors import InputError
from ambs.problem.doubts import RowError


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Turn an error of the system or of a reader into one that starts with the path."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from None
    except InputError as error:
        joint = ", " if isinstance(error, RowError) else ": "
        raise InputError(f"{path}{joint}{error}") from None
