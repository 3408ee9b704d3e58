"""The ways in which a scenario can break its installation."""

from dataclasses import dataclass
from typing import Any

from ..timeline.spell import Spell
from .keys import key

Spells = tuple[Spell, ...]


def _fault(help: str, *sizes: float) -> Any:
    """`sizes` are the usual, the least and the most."""
    return key((), "spells", help + (f" Default: {sizes[0]:g}." if sizes else ""), *sizes)


# ruff: noqa: RUF009
# fmt: off
@dataclass(frozen=True)
class FaultsSection:
    charger_dead: Spells = _fault("The mains charger gives nothing, as with a blown fuse.")
    charger_stuck_on: Spells = _fault(
        "The mains charger obeys neither its relay nor its set-point. The size is its volts a"
        " cell.", 2.45, 2.15, 3)
    solar_dead: Spells = _fault("The panel is lit, but its charger gives nothing.")
    solar_stuck_on: Spells = _fault("The solar charger passes all that the panel gives.")
    generator_dead: Spells = _fault("The generator does not start, or stalls.")
    generator_no_output: Spells = _fault("The generator runs, but its power does not arrive.")
    generator_stuck_on: Spells = _fault("The generator runs whatever it is told, as by hand.")
    brown_out: Spells = _fault("Mains reads as present, but powers nothing.")
    mains_flicker: Spells = _fault(
        "Mains drops for a tenth of each period. The size is the period in seconds, and counts as"
        " at least ten steps.", 20, 10, 3600)
    mains_detector_dead: Spells = _fault("Mains reads as absent, though it is there.")
    stray_source: Spells = _fault(
        "An alternator charges the bank, up to 2.4 V a cell. The size is in amps.", 30, 0.01, 5000)
    stray_load: Spells = _fault(
        "A load that no relay switches draws on the bank. The size is in amps.", 10, 0.01, 5000)
    load_past_shunt: Spells = _fault(
        "A load is wired to the battery's side of the shunt, which takes its current for charge."
        " The size is in amps.", 3, 0.01, 5000)
    essential_welded: Spells = _fault("The essential load's relay does not open.")
    secondary_welded: Spells = _fault("The secondary load's relay does not open.")
    loads_open: Spells = _fault("No load gets power, as when a breaker has tripped.")
    shunt_reversed: Spells = _fault("The current reads with the wrong sign.")
    shunt_dead: Spells = _fault("The current reads as zero.")
    shunt_range: Spells = _fault(
        "The current reads no higher than the size, in amps.", 32.8, 0.01, 5000)
    voltage_lost: Spells = _fault("The shunt monitor gives no readings.")
    voltage_stuck: Spells = _fault("The voltage reading stays as it was.")
    thermometer_lost: Spells = _fault("The thermometer gives no readings.")
    thermometer_loose: Spells = _fault(
        "The thermometer has come off the battery. The size is what it reads, in C.", 15, -20, 50)
    battery_open: Spells = _fault("The battery's lead is off, and the board measures the charger.")
    loose_terminal: Spells = _fault(
        "A bad joint lies between board and battery. The size is in milliohms.", 12, 0.01, 1000)
    cell_shorted: Spells = _fault("One cell has no voltage, so that the others are overcharged.")
    cell_weak: Spells = _fault(
        "One cell holds less than the others. The size is its share.", 0.4, 0.05, 1)
    cell_failing: Spells = _fault(
        "One cell steadily loses nine tenths of its capacity. The size is the days that this"
        " takes.", 100, 1, 3650)
    string_lost: Spells = _fault(
        "A parallel string is cut off. The size is its share of the bank.", 0.5, 0.05, 0.9)
    runaway: Spells = _fault(
        "The battery has dried out, and turns its charge into heat. The size multiplies its"
        " float current.", 100, 1, 1000)
    reset_loop: Spells = _fault(
        "The board keeps resetting. The size is the period in seconds.", 120, 5, 86400)
# fmt: on

    @property
    def given(self) -> dict[str, Spells]:
        return {name: spells for name, spells in vars(self).items() if spells}
