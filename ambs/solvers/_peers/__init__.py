"""What the methods that run other people's solvers share."""

import importlib
from types import ModuleType

from ambs.errors import InputError


def import_peer(method: str, module: str, package: str) -> ModuleType:
    """Import an optional `module`, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{method} needs {package}; add it with make peers, or pip install {package}"
        ) from None
