"""Plays a scenario's faults between a controller and the plant.

Commands are disobeyed on their way in, and readings are falsified on their way out.
"""

from collections.abc import Callable
from typing import Any

from plante.control.seam import Sample

from ..scenario.faults_section import FaultsSection
from ..site.plant import Readings
from ..site.sensors import measure, measure_pv
from ..timeline.series import DAY_S

_WIDE_OPEN_CELL_MV = 3000
_UNLIMITED = 10**9
_FLICKER_PARTS = 10
# At this voltage a load no longer draws its current.
_STALLED_LOAD_CELL_V = 1.0
_FAILING_CELL_LOSES = 0.9
_FAILING_STEP_S = 3600


class Breakdowns:
    """`advance` stands in for `advance_plant`. It marks a clipped current on `sample`."""

    def __init__(
        self,
        faults: FaultsSection,
        step_s: float,
        plant: Any,
        advance_plant: Callable[..., Readings],
    ) -> None:
        self._spells = faults.given
        self._step_s = step_s
        self._plant = plant
        self._sound_hardware = plant.hardware.copy()
        self._capacity_ah = plant.cell.parameters.capacity_ah
        self._vented_share = plant.cell.parameters.vented_share
        self._advance_plant = advance_plant
        self.sample = Sample()
        self._steps = 0
        self._voltage_mv: int | None = None
        # The size of each fault that is present in the coming step.
        self.now: dict[str, float] = {}
        self._change_s = 0.0
        self._look_at_the_time()

    def advance(self, packed: Any, moments: Any, index: int, soc: float, *commands: Any) -> Any:
        now, moment, hardware = self.now, moments[index], self._plant.hardware
        charge_mv, charge_ma, from_mains, battery_first, discharge_ma = commands[:5]
        essential, secondary, tertiary, run, connect, test_ma = commands[5:]
        sun_w = moment.sun_w
        if "brown_out" in now or self._flickers():
            moment.mains = False
        if "solar_dead" in now:
            moment.sun_w = 0.0
        if "solar_stuck_on" in now and moment.sun_w:
            charge_mv, charge_ma = _WIDE_OPEN_CELL_MV * int(hardware.cells), _UNLIMITED
            from_mains = False
        if "charger_stuck_on" in now:
            charge_mv, from_mains = charge_mv or 1, True
        from_mains = from_mains and "charger_dead" not in now
        essential, secondary, tertiary = (
            on and "loads_open" not in now
            for on in (
                essential or "essential_welded" in now,
                secondary or "secondary_welded" in now,
                tertiary,
            )
        )
        run = (run or "generator_stuck_on" in now) and "generator_dead" not in now
        connect = connect and "generator_no_output" not in now
        if "load_past_shunt" in now and "battery_open" not in now:
            # The commanded limit is on what passes the shunt, which has that load to feed as well.
            hardware.charge_limit_a = min(self._sound_hardware.charge_limit_a, charge_ma / 1000)
        readings = self._advance_plant(
            *(packed, moments, index, soc, charge_mv, charge_ma, from_mains, battery_first),
            *(discharge_ma, essential, secondary, tertiary, run, connect, test_ma),
        )
        if "battery_open" in now:
            spare_sun = moment.sun_w * hardware.inverter_efficiency > moment.load_w
            fed = spare_sun or (from_mains and (moment.mains or moment.generator_w > 0))
            moment.voltage_v = fed * min(charge_mv, _WIDE_OPEN_CELL_MV * hardware.cells) / 1000
        elif self._plant.damage.present:
            moment.voltage_v = self._plant.damage.terminal_v * hardware.cells
        falsified = self._falsified(moment, sun_w, *readings[:6]) if now else readings[:6]
        self._voltage_mv = falsified[0]
        self._steps += 1
        self._look_at_the_time()
        # Mains is read for the step to come.
        mains = readings[3] and not ("mains_detector_dead" in self.now or self._flickers())
        return *falsified[:3], mains, *falsified[4:], *readings[6:]

    def _falsified(self, moment: Any, sun_w: float, *readings: Any) -> tuple[Any, ...]:
        now, plant = self.now, self._plant
        _, current_ma, celsius, mains, pv_mv, pv_ma = readings
        voltage_mv = round(
            measure(plant.voltmeter_mv, 1000 * moment.voltage_v, moment.voltage_draw)
        )
        if "voltage_stuck" in now:
            voltage_mv = self._voltage_mv or voltage_mv
        if "solar_dead" in now:
            pv_mv, pv_ma = measure_pv(plant.hardware.cells, sun_w, 0.0)
        stalled = moment.voltage_v < _STALLED_LOAD_CELL_V * plant.hardware.cells
        if "load_past_shunt" in now and not (stalled or "battery_open" in now):
            current_ma += round(1000 * now["load_past_shunt"])
        celsius = float(now.get("thermometer_loose", celsius))
        current_ma *= 0 if "shunt_dead" in now else -1 if "shunt_reversed" in now else 1
        most_ma = round(1000 * now.get("shunt_range", _UNLIMITED))
        self.sample.clipped = abs(current_ma) >= most_ma
        current_ma = max(-most_ma, min(most_ma, current_ma))
        electrical = (None, None) if "voltage_lost" in now else (voltage_mv, current_ma)
        return *electrical, None if "thermometer_lost" in now else celsius, mains, pv_mv, pv_ma

    def _flickers(self) -> bool:
        if "mains_flicker" not in self.now:
            return False
        steps = max(_FLICKER_PARTS, round(self.now["mains_flicker"] / self._step_s))
        return self._steps % steps < steps // _FLICKER_PARTS

    def _look_at_the_time(self) -> None:
        time_s = self._steps * self._step_s
        if time_s < self._change_s:
            return
        named = [(name, spell) for name, spells in self._spells.items() for spell in spells]
        self.now = {name: it.size for name, it in named if it.start_s <= time_s < it.end_s}
        edges_s = (edge_s for _, spell in named for edge_s in (spell.start_s, spell.end_s))
        self._change_s = min((edge_s for edge_s in edges_s if edge_s > time_s), default=1e99)
        for name, spell in named:
            if name == "cell_failing" and spell.start_s <= time_s < spell.end_s:
                failed = min(1.0, (time_s - spell.start_s) / (spell.size * DAY_S))
                self.now["cell_weak"] = 1 - _FAILING_CELL_LOSES * failed
                self._change_s = min(self._change_s, time_s + _FAILING_STEP_S)
        self.sample.clipped = False
        self._damage_the_plant()

    def _damage_the_plant(self) -> None:
        now, plant = self.now, self._plant
        plant.hardware = self._sound_hardware
        hardware, damage = plant.hardware, plant.damage
        capacity_ah = self._capacity_ah * (1 - now.get("string_lost", 0.0))
        hardware.capacity_ah = plant.cell.parameters.capacity_ah = capacity_ah
        if "charger_stuck_on" in now:
            hardware.switched_cell_v = now["charger_stuck_on"]
        if "battery_open" in now:
            hardware.charge_limit_a = hardware.discharge_limit_a = 0.0
        stray_a = now.get("stray_source", 0.0) - now.get("stray_load", 0.0)
        stray_a -= now.get("load_past_shunt", 0.0)
        damage.stray_rate = 0.0 if "battery_open" in now else stray_a / capacity_ah
        damage.added_resistance = now.get("loose_terminal", 0) / 1000 * capacity_ah / hardware.cells
        damage.shorted_cells = "cell_shorted" in now
        damage.weakest_share = now.get("cell_weak", 1.0)
        damage.gassing_times = now.get("runaway", 1.0)
        plant.cell.parameters.vented_share = 0.0 if "runaway" in now else self._vented_share
        broken_cells = {"cell_shorted", "cell_weak", "runaway"} & now.keys()
        damage.present = bool(damage.stray_rate or damage.added_resistance or broken_cells)
