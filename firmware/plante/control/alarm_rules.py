"""The one table of alarms. docs/alarms.md is made from it, and from alarms_help.txt."""

from ..compat import const

WARNING = const("warning")
DANGER = const("danger")

# What the firmware does about an alarm. For a measured limit it acts before the alarm is due.
TELL = const("tell")
STOP_CHARGING = const("stop_charging")
PAUSE_CHARGING = const("pause_charging")
LATCH_OFF = const("latch_off")
TEST_BATTERY = const("test_battery")
FLOAT_ONLY = const("float_only")
FLOAT_UNCOUNTED = const("float_uncounted")
CHARGE_GENTLY = const("charge_gently")
EXPECT_NO_CHARGE = const("expect_no_charge")
CUT_LOADS = const("cut_loads")
CORRECT_SIGN = const("correct_sign")

# Each alarm's gravity, the seconds for which its symptom has to last, and the response.
RULES = {
    "battery_shorted": (DANGER, 0, LATCH_OFF),
    "battery_suspect": (DANGER, 0, TEST_BATTERY),
    "battery_open": (DANGER, 180, FLOAT_UNCOUNTED),
    "battery_weak": (DANGER, 30, TELL),
    "overcharge": (DANGER, 120, TELL),
    "load_not_stopping": (DANGER, 120, TELL),
    "overvoltage": (DANGER, 600, STOP_CHARGING),
    "too_hot": (DANGER, 120, STOP_CHARGING),
    "charge_timeout": (DANGER, 0, PAUSE_CHARGING),
    "too_low_to_charge": (DANGER, 120, STOP_CHARGING),
    "voltage_sensor": (DANGER, 120, STOP_CHARGING),
    "current_sensor": (DANGER, 120, STOP_CHARGING),
    "voltage_stuck": (DANGER, 0, FLOAT_ONLY),
    "reset_loop": (DANGER, 0, FLOAT_ONLY),
    "charger_no_output": (WARNING, 900, EXPECT_NO_CHARGE),
    "solar_no_output": (WARNING, 2700, EXPECT_NO_CHARGE),
    "generator_no_output": (WARNING, 900, EXPECT_NO_CHARGE),
    "generator_failed": (WARNING, 0, TELL),
    "generator_not_stopping": (WARNING, 1800, TELL),
    "mains_sensor": (WARNING, 600, TELL),
    "stray_source": (WARNING, 1800, TELL),
    "float_too_high": (WARNING, 0, TELL),
    "charge_overcurrent": (WARNING, 0, STOP_CHARGING),
    "charge_stalled": (WARNING, 0, FLOAT_ONLY),
    "battery_declining": (WARNING, 0, TELL),
    "battery_worn": (WARNING, 0, TELL),
    "high_resistance": (WARNING, 0, TELL),
    "no_discharge": (WARNING, 1800, TELL),
    "shunt_reversed": (WARNING, 0, CORRECT_SIGN),
    "shunt_dead": (WARNING, 120, FLOAT_UNCOUNTED),
    "shunt_clipped": (WARNING, 10, TELL),
    "load_overcurrent": (WARNING, 0, CUT_LOADS),
    "battery_empty": (WARNING, 30, TELL),
    "too_cold": (WARNING, 120, STOP_CHARGING),
    "temperature_sensor": (WARNING, 0, CHARGE_GENTLY),
    "device_silent": (WARNING, 60, TELL),
    "charger_unknown": (WARNING, 60, TELL),
    "charger_not_user": (WARNING, 60, TELL),
    "charger_refused": (WARNING, 0, TELL),
}


def rule_of(code: str) -> tuple[str, int, str]:
    if code not in RULES:
        raise ValueError(code + " is not the code of an alarm")
    return RULES[code]
