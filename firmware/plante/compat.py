"""Names that only one of CPython and MicroPython has."""

import sys

try:
    from collections.abc import Callable as Callable
    from collections.abc import Generator as Generator
    from collections.abc import Iterator as Iterator
    from typing import Any as Any
    from typing import TypeVar

    _T = TypeVar("_T")
except ImportError:  # MicroPython ignores annotations, so the names need only exist.
    Any = Callable = Generator = Iterator = object  # type: ignore[assignment, misc, unused-ignore]

# What a board has no heap for is loaded only where this is true.
ON_DESKTOP = sys.implementation.name != "micropython"


def const(value: "_T") -> "_T":
    """MicroPython's compiler folds `_NAME = const(value)` away, and never calls this.

    It takes numbers, strings and tuples of them, defined above their first use. A float has to be
    a plain literal: mpy-cross 1.22 refuses `-0.5` and `1 / 3`.
    """
    return value
