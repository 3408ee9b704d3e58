"""Every reason that a decision can carry, in words. The codes are stable; the words may change."""

WORDS = {
    "starting": "Starting up",
    "no_source": "No mains or sun to charge from",
    "charge_forced_off": "Charging is switched off by the user",
    "bulk": "Charging at full current",
    "absorption": "Holding the voltage until the battery is full",
    "full_due": "A full charge is due, to clear sulphate",
    "supply_ending": "Charging faster, since the supply usually ends soon",
    "charging_gently": "Charging at a low voltage, since the supply usually lasts",
    "grid_top_up": "Charging from mains, since the sun will not finish the job",
    "waiting_for_sun": "Leaving the charging to the sun",
    "avoiding_bad_recharge": "Holding under 90 %, since a full charge is out of reach",
    "finishing": "Full; finishing the charge",
    "full": "Full; keeping it so",
    "full_plateau": "Full; the current stopped falling above the tail, as in an old battery",
    "resting_full": "Full and unused; resting at a lower voltage",
    "equalising": "Equalising the cells",
    "absorption_timeout": "Absorption timed out before the battery was full: check the battery",
    "charger_too_high": "Stopped short of full: the charger's voltage is too high for this battery",
    "charge_timeout": "The battery takes charge without filling: check for a shorted cell",
    "overvoltage": "Battery voltage too high: check the charger",
    "too_low_to_charge": "Battery voltage too low to charge: check the battery and the cell count",
    "charge_overcurrent": "Charge current too high: check the charger",
    "too_hot": "Battery too hot to charge",
    "too_cold": "Battery too cold to charge",
    "voltage_sensor": "No believable voltage reading: check the sensor and the cell count",
    "current_sensor": "No believable current reading: check the shunt",
    "temperature_sensor": "No believable temperature reading, so charging gently: check the sensor",
    "charge_jumped": "The charge changed unseen: if the battery is new, run `plante new-battery`",
    "battery_swapped": "Another battery is fitted; learning it afresh",
    "loads_on": "Loads are on",
    "loads_forced_on": "Loads are kept on by the user",
    "loads_forced_off": "Loads are switched off by the user",
    "soc_shed": "Secondary load off: the battery is low",
    "soc_shed_tertiary": "Tertiary load off: the battery is getting low",
    "rationing": "Secondary load off, so that the essential load lasts out the outage",
    "soc_floor": "Loads off: the battery is at its floor",
    "saving_for_full": "Loads off: saving charge for an overdue full charge",
    "undervoltage": "Loads off: battery voltage too low",
    "load_overcurrent": "Load off: it draws more than the discharge limit",
    "unconfigured": "Charging at float voltage only: set chemistry, capacity_ah and cells",
    "updating": "Charging and the secondary load are paused for a firmware update",
    "calibrating": "Charging is paused to zero the shunt",
    "host_shutdown": "Loads off: a computer ordered a shutdown",
    "mains_sensor": "The mains detector cannot be believed: check its wiring",
    "firmware_error": "The firmware failed, and set its outputs safe",
    "link_error": "A serial link failed; control went on",
    "storage_error": "Could not write to flash; control went on",
    "storage_damaged": "Stored settings or state could not be read",
    "started": "The board started",
    "settings_changed": "Settings were changed",
}
_RARE = ("generator", "test", "plan")


def explain(reason: str) -> str:
    if reason.split("_")[0] in _RARE:
        from .rare_reasons import RARE_WORDS

        return RARE_WORDS.get(reason, reason)
    return WORDS.get(reason, reason)
