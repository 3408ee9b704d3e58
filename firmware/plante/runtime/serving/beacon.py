"""A port that sends VE.Direct, and discards what it hears."""

from ...compat import const
from ...links import vedirect
from ..station import Station
from .ports import Port
from .report import report

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ...hardware import Stream


class Beacon:
    def __init__(self, stream: "Stream", station: Station) -> None:
        self.port = Port(stream)
        self._station = station

    def turn(self) -> None:
        self.port.turn()

    def step(self) -> None:
        self.port.age()
        if self.port.drained:
            keeper, status = self._station.keeper, report(self._station)
            controller = keeper.controller
            if status["more_alarms"]:
                status["alarms"] = controller.alarms.listed(controller.run_s)
            self.port.send(
                vedirect.blocks(status, keeper.tally.lifetime(controller.bank.capacity_mah))
            )
