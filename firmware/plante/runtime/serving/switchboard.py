"""Connects the ports to the protocols."""

from ...compat import const
from ...links import console
from ..station import Station
from .commands import ConsoleCommands
from .ports import Port, UartStream
from .report import report

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ...hardware import Stream
    from ...links.q1 import Q1
    from .beacon import Beacon

_BAUD = {"q1": 2400, "vedirect": 19200}
_UART_BUFFER = const(256)


class Line:
    """A port that answers both the console and Q1, whose lines cannot be taken for each other."""

    def __init__(self, stream: "Stream", station: Station) -> None:
        self.port = Port(stream)
        self._station = station
        self._commands = ConsoleCommands(station)
        self._q1: Q1 | None = None
        self._watched_s = 0

    def turn(self) -> None:
        line = self.port.turn()
        if not line:
            return
        if console.is_console(line):
            self.port.send(console.answer(line, self._commands.table))
            return
        if self._q1 is None:
            # Most boards never hear Q1, and so never spend heap on it.
            from ...links.q1 import Q1

            self._q1 = Q1(lambda: report(self._station), self._station.restraints.shutdown)
        reply = self._q1.answer(line)
        if self._q1.understood:
            # Telemetry left on by an earlier host would garble NUT's replies.
            self._commands.watch_every_s = 0
        self.port.send(reply, self._q1.understood)

    def step(self) -> None:
        self.port.age()
        every_s, uptime_s = self._commands.watch_every_s, self._station.uptime_s
        if every_s and uptime_s - self._watched_s >= every_s and self.port.drained:
            self._watched_s = uptime_s
            self.port.send(console.encode(console.UNASKED, "status", report(self._station)))


class Switchboard:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._usb = Line(station.platform.usb, station)
        self._uart_link = "off"
        self.links: list[Line | Beacon] = [self._usb]

    def choose_uart_link(self, name: str) -> None:
        if name == self._uart_link:
            return
        self._uart_link, self.links = name, [self._usb]
        if name != "off":
            station = self._station
            machine, pins = station.platform.machine, station.board["pins"]
            uart = machine.UART(
                station.board["uart"],
                baudrate=_BAUD[name],
                tx=machine.Pin(pins["uart_tx"]),
                rx=machine.Pin(pins["uart_rx"]),
                txbuf=_UART_BUFFER,
                rxbuf=_UART_BUFFER,
                timeout=0,
            )
            if name == "q1":
                self.links.append(Line(UartStream(uart), station))
            else:
                from .beacon import Beacon

                self.links.append(Beacon(UartStream(uart), station))

    def turn(self) -> bool:
        """True if there may be more to do at once."""
        busy = False
        for link in self.links:
            link.turn()
            busy = busy or link.port.busy
        return busy

    def step(self) -> None:
        for link in self.links:
            link.step()
