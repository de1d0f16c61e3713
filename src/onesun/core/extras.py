"""Libraries that come with an optional extra."""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from onesun.core.errors import InputError


class MissingExtra(InputError):
    """The work needs a library that is not installed."""


def _missing(module: str, extra: str) -> MissingExtra:
    # This Python's pip sees onesun installed, however it came, and adds just the extra.
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    fix = f'Run: {python} -m pip install "onesun[{extra}]"'
    return MissingExtra(f"this needs {module}, from the extra '{extra}'", fix=fix)


def from_extra(module: str, extra: str) -> Any:
    """Import a module, or refuse with the line that installs it."""
    try:
        return import_module(module)
    except ImportError:
        raise _missing(module, extra) from None


def require_extra(module: str, extra: str) -> None:
    """Refuse now if `from_extra` will later, without the cost of the import."""
    try:
        if find_spec(module) is None:
            raise _missing(module, extra)
    except ImportError:
        raise _missing(module, extra) from None
