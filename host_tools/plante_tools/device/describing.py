"""A board's status in words."""

from datetime import date, timedelta
from typing import Any


def shown(value: float | None, form: str, divisor: float = 1) -> str:
    return "unknown" if value is None else form.format(value / divisor)


def duration(seconds: float) -> str:
    if seconds < 5400:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 172800 else f"{seconds / 86400:.0f} days"


def _loads(status: dict[str, Any]) -> str:
    states = ("on" if status[f"{name}_load"] else "off" for name in ("essential", "secondary"))
    tertiary_alone = status["secondary_load"] and status.get("tertiary_load") is False
    return "essential {}, secondary {}".format(*states) + ", tertiary off" * tertiary_alone


def _watts(voltage_mv: int | None, current_ma: int | None) -> float | None:
    return None if voltage_mv is None or current_ma is None else voltage_mv * current_ma / 1e6


def _battery(status: dict[str, Any], with_watts: bool = False) -> str:
    parts = [
        shown(status["voltage_mv"], "{:.2f} V", 1000),
        shown(status["current_ma"], "{:+.2f} A", 1000),
    ]
    if with_watts:
        parts.append(shown(_watts(status["voltage_mv"], status["current_ma"]), "{:+z,.0f} W"))
    if status["temperature_c"] is not None:
        parts.append(f"{status['temperature_c']:.1f} C")
    return ", ".join(parts)


def _resistance(status: dict[str, Any]) -> str:
    """Firmware before 0.3.0 does not say whether it has seen a step of the load."""
    measured = status.get("resistance_measured", True)
    return f"{status['resistance_mohm']:.3g} milliohm" if measured else "unknown"


def _condition(status: dict[str, Any]) -> str:
    words = f"{status['condition']}. {status['condition_reason']}".rstrip(". ")
    if not (days := status["replace_in_days"]):
        return words
    if not days[1]:
        return f"{words}. Replace it"
    first, last = (f"{date.today() + timedelta(days=it):%d %b %Y}" for it in days)
    return f"{words}. Replace it between {first} and {last}"


def status_rows(status: dict[str, Any]) -> list[tuple[str, str]]:
    charge = shown(status["soc"], "{:.0%}")
    if status["soc"] is not None:
        charge += f" +/- {max(0.01, status['soc_uncertainty']):.0%}"
    rows = [("Alarms", "none")] if status.get("alarms") == [] else []
    rows.append(("State of charge", charge + (": LOW" if status["battery_low"] else "")))
    if status["hours_to_empty"] is not None:
        rows.append(("Time left", duration(status["hours_to_empty"] * 3600)))
    elif status.get("backup_hours") is not None:
        rows.append(("Backup", f"{duration(status['backup_hours'] * 3600)} at the usual load"))
    rows.append(("Battery", _battery(status, with_watts=True)))
    rows.append(("Charger", f"{status['stage']}: {status['reason']}"))
    why = "" if status["load_reason_code"] == "loads_on" else f". {status['load_reason']}"
    rows.append(("Loads", _loads(status) + why))
    if status.get("plan", "none") != "none":
        rows.append(("Plan", status["plan"].replace("no_clock", "waiting for the date")))
    if status.get("generator_reason"):
        rows.append(
            ("Generator", f"{status['generator_reason']}; {status['generator_hours']:,.0f} h run")
        )
    if status["source"] != "pv":
        rows.append(("Mains", {True: "present", False: "absent", None: "unknown"}[status["mains"]]))
    if status["source"] != "mains":
        volts = shown(status["pv_voltage_mv"], "{:.1f} V", 1000)
        amps = shown(status["pv_current_ma"], "{:.1f} A", 1000)
        watts = shown(_watts(status["pv_voltage_mv"], status["pv_current_ma"]), "{:z,.0f} W")
        rows.append(("Panel", f"{volts}, {amps}, {watts}"))
    if status["soc"] is not None:
        learned = f"{status['capacity_ah']:.0f} Ah, resistance {_resistance(status)}"
        how = "measured" if status.get("health_measured") else "estimated"
        rows.append(("Health", f"{status['health']:.0%} ({how}), {learned}"))
        if "condition" in status:
            rows.append(("Condition", _condition(status)))
        since = duration(status["hours_since_full"] * 3600)
        if not status.get("has_been_full", True):
            since = f"none seen in {since}"
        rows.append(("Since a full charge", since))
    rows.append(("Board", f"{status['board']}, running for {duration(status['uptime_s'])}"))
    if status.get("last_error"):
        rows.append(("Last error", status["last_error"]))
    return rows


def status_line(status: dict[str, Any]) -> str:
    line = f"{shown(status['soc'], '{:.1%}')}  {_battery(status)}  {status['stage']}: "
    why = "" if status["load_reason_code"] == "loads_on" else f". {status['load_reason']}"
    alarms = [f"{alarm['severity'].upper()} {alarm['code']}" for alarm in status["alarms"] or ()]
    alarms += [f"{status['more_alarms']} more"] if status["more_alarms"] else []
    return str(line + status["reason"] + why + (f"  [{', '.join(alarms)}]" if alarms else ""))
