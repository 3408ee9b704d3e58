"""Plante launcher: installed as main.py, it starts the newest firmware that is whole and boots.

Low is safe on every output pin. Nothing here raises one.
"""

import json
import os
import sys
import time
from binascii import crc32

from micropython import const

# Long enough for a host to find the port and interrupt.
_RESCUE_WAIT_S = const(10)


def read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def newest_first() -> tuple[str, str]:
    if "plante_slot" in os.listdir() and read("plante_slot") == b"plante_b":
        return "plante_b", "plante_a"
    return "plante_a", "plante_b"


def lower_outputs() -> None:
    """An ESP32's pins keep their levels through its watchdog and through `machine.reset()`."""
    import machine

    for slot in newest_first():
        try:
            for name, number in json.loads(read(slot + "/board.json"))["pins"].items():
                if name in (
                    "charger_enable",
                    "pv_enable",
                    "battery_first",
                    "essential_cut",
                    "secondary_on",
                    "tertiary_on",
                    "generator",
                    "generator_connect",
                    "set_point",
                    "pv_pwm",
                    "test_load",
                    "led",
                ):
                    machine.Pin(number, machine.Pin.OUT, value=0)
            return
        except Exception:  # The other slot may be whole.
            pass


def check(slot: str) -> None:
    """Apart from `launch`, which never returns, so that the manifest leaves the heap."""
    for name, crc in json.loads(read(slot + "/manifest.json"))["files"].items():
        if crc32(read(slot + "/" + name)) != crc:
            raise ValueError(name + " is damaged")


def launch(slot: str) -> None:
    check(slot)
    # The heap keeps the path of every module, so a relative one saves a kilobyte.
    os.chdir(slot)
    sys.path.insert(0, "")
    try:
        __import__("plante.runtime.start")
        sys.modules["plante.runtime.start"].start(slot)
    finally:
        sys.path.pop(0)
        os.chdir("..")
        for name in list(sys.modules):
            if name.startswith("plante"):
                del sys.modules[name]


def main() -> None:
    import machine

    if "plante_stop" in os.listdir():
        os.remove("plante_stop")
        return
    for slot in newest_first():
        try:
            launch(slot)
        except Exception as error:
            print("Plante cannot start from", slot)
            sys.print_exception(error)
    time.sleep(_RESCUE_WAIT_S)
    machine.reset()


if __name__ == "__main__":
    lower_outputs()
    del lower_outputs  # Its code leaves the heap.
    main()
