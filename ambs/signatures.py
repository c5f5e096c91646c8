"""Signatures that `help` prints without their annotations.

Spelt out, NumPy's `ArrayLike` alone takes several hundred characters. The annotations stay in the
source, in `__annotations__` and in the parameters of `inspect.signature`.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _PlainSignature(inspect.Signature):
    def __str__(self) -> str:
        return str(self._without_annotations())

    def format(self, **options: Any) -> str:
        """What `help` calls from Python 3.13 on."""
        plain: Any = self._without_annotations()
        return plain.format(**options)

    def _without_annotations(self) -> inspect.Signature:
        parameters = self.parameters.values()
        return inspect.Signature([each.replace(annotation=each.empty) for each in parameters])


def plain_signature(function: _Function) -> _Function:
    """Let `help` show only the names and the defaults of a function's parameters."""
    vars(function)["__signature__"] = _PlainSignature.from_callable(function)
    return function
