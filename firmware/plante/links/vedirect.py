"""VE.Direct text: a battery monitor's two blocks or, off-grid, a solar charger's one."""

from .. import __version__
from ..compat import Any, const
from ..control.alarm_rules import DANGER

# A BMV-712 and a BlueSolar MPPT, whose fields we send: readers choose their decoder by this.
_MONITOR_PID = const("0xA381")
_CHARGER_PID = const("0xA042")
_STATES = {"fault": 2, "bulk": 3, "absorption": 4, "float": 5, "storage": 6, "equalise": 7}
_TRACKER_MODES = {"off": 0, "fault": 0, "bulk": 2}
_LIMITED = const(1)
# From Victron's charger_error.h and ve_regs.h. A cause that has no match there is left out.
_ERRORS = {
    "too_hot": 1,
    "overvoltage": 2,
    "temperature_sensor": 5,
    "voltage_sensor": 8,
    "voltage_stuck": 8,
    "too_low_to_charge": 10,
    "too_cold": 14,
    "charge_overcurrent": 18,
    "shunt_reversed": 19,
    "charge_timeout": 20,
    "battery_shorted": 20,
    "battery_suspect": 20,
    "current_sensor": 21,
    "shunt_dead": 21,
    "shunt_clipped": 21,
    "charger_no_output": 28,
    "solar_no_output": 28,
    "overcharge": 29,
}
_ALARM_BITS = {
    "undervoltage": 1,
    "too_low_to_charge": 1,
    "overvoltage": 2,
    "too_cold": 32,
    "too_hot": 64,
    "load_overcurrent": 256,
}
_LOW_SOC_BIT = const(4)
_NO_INPUT_POWER = const(1)
_SWITCHED_OFF = const(4)
_PROTECTION_ACTIVE = const(16)
_DAYS_COUNTED = const(365)
_UNKNOWN = const("---")


def blocks(report: dict[str, Any], totals: dict[str, int]) -> bytes:
    """All that is sent each second."""
    if report["source"] == "pv":
        return _block(_charger_fields(report, totals))
    return _block(_monitor_fields(report)) + _block(_history_fields(report, totals))


def _block(fields: list[tuple[str, object]]) -> bytes:
    while True:
        text = "".join(f"\r\n{label}\t{value}" for label, value in fields) + "\r\nChecksum\t"
        body = text.encode()
        checksum = -sum(body) & 0xFF
        # Any byte is legal, but these trip readers that split on lines or look for HEX messages.
        if checksum not in (9, 10, 13, 58):
            return body + bytes([checksum])
        # No voltage or count is negative, so these take a leading zero.
        fields = [
            (label, "0" + str(value) if label in ("V", "H4") else value) for label, value in fields
        ]


def _on(flag: object) -> str:
    return "ON" if flag else "OFF"


def _causes(report: dict[str, Any]) -> list[str]:
    """The gravest first. A limit acts before it has lasted long enough to be an alarm."""
    alarms = report["alarms"]
    causes = [alarm["code"] for alarm in alarms if alarm["severity"] == DANGER]
    causes += [report["reason_code"], report["load_reason_code"]]
    return causes + [alarm["code"] for alarm in alarms if alarm["severity"] != DANGER]


def _alarm_bits(report: dict[str, Any]) -> int:
    bits = _LOW_SOC_BIT if report["battery_low"] else 0
    for cause in _causes(report):
        bits |= _ALARM_BITS.get(cause, 0)
    return bits


def _error(report: dict[str, Any]) -> int:
    for cause in _causes(report):
        if cause in _ERRORS:
            return _ERRORS[cause]
    return 0


def _alarm(report: dict[str, Any]) -> str:
    return _on(report["alarms"] or _alarm_bits(report) or report["stage"] == "fault")


def _per_mille(soc: float | None) -> object:
    return _UNKNOWN if soc is None else round(soc * 1000)


