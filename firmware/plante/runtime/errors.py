"""Puts an exception in one line for a bug report: what it was, and where it was raised."""

import sys
from io import StringIO

from ..control.words import lines_of


def in_one_line(error: Exception) -> str:
    """Such as `KeyError('cells',) at control/settings.py:212`."""
    try:
        place = _place(error)
    except (MemoryError, OSError):
        place = ""
    return repr(error) + (place and " at " + place)


def _in_source(module: str, line: int) -> str:
    """The bundle joins some modules into one. places.txt says where each begins."""
    name, skipped = module, 0
    for whole, before, part in map(str.split, lines_of("places.txt")):
        if whole == module and int(before) < line:
            name, skipped = part, int(before)
    if name.startswith("plante."):
        name = name[len("plante.") :].replace(".", "/") + ".py"
    return name + ":" + str(line - skipped)


def _place(error: Exception) -> str:
    """The firmware's innermost file and line. Without free heap, MicroPython records none."""
    place = ""
    if hasattr(sys, "print_exception"):
        # MicroPython gives up a traceback only as text: `  File "name", line 12, in function`.
        text = StringIO()
        sys.print_exception(error, text)
        for line in text.getvalue().split("\n"):
            if line.startswith('  File "'):
                _, name, rest = line.split('"', 2)
                place = _in_source(name, int(rest.split()[2].rstrip(",")))
    else:
        top, entry = __file__[: -len("runtime/errors.py")], error.__traceback__
        while entry:
            path = entry.tb_frame.f_code.co_filename
            if path.startswith(top):
                place = path[len(top) :].replace("\\", "/") + ":" + str(entry.tb_lineno)
            entry = entry.tb_next
    return place
