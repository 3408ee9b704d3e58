"""Compiles the firmware for a board into the files of one slot."""

import hashlib
import json
import tempfile
from binascii import crc32
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import plante
from plante.runtime.updater import LAUNCHER, MANIFEST
from plante_sim.errors import InputError

from .slimming import keywords_in, slimmed

_SOURCE = Path(plante.__file__).parent
_MANIFEST_VERSION = 1
_PUBLIC_MODULES = ("controller", "seam", "settings")


@dataclass(frozen=True)
class Bundle:
    board: dict[str, Any]
    files: dict[str, bytes]

    @property
    def manifest(self) -> bytes:
        checksums = {name: crc32(content) for name, content in self.files.items()}
        return _compact({"version": _MANIFEST_VERSION, "files": checksums})

    def as_flash(self) -> dict[str, bytes]:
        """The files of a board that holds this bundle alone."""
        slot = self.files | {MANIFEST: self.manifest}
        placed = {f"plante_a/{name}": content for name, content in slot.items()}
        return placed | {"main.py": self.files[LAUNCHER]}

    @property
    def size(self) -> int:
        return sum(map(len, self.as_flash().values()))


def _compact(document: object) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()


def _bytecode(source: Path, keywords: set[str | None]) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        slim, compiled = Path(folder, "slim.py"), Path(folder, "slim.mpy")
        renaming = None if source.stem in _PUBLIC_MODULES else keywords
        slim.write_text(slimmed(source.read_text("utf-8"), renaming), "utf-8")
        # -O3 leaves out line numbers, which would cost a tenth more of the heap.
        if mpy_cross.run("-O3", "-o", str(compiled), "-s", source.stem, str(slim)).wait():
            raise InputError(f"{source} does not compile for MicroPython: see the error above.")
        return compiled.read_bytes()


def build_bundle(board: dict[str, Any]) -> Bundle:
    launcher = _SOURCE / "runtime" / LAUNCHER
    unused = {launcher, *([] if "pv_pwm" in board["pins"] else [launcher.with_stem("regulator")])}
    files = {LAUNCHER: launcher.read_bytes()}
    sources = sorted(set(_SOURCE.rglob("*.py")) - unused)
    keywords = keywords_in(source.read_text("utf-8") for source in sources)
    for source in sources:
        name = source.relative_to(_SOURCE.parent).with_suffix(".mpy").as_posix()
        files[name] = _bytecode(source, keywords)
    digest = hashlib.sha256(b"".join([*files.values(), _compact(board)]))
    board = board | {"build": digest.hexdigest()[:12]}
    return Bundle(board, files | {"board.json": _compact(board)})
