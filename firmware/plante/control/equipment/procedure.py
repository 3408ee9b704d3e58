"""Jan's discharge tests and recovery cycling. Each starts on command, and ends at any fault.

    CHARGING, or OVERCHARGING in a recovery --> RESTING --> DISCHARGING --> ENDING --> over
                      ^-------- recovery ----------^--- the other tests ---'

`watch` and `_discharge` hold the transitions. A fault leads to ENDING from anywhere.
"""

from ...compat import const
from ..bank import Bank
from ..seam import Commands
from ..sensing import Sensing
from ..words import refusal_of

# Each discharge's rate, in capacities an hour. The last of the pulsed test's repeats.
_RATES = {
    "pulsed": (0.5,),
    "staggered": (0.4, 0.2, 0.1, 0.05, 0.025),
    "recovery": (0.2, 0.2, 0.2, 0.2),
}
NAMES = ("pulsed", "staggered", "recovery")
_PULSE_S = const(300)
_MOST_PULSES = const(60)
_REST_S = const(3600)
_OVERCHARGE_S = const(24 * 3600)
_OVERCHARGE_RATE = const(0.06)
_LONGEST_CHARGE_S = const(48 * 3600)
_HOTTEST_C = const(45)
_MOST_RISE_K = const(15)
_WRONG_CURRENT_CONFIRM_S = const(30)
_MOST_CAPACITIES = const(1.5)
_CHARGING, _OVERCHARGING, _RESTING, _DISCHARGING, _ENDING = 0, 1, 2, 3, 4
_PHASE_REASONS = ("test_charging", "test_overcharging", "test_resting", "test_discharging")
# What is measured, what limits it, and what may switch.
_DEPENDS_ON = const(
    (
        "abilities",
        "source",
        "charger",
        "max_charge_a",
        "max_discharge_a",
        "absorption_mv",
        "cutoff_mv",
        "max_temperature_c",
        "charge_override",
        "load_override",
        "temperature_sensor",
        "thermometer",
        "shunt_uohm",
        "shunt_reversed",
        "shunt_zero_uv",
        "current_gain",
        "voltage_gain",
        "voltage_divider",
        "test_load_a",
    )
)


def refusal(bank: Bank, name: str, loads_disconnected: bool) -> str:
    """Why this site cannot run that procedure at all; empty if it can."""
    if name not in NAMES:
        return "name must be one of " + ", ".join(NAMES)
    if not bank.settings.number("test_load_a"):
        return refusal_of("test_load_a")
    if not (bank.has_mains and bank.has_thermometer):
        return refusal_of("test_site")
    if bank.rough or not bank.abilities.obeys:
        return refusal_of("test_devices")
    if bank.charge_override == "off":
        return refusal_of("charge_override")
    if name == "recovery":
        if not bank.chemistry.equalise_mv:
            return refusal_of("recovery_sealed")
        if bank.switched:
            return refusal_of("recovery_switched")
        if not loads_disconnected:
            return refusal_of("loads_disconnected")
    return ""


class Procedure:
    """It works through the user's overrides, so that protection outranks it as it does them."""

    def __init__(self, bank: Bank, name: str, start_c: float) -> None:
        self._bank = bank
        self.name = name
        # What each discharge drew, and why it all ended.
        self.drawn_mas: list[int] = []
        self.outcome = ""
        self.over = False
        self._hottest_c = min(_HOTTEST_C, start_c + _MOST_RISE_K)
        self._test_ma = self._wrong_s = 0
        self._enter(_OVERCHARGING if name == "recovery" else _CHARGING)

    def depends_on(self, changed: set[str]) -> bool:
        return bool(changed.intersection(_DEPENDS_ON))

    def end(self, outcome: str) -> None:
        if not self.outcome:
            self.outcome = outcome
            self._enter(_ENDING)

    @property
    def overrides(self) -> tuple[str, str]:
        """What stands in for `charge_override` and `load_override`."""
        charge = "full" if self._phase in (_CHARGING, _OVERCHARGING) else "off"
        return charge, "off" if self.name == "recovery" else self._bank.load_override

    @property
    def may_overcharge(self) -> bool:
        return self.name == "recovery" and not self.over

    def watch(self, sensing: Sensing, fault: bool, charged: bool) -> None:
        """`fault` is any danger, any fault that forbids charging, or a failed thermometer."""
        bank, sample, seconds = self._bank, sensing.sample, sensing.step_s
        voltage_mv, celsius = sample.voltage_mv or 0, sensing.thermometer.believed_c
        self._phase_s += seconds
        if not sensing.mains_read:
            self.end("test_outage")
        elif celsius > self._hottest_c:
            self.end("test_hot")
        elif fault:
            self.end("test_fault")

        if self._phase == _ENDING:
            # The loads come back only once an overcharge has left the battery.
            if self.name != "recovery" or voltage_mv <= bank.ceiling_mv:
                self.over = True
        elif self._phase == _DISCHARGING:
            self._discharge(voltage_mv, -(sample.current_ma or 0), seconds)
        elif self._phase == _RESTING:
            if self._phase_s >= _REST_S:
                self._enter(_DISCHARGING)
        elif self._phase == _OVERCHARGING:
            if self._phase_s >= _OVERCHARGE_S:
                self._enter(_RESTING)
        elif charged:
            self._enter(_RESTING)
        elif self._phase_s >= _LONGEST_CHARGE_S:
            self.end("test_fault")

    def command(self, commands: Commands) -> None:
        bank = self._bank
        commands.test_current_ma = self._test_ma
        if self._phase != _ENDING:
            commands.reason, commands.battery_first = _PHASE_REASONS[self._phase], False
        if self._phase == _OVERCHARGING and commands.charge_voltage_mv:
            commands.stage, commands.charge_voltage_mv = "equalise", bank.equalise_mv
            most_ma = int(_OVERCHARGE_RATE * bank.capacity_mah)
            commands.charge_current_ma = min(commands.charge_current_ma, most_ma)

    def _discharge(self, voltage_mv: int, drawn_ma: int, seconds: int) -> None:
        bank = self._bank
        self.drawn_mas[-1] += drawn_ma * seconds
        as_asked = self._test_ma < 2 * drawn_ma < 3 * self._test_ma
        self._wrong_s = 0 if as_asked else self._wrong_s + seconds
        too_much = self.drawn_mas[-1] > _MOST_CAPACITIES * 3600 * bank.capacity_mah
        empty, count = voltage_mv <= bank.heavy_cutoff_mv, len(self.drawn_mas)
        if self.name == "pulsed":
            last, paused = empty or count >= _MOST_PULSES, self._phase_s >= _PULSE_S
        else:
            last, paused = empty and count == len(_RATES[self.name]), empty
        if last:
            self.end("test_done")
        elif paused:
            self._enter(_OVERCHARGING if self.name == "recovery" else _RESTING)
        elif too_much or self._wrong_s >= _WRONG_CURRENT_CONFIRM_S:
            self.end("test_load_wrong")

    def _enter(self, phase: int) -> None:
        bank = self._bank
        self._phase, self._phase_s, self._test_ma = phase, 0, 0
        if phase == _DISCHARGING:
            rates = _RATES[self.name]
            rate = rates[min(len(self.drawn_mas), len(rates) - 1)]
            most_ma = min(bank.max_discharge_ma, int(1000 * bank.settings.number("test_load_a")))
            self._test_ma, self._wrong_s = min(most_ma, int(rate * bank.capacity_mah)), 0
            self.drawn_mas.append(0)
