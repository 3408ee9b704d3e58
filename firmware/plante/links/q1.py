"""The Megatec Q1 protocol, as NUT reads it: fields lie at fixed byte positions."""

from .. import __version__
from ..compat import Any, Callable, const
from ..control.alarm_rules import DANGER

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    class Shutdown(Protocol):
        def order(self, delay_s: int, off_s: int) -> bool: ...
        def cancel(self) -> None: ...


_LONGEST_ECHO = const(40)
# Q1 has no checksum, so a shutdown order that follows this much noise is not believed.
_TOO_NOISY = const(3)
STAY_OFF = const(-1)
_LONGEST_RUNTIME_S = const(99999)


def _four_wide(value: float | None) -> str:
    if value is None:
        return "--.-"
    return f"{value:04.1f}" if -9.95 < value < 99.95 else f"{round(value):04d}"


def _identity(report: dict[str, Any]) -> str:
    """NUT 2.8.4 and later read the model's last five bytes as the runtime, and blanks as 0 s."""
    hours = report["hours_to_empty"]
    if hours is not None:
        runtime_s = min(_LONGEST_RUNTIME_S, round(hours * 3600))
    else:
        runtime_s = 0 if report["on_battery"] and report["battery_low"] else _LONGEST_RUNTIME_S
    model = report["board"].split("-")[0][:5]
    return f"#{'Plante':<15} {model:<5}{runtime_s:05d} {__version__[:10]:<10}"


def _shutdown_times(line: bytes) -> tuple[int, int] | None:
    """`Sn` or `SnRmmmm`, in minutes, as seconds until the cut and then until the return."""
    if line[:1] != b"S":
        return None
    delay, restart = line[1:3], line[3:]
    if delay[:1] == b"." and delay[1:].isdigit():
        delay_s = 6 * int(delay[1:].decode())
    elif len(delay) == 2 and delay.isdigit():
        delay_s = 60 * int(delay.decode())
    else:
        return None
    if not restart:
        return delay_s, 0
    if len(restart) != 5 or restart[:1] != b"R" or not restart[1:].isdigit():
        return None
    return delay_s, 60 * int(restart[1:].decode()) or STAY_OFF


class Q1:
    def __init__(self, report: Callable[[], dict[str, Any]], shutdown: "Shutdown") -> None:
        self._report = report
        self._shutdown = shutdown
        self._noise = 0
        self.understood = False

    def answer(self, line: bytes) -> bytes:
        """Silence means success. An echo means refusal, which also lets NUT detect us quickly."""
        reply = self._reply(line)
        self.understood = reply is not None
        if reply is not None:
            self._noise = 0
            return (reply + "\r").encode() if reply else b""
        printable = len(line) <= _LONGEST_ECHO and all(32 <= byte < 127 for byte in line)
        self._noise = min(_TOO_NOISY, self._noise + 1) if printable else _TOO_NOISY
        return line + b"\r" if printable else b""

    def _reply(self, line: bytes) -> str | None:
        if line == b"Q1":
            return self._status(self._report())
        if line == b"F":
            return self._ratings(self._report())
        if line == b"I":
            return _identity(self._report())
        if line == b"C":
            self._shutdown.cancel()
            return ""
        if line == b"CT":
            return ""
        times = _shutdown_times(line)
        if times and self._noise < _TOO_NOISY and self._shutdown.order(*times):
            return ""
        return None

    def _status(self, report: dict[str, Any]) -> str:
        on_battery, mains_v = report["on_battery"], report["mains_v"]
        input_v = 0 if on_battery else mains_v
        output_v = mains_v if report["essential_load"] else 0
        load = min(
            999, round(-100 * min(0, report["current_ma"] or 0) / report["max_discharge_ma"])
        )
        millivolts, alarms = report["voltage_mv"], report["alarms"]
        # NUT distrusts a UPS that has "failed", so a warning sets only the beeper's bit.
        in_danger = any(alarm["severity"] == DANGER for alarm in alarms)
        flags = (
            on_battery,
            report["battery_low"],
            False,
            in_danger or report["stage"] == "fault",
            True,
            False,
            report["shutdown_pending"],
            bool(alarms),
        )
        return (
            f"({input_v:03d}.0 {input_v:03d}.0 {output_v:03d}.0 {load:03d} "
            + f"{0 if on_battery else report['mains_hz']:02d}.0 "
            + f"{_four_wide(0.0 if millivolts is None else millivolts / 1000)} "
            + f"{_four_wide(report['temperature_c'])} "
            + "".join("1" if flag else "0" for flag in flags)
        )

    def _ratings(self, report: dict[str, Any]) -> str:
        bank_v, mains_v = 2 * report["cells"], report["mains_v"]
        output_a = min(999, max(1, round(report["max_discharge_ma"] * bank_v / mains_v / 1000)))
        return f"#{mains_v:03d}.0 {output_a:03d} {bank_v:02d}.00 {report['mains_hz']:02d}.0"
