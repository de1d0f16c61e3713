"""Write results to files, whole or not at all."""

import io
import json
import os
import shutil
from pathlib import Path
from typing import Any

from onesun.core import InputError


def write_whole(path: Path, data: bytes) -> None:
    """Write beside the file and then take its place, so that a failure leaves the old one."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".onesun-{os.getpid()}-{os.urandom(4).hex()}.part")
    try:
        try:
            with partial.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"the file cannot be written ({error.strerror})", file=str(path)) from None


def json_text(value: Any) -> str:
    # A stream joins the pieces as they come, where `dumps` would hold millions of them.
    stream = io.StringIO()
    stream.writelines(json.JSONEncoder(indent=2, allow_nan=False).iterencode(value))
    return stream.getvalue() + "\n"