def _panel_mw(report: dict[str, Any]) -> int:
    return max(0, (report["pv_voltage_mv"] or 0) * (report["pv_current_ma"] or 0) // 1000)


def _panel_fields(report: dict[str, Any]) -> list[tuple[str, object]]:
    return [
        ("MPPT", _TRACKER_MODES.get(report["stage"], _LIMITED)),
        ("VPV", report["pv_voltage_mv"] or 0),
        ("PPV", (_panel_mw(report) + 500) // 1000),
    ]


def _monitor_fields(report: dict[str, Any]) -> list[tuple[str, object]]:
    voltage_mv, current_ma = report["voltage_mv"] or 0, report["current_ma"] or 0
    soc, hours, celsius = report["soc"], report["hours_to_empty"], report["temperature_c"]
    fields: list[tuple[str, object]] = [
        ("PID", _MONITOR_PID),
        ("V", voltage_mv),
        ("SER#", report["serial"]),
        ("I", current_ma),
        ("P", round(voltage_mv * current_ma / 1000000)),
        ("CE", _UNKNOWN if soc is None else -round((1 - soc) * report["capacity_ah"] * 1000)),
        ("SOC", _per_mille(soc)),
        ("TTG", -1 if hours is None else round(hours * 60)),
        ("T", _UNKNOWN if celsius is None else round(celsius)),
        ("Alarm", _alarm(report)),
        ("AR", _alarm_bits(report)),
        ("Relay", _on(report["generator_run"])),
        ("CS", _STATES.get(report["stage"], 0)),
        ("ERR", _error(report)),
        ("LOAD", _on(report["essential_load"])),
    ]
    return fields if report["source"] == "mains" else fields + _panel_fields(report)


def _history_fields(report: dict[str, Any], totals: dict[str, int]) -> list[tuple[str, object]]:
    fields: list[tuple[str, object]] = [
        ("H1", -totals["deepest_mah"]),
        ("H4", int(report["discharged_ah"] / report["capacity_ah"])),
        ("H7", totals["lowest_mv"]),
        ("H8", totals["highest_mv"]),
        ("H9", round(report["hours_since_full"] * 3600)),
        ("H17", totals["discharged_wh"] // 10),
        ("H18", totals["charged_wh"] // 10),
    ]
    if report["source"] != "mains":
        fields.append(("H19", totals["pv_wh"] // 10))
        fields.append(("H20", totals["pv_today_wh"] // 10))
    return fields


def _off_reason(report: dict[str, Any]) -> int:
    if report["stage"] == "off":
        return _NO_INPUT_POWER if report["reason_code"] == "no_source" else _SWITCHED_OFF
    return _PROTECTION_ACTIVE if report["stage"] == "fault" else 0


def _charger_fields(report: dict[str, Any], totals: dict[str, int]) -> list[tuple[str, object]]:
    """A charger's readers need 19 fields, which leaves room for only two of a monitor's."""
    voltage_mv, current_ma = report["voltage_mv"] or 0, report["current_ma"] or 0
    # The loads have no shunt: they take what the panel gives and the battery does not.
    solar_ma = _panel_mw(report) * 1000 // voltage_mv if voltage_mv else 0
    major, minor = __version__.split(".")[:2]
    fields: list[tuple[str, object]] = [
        ("PID", _CHARGER_PID),
        ("FW", f"{major}{int(minor):02d}"),
        ("SER#", report["serial"]),
        ("V", voltage_mv),
        ("I", current_ma),
    ]
    fields += _panel_fields(report)
    return fields + [
        ("CS", _STATES.get(report["stage"], 0)),
        ("OR", f"0x{_off_reason(report):08X}"),
        ("ERR", _error(report)),
        ("LOAD", _on(report["essential_load"])),
        ("IL", max(0, solar_ma - current_ma)),
        ("SOC", _per_mille(report["soc"])),
        ("Alarm", _alarm(report)),
        ("H19", totals["pv_wh"] // 10),
        ("H20", totals["pv_today_wh"] // 10),
        ("H21", totals["pv_today_peak_w"]),
        ("H22", totals["pv_yesterday_wh"] // 10),
        ("H23", totals["pv_yesterday_peak_w"]),
        ("HSDS", totals["day"] % _DAYS_COUNTED),
    ]
