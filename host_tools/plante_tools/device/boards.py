"""The boards, each defined by a TOML file with its wiring page beside it."""

import tomllib
from pathlib import Path
from typing import Any

from plante_sim.errors import InputError, suggest

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the boards inside the package; a checkout has them at its top.
_FOLDER = _PACKAGE / "boards" if (_PACKAGE / "boards").is_dir() else _PACKAGE.parents[1] / "boards"


def board_names() -> list[str]:
    return sorted(path.parent.name for path in _FOLDER.glob("*/board.toml"))


def load_board(name: str) -> dict[str, Any]:
    if name not in board_names():
        raise InputError(f"{name} is not a board. {suggest(name, board_names())}")
    return tomllib.loads((_FOLDER / name / "board.toml").read_text("utf-8")) | {"name": name}
