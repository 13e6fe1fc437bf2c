"""Decoding text files."""

import os
from pathlib import Path

from formulations.core.errors import InputError


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file."""
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot read: {error}") from None
