"""Refuses a board whose heap cannot hold the firmware."""

from typing import Any

from plante_sim.errors import InputError

# The usual set-up after a day, as `make emulate` measures it, and room to take an update.
NEEDED_BYTES = 200_000
# Release 0.1.0 tells only what is free. This is what it uses in the usual set-up.
_FIRST_RELEASE_BYTES = 144_000
# An ESP32's heap grows on demand, and `gc.mem_free()` counts only its next step. So a bare board is
# asked to hold that much for a moment.
_HOLD = """import gc
gc.collect()
total, held = gc.mem_alloc(), []
try:
    while total < {}:
        held.append(bytearray(2048))
        total += 2048
except MemoryError:
    pass
del held
gc.collect()
print(total)
"""


def script_that_prints_the_total() -> str:
    return _HOLD.format(NEEDED_BYTES)


def total_from_hello(hello: dict[str, Any]) -> int | None:
    """None on a virtual board, which has no heap of its own."""
    if hello["free_heap"] is None:
        return None
    return int(hello.get("total_heap", hello["free_heap"] + _FIRST_RELEASE_BYTES))


def check_heap(total_bytes: int | None) -> None:
    if total_bytes is not None and total_bytes < NEEDED_BYTES:
        raise InputError(
            f"This board has {total_bytes // 1000} kB of memory for MicroPython, and the firmware"
            f" needs {NEEDED_BYTES // 1000} kB. Nothing on it was changed. Use a Raspberry Pi Pico."
            " On an ESP32, the standard MicroPython build with Wi-Fi off may leave enough."
        )
