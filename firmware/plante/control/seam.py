"""What a board measures and what it can do: the only way in and out of a controller."""

# A weekly table has two bytes for each of these hours, and adds WINDOW to a byte in a window.
HOURS = 168
WINDOW = 128


class Sample:
    """One set of readings. None marks a reading that failed. Charging current is positive."""

    def __init__(
        self,
        voltage_mv: int | None = None,
        current_ma: int | None = None,
        temperature_c: float | None = None,
        mains: bool | None = None,
        pv_voltage_mv: int | None = None,
        pv_current_ma: int | None = None,
        generator: bool | None = None,
        local_minute: int | None = None,
        clipped: bool = False,
        trouble: str = "",
    ) -> None:
        self.voltage_mv = voltage_mv
        self.current_ma = current_ma
        self.temperature_c = temperature_c
        self.mains = mains
        self.pv_voltage_mv = pv_voltage_mv
        self.pv_current_ma = pv_current_ma
        # The generator's output is live.
        self.generator = generator
        # Minutes since 1970 on the site's clock.
        self.local_minute = local_minute
        # The current is at the end of its sensor's range, and may be far beyond.
        self.clipped = clipped
        # The code of a warning about another maker's device.
        self.trouble = trouble


class Commands:
    """Outputs, which hold until the next step. They start safe: no charging, essentials on."""

    def __init__(self) -> None:
        # A voltage of 0 stops every charger. A current of 0 alone lets PV go on feeding loads.
        self.charge_voltage_mv = 0
        self.charge_current_ma = 0
        self.mains_charging = False
        # Draw on the battery although mains is present, up to this current.
        self.battery_first = False
        self.discharge_current_ma = 0
        self.essential_load = True
        self.secondary_load = False
        self.tertiary_load = False
        self.generator_run = False
        self.generator_connect = False
        self.test_current_ma = 0
        self.stage = "off"
        self.reason = "starting"
        self.load_reason = "starting"
        self.generator_reason = ""
        # The codes of those that stand, gravest first.
        self.alarms: tuple[str, ...] = ()


class Abilities:
    """What a site's equipment can do and see. A board's own wiring can do all of it."""

    def __init__(
        self,
        obeys: bool = True,
        limits_current: bool = True,
        switches_loads: bool = True,
        sees_loads: bool = True,
        sees_temperature: bool = True,
        current_step_ma: int = 0,
        stop_mv: int = 0,
    ) -> None:
        # Every charger follows the commanded voltage, and stops when it is told to.
        self.obeys = obeys
        # The current stays within its limit at every instant.
        self.limits_current = limits_current
        self.switches_loads = switches_loads
        # The current is the battery's own. A solar charger knows nothing of an inverter's.
        self.sees_loads = sees_loads
        self.sees_temperature = sees_temperature
        # The step of a coarse reading, such as whole amps. For a shunt it is 0.
        self.current_step_ma = current_step_ma
        # The voltage at which the site's own equipment stops the loads. At 0 it is our cut-off.
        self.stop_mv = stop_mv
