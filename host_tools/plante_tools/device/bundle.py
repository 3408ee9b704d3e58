"""Compiles the firmware for a board into the files of one slot."""

import ast
import hashlib
import json
import tempfile
from binascii import crc32
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import plante
from plante.runtime.storage.updater import LAUNCHER, MANIFEST
from plante_sim.errors import InputError

from .annotation_imports import without_annotation_imports
from .interning import with_strings_interned
from .linking import link

_SOURCE = Path(plante.__file__).parent
_MANIFEST_VERSION = 1
_DESKTOP_ONLY = (
    "course.py",
    "alarms_help.txt",
    "settings_help.txt",
    "lacks.txt",
    "transient.txt",
)
_ROOMS = "sensing", "estimation", "strategy", "equipment", "safety"
_JOINED = (
    *(f"plante.control.{room}.__init__" for room in _ROOMS),
    "plante.control.strategy.generator",
    "plante.control.controller",
    "plante.runtime.storage.keeper",
    "plante.runtime.device",
)
# Programs on a board may import the first. The others are needed before the device is loaded.
_PUBLIC = "alarm_rules", "alarms", "chemistry", "seam", "settings", "words"
_APART = (
    *(f"plante.control.{name}" for name in _PUBLIC),
    *(f"plante.runtime.{name}" for name in ("heap", "platform", "io.outputs")),
)
_PLACES = "plante/control/places.txt"
_SOLAR_ONLY = "daylight.py", "regulator.py"
_PEERS_ONLY = "peers", "peering.py", "stored_profile.py", "voltage_count.py"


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


def _lean_source(source: Path) -> str:
    text = source.read_text("utf-8").replace("if ON_DESKTOP:", "if False:")
    try:
        return without_annotation_imports(text)
    except SyntaxError as error:
        raise InputError(f"{source} does not compile: {error.msg}, line {error.lineno}.") from None


def _is_an_empty_package(name: str, text: str) -> bool:
    only_a_docstring = all(isinstance(node, ast.Expr) for node in ast.parse(text).body)
    return name.endswith(".__init__") and only_a_docstring


def _bytecode(name: str, text: str) -> bytes:
    """A traceback gives the module's name, which the heap holds anyway."""
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        compiled, source = Path(folder, "compiled.mpy"), Path(folder, name + ".py")
        source.write_text(text, "utf-8")
        if mpy_cross.run("-o", str(compiled), "-s", name, str(source)).wait():
            raise InputError(f"{name} does not compile for MicroPython: see the error above.")
        return with_strings_interned(compiled.read_bytes())


def _compiled(sources: dict[str, str]) -> dict[str, bytes]:
    linked = link(sources, _JOINED, _APART)
    files = {
        name.replace(".", "/") + ".mpy": _bytecode(name, text)
        for name, text in sorted(linked.sources.items())
        # A folder is a package without it, and each module costs heap.
        if not _is_an_empty_package(name, text)
    }
    places = "".join(f"{whole} {before} {part}\n" for whole, before, part in linked.places)
    return files | ({_PLACES: places.encode()} if places else {})


def _in_slot(path: Path) -> str:
    return path.relative_to(_SOURCE.parent).as_posix()


def build_bundle(board: dict[str, Any]) -> Bundle:
    unused = {LAUNCHER, *_DESKTOP_ONLY, *(() if "pv_pwm" in board["pins"] else _SOLAR_ONLY)}
    unused |= set(() if "peers" in board else _PEERS_ONLY)
    files = {LAUNCHER: (_SOURCE / "runtime" / LAUNCHER).read_bytes()}
    sources = {}
    for source in sorted(_SOURCE.rglob("*")):
        if unused.intersection(source.relative_to(_SOURCE).parts):
            continue
        if source.suffix == ".py":
            sources[_in_slot(source.with_suffix("")).replace("/", ".")] = _lean_source(source)
        elif source.suffix == ".txt":
            # Read as text, so that a checkout's line endings do not reach the board.
            files[_in_slot(source)] = source.read_text("utf-8").encode()
    files |= _compiled(sources)
    digest = hashlib.sha256(b"".join([*files.values(), _compact(board)]))
    board = board | {"build": digest.hexdigest()[:12]}
    return Bundle(board, files | {"board.json": _compact(board)})
