"""Turns a file's bytes into text, in one place."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError

_LARGEST_BYTES = 200_000_000


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise InputError(f"{path} is over {_LARGEST_BYTES // 10**6} MB. Use a shorter record.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name.") from None
    text = _decode(data)
    if "\0" in text or data.startswith(b"PK\3\4"):
        raise InputError(f"{path} is not a text file. If it is a workbook, save it as CSV.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", errors="replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Numbers and dates are the same in every legacy code page; only labels could suffer.
        return data.decode("cp1252", errors="replace")


def read_versioned_toml(path: Path, newest_version: int) -> dict[str, Any]:
    """A document without `version` is version 1."""
    try:
        document = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from None
    version = document.pop("version", 1)
    if type(version) is not int or not 1 <= version <= newest_version:
        raise InputError(
            f"{path}: version {version!r} is unknown to this release, which reads up to"
            f" version {newest_version}. Upgrade Planté, or write version = {newest_version}."
        )
    if not document:
        raise InputError(f"{path} is empty. `plante scenarios ups-light` prints an example.")
    return document
