"""Battery, site and sensors together: commands go in, and a sample comes out."""

from dataclasses import dataclass, field

from ..battery.ageing import END_OF_LIFE_HEALTH, health_of
from ..battery.cell import advance_cell
from ..battery.circuit import circuit_of
from ..battery.state import Cell
from ..compiled import compiled
from .ledger import Ledger, enter_flows
from .power import Hardware, Orders, share_power
from .sensors import Sensor, measure, measure_pv

# Volts, amps, temperature, mains, PV volts, PV amps, and whether the battery's life goes on.
Readings = tuple[int, int, float, bool, int, int, bool]


@dataclass
class Moment:
    """One step's surroundings, and what happened in it."""

    load_w: float
    sun_w: float
    mains: bool
    ambient_c: float
    voltage_draw: float
    current_draw: float
    temperature_draw: float

    voltage_v: float
    current_a: float
    temperature_c: float
    soc: float
    estimated_soc: float
    health: float
    unserved_w: float


@dataclass
class Plant:
    cell: Cell
    hardware: Hardware
    voltmeter_mv: Sensor
    ammeter_ma: Sensor
    thermometer_c: Sensor
    step_hours: float
    ledger: Ledger = field(default_factory=Ledger)


@compiled
def true_soc(cell: Cell) -> float:
    """The charge held, as a share of the capacity that the battery has now."""
    return max(0.0, 1 - (1 - cell.soc) / max(0.01, health_of(cell.ageing)))


@compiled
def _read(plant: Plant, moment: Moment, mains: bool, pv_w: float) -> Readings:
    cell, hardware = plant.cell, plant.hardware
    voltage_mv = cell.voltage * hardware.cells * 1000
    current_ma = cell.rate * hardware.capacity_ah * 1000
    pv_mv, pv_ma = measure_pv(hardware.cells, moment.sun_w, pv_w)
    return (
        round(measure(plant.voltmeter_mv, voltage_mv, moment.voltage_draw)),
        round(measure(plant.ammeter_ma, current_ma, moment.current_draw)),
        measure(plant.thermometer_c, cell.temperature_c, moment.temperature_draw),
        mains,
        pv_mv,
        pv_ma,
        health_of(cell.ageing) > END_OF_LIFE_HEALTH,
    )


@compiled
def first_readings(packed: list[Plant], moments: list[Moment]) -> Readings:
    return _read(packed[0], moments[0], moments[0].mains, 0.0)


@compiled
def advance_plant(
    packed: list[Plant],
    moments: list[Moment],
    index: int,
    estimated_soc: float,
    charge_voltage_mv: int,
    charge_current_ma: int,
    mains_charging: bool,
    battery_first: bool,
    discharge_current_ma: int,
    essential_load: bool,
    secondary_load: bool,
) -> Readings:
    """Run step `index`. The readings are those at its end, when the next step's mains is seen."""
    plant, moment = packed[0], moments[index]
    cell, hardware, hours = plant.cell, plant.hardware, plant.step_hours
    moment.soc, moment.estimated_soc = true_soc(cell), estimated_soc
    orders = Orders(
        charge_voltage_mv / 1000,
        charge_current_ma / 1000,
        mains_charging,
        battery_first,
        discharge_current_ma / 1000,
        essential_load,
        secondary_load,
    )
    circuit = circuit_of(cell, hours)
    flows = share_power(hardware, circuit, orders, moment.load_w, moment.sun_w, moment.mains)
    advance_cell(cell, circuit, flows.cell_v, flows.rate, moment.ambient_c, hours)
    moment.unserved_w = enter_flows(
        plant.ledger, hardware, flows, moment.load_w, moment.sun_w, moment.mains, hours
    )
    moment.voltage_v = flows.cell_v * hardware.cells
    moment.current_a = flows.rate * hardware.capacity_ah
    moment.temperature_c = cell.temperature_c
    moment.health = health_of(cell.ageing)
    return _read(plant, moment, moments[index + 1].mains, flows.pv_w)
