"""The last resort against a battery that swallows charge without filling."""

from ...compat import const
from ..bank import Bank
from .window import Window

# A sound battery is full long before it has taken this share of its capacity.
_MOST_CHARGE_PERCENT = const(150)
_RETRY_CHARGE_PERCENT = const(25)
_TIMEOUT_S = const(12 * 3600)


class ChargeBalance:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.unexplained_mas = 0
        # For how much longer charging is forbidden.
        self.timeout_s = 0
        # The battery is full, or is known to lose its charge to something else.
        self.is_explained = False

    def review(self, window: Window, explained: bool) -> None:
        bank = self._bank
        self.is_explained = explained
        if explained:
            self.unexplained_mas = self.timeout_s = 0
            return
        self.timeout_s = max(0, self.timeout_s - window.seconds)
        # The tail current is forgiven: it covers gassing and the shunt's offset.
        net_mas = window.charged_mas - window.discharged_mas - bank.tail_ma * window.measured_s
        self.unexplained_mas = max(0, self.unexplained_mas + net_mas)
        if self.unexplained_mas > _MOST_CHARGE_PERCENT * bank.percent_mas:
            self.timeout_s = _TIMEOUT_S
            self.unexplained_mas = (_MOST_CHARGE_PERCENT - _RETRY_CHARGE_PERCENT) * bank.percent_mas
