"""Reads prose from the text files beside this one, so that it takes up flash and not the heap."""

from ..compat import Iterator, const

_FOLDER = __file__[: __file__.rindex("words.")]
_CHUNK_BYTES = const(256)
_MOST_KEPT = const(12)
_kept: dict[str, str] = {}


def look_up(name: str, key: str) -> str:
    """The rest of the line that starts with `key: `, or nothing."""
    wanted, chunk, start = ("\n" + key + ": ").encode(), bytearray(_CHUNK_BYTES), 0
    with open(_FOLDER + name, "rb") as file:
        # MicroPython reads lines a byte at a time, and a new object for each chunk is slow too.
        while (size := file.readinto(chunk)) >= len(wanted):
            at = chunk.find(wanted, 0, size)
            if at >= 0:
                file.seek(start + at + len(wanted))
                text = file.read(2 * _CHUNK_BYTES)
                return text[: text.find(b"\n")].decode().rstrip()
            # The key may lie across the chunk's end.
            start = file.seek(start + size - len(wanted) + 1)
    return ""


def refusal_of(key: str, *values: object) -> str:
    return look_up("refusals.txt", key).format(*values)


def lines_of(name: str) -> Iterator[str]:
    """A few at a time, so that no large piece of the heap is needed."""
    rest = ""
    with open(_FOLDER + name) as file:
        while chunk := file.read(_CHUNK_BYTES):
            *lines, rest = (rest + chunk).split("\n")
            yield from lines


def explain(reason: str) -> str:
    """A reason's code in words. Where there are none to be had, the code itself will do."""
    if reason and reason not in _kept:
        if len(_kept) == _MOST_KEPT:
            _kept.clear()
        try:
            words = look_up("reasons.txt", reason) or look_up("alarms.txt", reason).split(" | ")[0]
            _kept[reason] = words or reason
        except OSError:
            return reason
    return _kept.get(reason, reason)
