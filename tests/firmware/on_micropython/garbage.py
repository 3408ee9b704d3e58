"""Two boards live the same hour. One has a seeded piece of garbage on a link every second."""

import os
import random
import sys

from definition import BOARD
from rig import Rig

from plante.links.checksum import sealed

SOUND = (
    b"Q1\r",
    b"F\r",
    b"I\r",
    b":154\n",
    b"\r\nChecksum\t",
    sealed(b"P1 1 status {}"),
    sealed(b"P1 2 history {}"),
)
WORDS = (b"set", b"watch", b"history", b"clock", b"update_put", b"update_commit", b"\xff", b"")
ARGUMENTS = (
    b"",
    b"null",
    b"[" * 900,
    b'{"cells": 1e999}',
    b'{"cells": [], "time": -1, "every_s": {}, "from_day": 1e30}',
    b'{"capacity_ah": ' + b"9" * 400 + b"}",
    b'{"\\ud800": 1}',
    b'{"soc_floor": "\xc3\x28"}',
    b'{"name": 5, "offset": null, "data": 7, "manifest_crc": 1}',
)


def noise(length):
    return bytes(random.getrandbits(8) for _ in range(length))


def garbage():
    kind = random.randrange(6)
    if kind == 0:
        return noise(random.randrange(200))
    if kind == 1:
        return random.choice((b"\x03", b"\x04", b"\x01", b"\r", b"\x00", b"S", b"x" * 3000))
    if kind == 2:
        return b"\n" + sealed(b"P1 3 " + random.choice(WORDS) + b" " + random.choice(ARGUMENTS))
    dangerous = (sealed(b'P1 4 set {"load_override": "off"}'), sealed(b"P1 5 stop"), b"S.2R0000\r")
    line = bytearray(random.choice(SOUND + dangerous))
    if kind == 3:
        return bytes(line[: random.randrange(len(line) - 1)]) + b"\x80"
    line[random.randrange(len(line) - 1)] ^= 0x80
    return bytes(line)


def make_rig(name, link):
    folder = sys.argv[1] + "/" + name + link
    os.mkdir(folder)
    return Rig(folder, BOARD, {"serial_link": link.replace("usb", "off")})


random.seed(int(sys.argv[2]))
for link in ("usb", "q1", "vedirect"):
    calm, pestered = make_rig("calm", link), make_rig("pestered", link)
    wire = pestered.usb if link == "usb" else pestered.uart
    for second in range(1000):
        wire.receive(garbage())
        for rig in (calm, pestered):
            mains = second % 400 < 200
            rig.measure(13.2 if mains else 12.2, 9 if mains else -20, mains).run(1)
            rig.usb.take_sent()
            rig.uart.take_sent()
        assert pestered.outputs == calm.outputs, (link, second)
        assert pestered.controller.soc == calm.controller.soc
        assert not pestered.device.last_error, pestered.device.last_error
    assert pestered.ask("get") == calm.ask("get")
    print(link, pestered.device.uptime_s)
