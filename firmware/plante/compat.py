"""Names that only one of CPython and MicroPython has."""

try:
    from collections.abc import Callable as Callable
    from typing import Any as Any
except ImportError:  # MicroPython ignores annotations, so the names need only exist.
    Any = Callable = object  # type: ignore[assignment, misc]


def const(value: int) -> int:
    """MicroPython's compiler folds `_NAME = const(n)` away, and never calls this."""
    return value
