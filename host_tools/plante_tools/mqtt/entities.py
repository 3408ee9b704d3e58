"""The state that is published, and the messages that describe it to Home Assistant."""

from typing import Any

from plante import __version__
from plante.control.settings import BY_NAME

from ..device.bank_volts import bank_volts
from ..device.shown_settings import ShownSettings

DISCOVERY = "homeassistant"
STATE_EVERY_S = 10
# The settings that may be changed over MQTT. None of them can switch a load or start steering.
SETTINGS = ("absorption_v", "float_v", "backup_priority", "charge_override")
_EXPIRE_AFTER_S = 6 * STATE_EVERY_S
_LONGEST_STATE = 255

# The key in the state: the name, device class, unit and decimals shown.
_MEASUREMENTS = {
    "soc_percent": ("State of charge", "battery", "%", 0),
    "soc_uncertainty_percent": ("State of charge, give or take", None, "%", 0),
    "voltage_v": ("Voltage", "voltage", "V", 2),
    "current_a": ("Current", "current", "A", 1),
    "power_w": ("Power", "power", "W", 0),
    "temperature_c": ("Temperature", "temperature", "°C", 0),
    "hours_to_empty": ("Time left", "duration", "h", 1),
    "backup_hours": ("Backup at the usual load", "duration", "h", 1),
    "hours_since_full": ("Time since a full charge", "duration", "h", 0),
    "health_percent": ("Health", None, "%", 0),
    "capacity_ah": ("Capacity", None, "Ah", 0),
    "pv_power_w": ("Solar power", "power", "W", 0),
}
_COUNTERS = {
    "charged_kwh": "Energy into the battery",
    "discharged_kwh": "Energy out of the battery",
    "pv_kwh": "Solar energy",
}
_TEXTS = {
    "stage": "Charge stage",
    "reason": "Reason",
    "condition": "Condition",
    "alarm_text": "Alarms",
}
_FLAGS = {
    "mains": ("Mains", "power"),
    "battery_low": ("Battery low", "battery"),
    "alarm": ("Alarm", "problem"),
    "danger": ("Danger", "safety"),
}
_LEFT_OUT = {"mains": ("pv_power_w", "pv_kwh"), "pv": ("mains",), "both": ()}

Message = tuple[str, dict[str, Any] | None]


def state_of(status: dict[str, Any], totals_wh: dict[str, int]) -> dict[str, Any]:
    def scaled(factor: float, digits: int, *keys: str) -> float | None:
        for key in keys:
            if status[key] is None:
                return None
            factor *= status[key]
        return round(factor, digits) + 0.0

    alarms, gauged = status["alarms"] or [], status["soc"] is not None
    # With no reading, the gauge's last figure would pass for a live one.
    live = gauged and status["voltage_mv"] is not None
    been_full = gauged and status.get("has_been_full", True)
    problems = ". ".join(alarm["problem"] for alarm in alarms) or "No alarms"
    return {
        "soc_percent": scaled(100, 1, "soc") if live else None,
        "soc_uncertainty_percent": scaled(100, 1, "soc_uncertainty") if live else None,
        "voltage_v": scaled(1e-3, 2, "voltage_mv"),
        "current_a": scaled(1e-3, 2, "current_ma"),
        "power_w": scaled(1e-6, 0, "voltage_mv", "current_ma"),
        "temperature_c": scaled(1, 1, "temperature_c"),
        "hours_to_empty": scaled(1, 2, "hours_to_empty"),
        # Firmware before 0.3.0 has neither of the next two.
        "backup_hours": status.get("backup_hours") if live else None,
        "condition": status.get("condition", "unknown"),
        "hours_since_full": scaled(1, 1, "hours_since_full") if been_full else None,
        "health_percent": scaled(100, 1, "health") if gauged else None,
        "capacity_ah": scaled(1, 1, "capacity_ah") if gauged else None,
        "pv_power_w": scaled(1e-6, 0, "pv_voltage_mv", "pv_current_ma"),
        **{name.replace("_wh", "_kwh"): wh / 1000 for name, wh in totals_wh.items()},
        "stage": status["stage"],
        "reason": status["reason"][:_LONGEST_STATE],
        "mains": status["mains"],
        "battery_low": status["battery_low"],
        "alarm": bool(alarms),
        "danger": any(alarm["severity"] == "danger" for alarm in alarms),
        "alarm_text": problems[:_LONGEST_STATE],
        "alarms": [
            {key: alarm[key] for key in ("code", "severity", "problem", "check")}
            for alarm in alarms
        ],
    }


