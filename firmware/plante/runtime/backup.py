"""What a computer on the loads needs to know: is it on battery, and is the battery low?"""

from ..compat import const
from ..control.controller import Controller
from ..control.seam import Sample

# A computer shuts down for good on "low", so a motor's starting dip must not count.
_SAG_CONFIRM_S = const(10)
_WARNING_CELL_MV = const(40)


class Backup:
    def __init__(self) -> None:
        self.margin = 0.0
        self.on_battery = False
        self.low = False
        self._sagging_s = 0

    def watch(self, controller: Controller, sample: Sample, trust_soc: bool, seconds: int) -> None:
        bank, current_ma, voltage_mv = controller.bank, sample.current_ma or 0, sample.voltage_mv
        if controller.commands.generator_connect and current_ma >= -bank.tail_ma:
            self.on_battery = False
        elif bank.has_mains and sample.mains is not None:
            self.on_battery = not sample.mains
        else:
            self.on_battery = (
                current_ma * 500 < bank.capacity_mah and not controller.charger.charged
            )
        warning_mv = _WARNING_CELL_MV * bank.cells
        sagging = (
            voltage_mv is not None
            and voltage_mv < bank.light_cutoff_mv + warning_mv
            and voltage_mv < bank.cutoff_mv(-current_ma) + warning_mv
        )
        self._sagging_s = min(_SAG_CONFIRM_S, self._sagging_s + seconds) if sagging else 0
        trusted = trust_soc and controller.gauge.started
        self.low = (
            self._sagging_s >= _SAG_CONFIRM_S
            or (trusted and controller.soc < controller.floor_soc + self.margin)
            or not controller.commands.essential_load
        )
