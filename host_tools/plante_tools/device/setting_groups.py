"""The order in which people meet the settings, and a plain name for each."""

from collections.abc import Iterable

GROUPS = {
    "Set these first": {
        "chemistry": "Kind of battery",
        "capacity_ah": "Capacity of the bank",
        "cells": "Cells of 2 V in series",
        "max_charge_a": "Charge current limit",
        "backup_priority": "Longer life (0) or longer backup (1)",
    },
    "Voltages and cut-offs": {
        "absorption_mv": "Absorption voltage, at 25 C",
        "float_mv": "Float voltage, at 25 C",
        "cutoff_mv": "Low-voltage cut-off",
        "soc_floor": "Charge at which the essential load goes off",
        "soc_shed": "Charge at which the secondary load goes off",
    },
    "Mains and solar": {
        "source": "What charges the battery",
        "charger": "Kind of mains charger",
        "other_source": "Another source also charges",
        "use": "What the battery is for",
        "soc_reserve": "Reserve for power cuts",
        "grid_top_up": "Let mains finish a charge",
    },
    "Switching by hand": {"charge_override": "Charging", "load_override": "Loads"},
    "More on charging": {
        "initial_health": "Health when fitted",
        "max_absorption_hours": "Longest absorption",
        "storage_after_hours": "Time on float before storage",
        "refresh_days": "Longest time between full charges",
        "equalise_days": "Time between equalising charges",
        "max_temperature_c": "Highest temperature for charging",
        "min_temperature_c": "Lowest temperature for charging",
        "weight_bad_recharges": "Weight of unfinished charges",
        "weight_time_since_full": "Weight of time since full",
        "weight_lowest_soc": "Weight of deep discharges",
    },
    "More on loads": {
        "max_discharge_a": "Discharge current limit",
        "intermittent_loads": "Loads are sometimes all off",
        "soc_floor_max": "Highest floor",
        "shed_stages": "Stages of load shedding",
        "soc_shed_tertiary": "Charge at which the tertiary load goes off",
    },
    "Generator": {
        "generator": "Generator",
        "generator_w": "Rated power",
        "generator_start_soc": "Charge at which it starts",
        "generator_stop_soc": "Charge at which it stops",
        "generator_start_a": "Load at which it starts",
        "generator_min_load": "Least load",
        "generator_min_minutes": "Shortest run",
        "generator_warm_s": "Warm-up time",
        "generator_cool_s": "Cool-down time",
        "quiet_from_hour": "Start of quiet time",
        "quiet_until_hour": "End of quiet time",
        "battery_price": "Price of the bank",
        "fuel_price": "Price of a litre of fuel",
    },
    "Wiring and calibration": {
        "shunt_uohm": "Battery shunt",
        "shunt_reversed": "Shunt wires swapped",
        "temperature_sensor": "Thermometer fitted",
        "thermometer": "Kind of thermometer",
        "set_point_low_mv": "Charger's lowest voltage",
        "set_point_high_mv": "Charger's highest voltage",
        "pv_stage": "Kind of solar stage",
        "pv_shunt_uohm": "Solar shunt",
        "generator_sense": "Generator detector fitted",
        "test_load_a": "Test load",
        "voltage_divider": "Voltage divider",
        "shunt_zero_uv": "Shunt's zero",
        "current_gain": "Current correction",
        "voltage_gain": "Voltage correction",
    },
    "Clock and connected computers": {
        "utc_offset_hours": "Time zone",
        "serial_link": "Protocol on the serial pins",
        "low_battery_margin": "Low-battery warning",
        "shutdown_cuts": "Loads that a computer may cut",
        "mains_v": "Mains voltage",
        "mains_hz": "Mains frequency",
    },
    "Other makers' devices": {
        "monitor_link": "Make of the battery monitor",
        "charger_link": "Make of the charger",
        "steer": "Let Planté change the charger",
        "load_relays": "Load relays fitted",
    },
}
LABELS = {name: label for group in GROUPS.values() for name, label in group.items()}


def grouped(names: Iterable[str]) -> dict[str, list[str]]:
    """Those of `names` that are in each group. Newer firmware may have some that are in none."""
    names = list(names)
    groups = {title: [name for name in group if name in names] for title, group in GROUPS.items()}
    groups["Other"] = [name for name in names if name not in LABELS]
    return {title: members for title, members in groups.items() if members}