def settings_of(shown: ShownSettings) -> dict[str, Any]:
    volts = {
        name: shown.for_json(name, name.replace("_v", "_mv"))[1]
        for name in ("absorption_v", "float_v")
    }
    return volts | {name: shown.values[name] for name in ("backup_priority", "charge_override")}


def discovery(identity: str, status: dict[str, Any], with_settings: bool) -> list[Message]:
    """Each entity's topic and description. None removes one that this site does not have."""
    base, node = f"plante/{identity}", f"plante_{identity}"
    shared = {
        "availability_topic": f"{base}/availability",
        "device": {
            "identifiers": [node],
            "name": "Planté",
            "manufacturer": "Planté",
            "model": f"{2 * status['cells']} V lead-acid bank",
            "sw_version": __version__,
        },
        "origin": {"name": "Planté", "sw_version": __version__},
    }
    messages: list[Message] = []
    left_out = _LEFT_OUT[status["source"]] + (() if with_settings else SETTINGS)
    for component, key, own in [*_readings(base), *_controls(base, status["cells"])]:
        value = {"unique_id": f"{node}_{key}", "value_template": f"{{{{ value_json.{key} }}}}"}
        described = {name: item for name, item in (value | own).items() if item is not None}
        topic = f"{DISCOVERY}/{component}/{node}/{key}/config"
        messages.append((topic, None if key in left_out else described | shared))
    return messages


def _readings(base: str) -> list[tuple[str, str, dict[str, Any]]]:
    entities: list[tuple[str, str, dict[str, Any]]] = []

    def add(component: str, key: str, name: str, **more: object) -> None:
        where = {"state_topic": f"{base}/state", "expire_after": _EXPIRE_AFTER_S}
        entities.append((component, key, {"name": name} | where | more))

    def add_number(key: str, name: str, kind: str | None, unit: str, decimals: int) -> None:
        add(
            "sensor",
            key,
            name,
            device_class=kind,
            unit_of_measurement=unit,
            state_class="total_increasing" if key in _COUNTERS else "measurement",
            suggested_display_precision=decimals,
        )

    for key, described in _MEASUREMENTS.items():
        add_number(key, *described)
    for key, name in _COUNTERS.items():
        add_number(key, name, "energy", "kWh", 2)
    for key, name in _TEXTS.items():
        add("sensor", key, name)
    entities[-1][2].update(
        json_attributes_topic=f"{base}/state",
        json_attributes_template="{{ {'alarms': value_json.alarms} | tojson }}",
    )
    for key, (name, kind) in _FLAGS.items():
        # A flag that is not known gives None, which Home Assistant shows as unknown.
        add("binary_sensor", key, name, device_class=kind, payload_on="True", payload_off="False")
    return entities


def _controls(base: str, cells: int) -> list[tuple[str, str, dict[str, Any]]]:
    def volts(name: str) -> dict[str, Any]:
        low, high = (bank_volts(cell_mv, cells) for cell_mv in BY_NAME[name].allowed)
        limits = {"min": low, "max": high, "step": 0.01, "mode": "box"}
        return limits | {"device_class": "voltage", "unit_of_measurement": "V"}

    controls: dict[str, tuple[str, str, dict[str, Any]]] = {
        "absorption_v": ("number", "Absorption voltage", volts("absorption_mv")),
        "float_v": ("number", "Float voltage", volts("float_mv")),
        "backup_priority": ("number", "Backup priority", {"min": 0, "max": 1, "step": 0.05}),
        "charge_override": (
            "select",
            "Charging",
            {"options": list(BY_NAME["charge_override"].allowed)},
        ),
    }
    where = {"state_topic": f"{base}/settings", "entity_category": "config"}
    return [
        (component, key, {"name": name, "command_topic": f"{base}/set/{key}"} | where | more)
        for key, (component, name, more) in controls.items()
    ]
