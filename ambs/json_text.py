"""JSON that is valid. Python would write ``Infinity`` and ``NaN``, which JSON does not have."""

import json
import re
from typing import Any

_SPELLINGS = {"Infinity": "1e999", "NaN": "null"}
"""A number too large for a float reads back as infinite, and so stays a number."""

_TEXT_OR_CONSTANT = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|Infinity|NaN')


def dumps(value: Any, **options: Any) -> str:
    """Like `json.dumps`, with ``1e999`` for infinity and ``null`` for NaN."""
    text = json.dumps(value, **options)
    if not any(constant in text for constant in _SPELLINGS):
        return text
    return _TEXT_OR_CONSTANT.sub(lambda found: _SPELLINGS.get(found[0], found[0]), text)
