"""The three Schiffer factors, and what they add up to. Equation numbers are Bashir et al.'s."""

from math import exp, log

from .bank import Bank
from .window import Window

BAD_RECHARGES_PER_E_FOLD = 10.8
# Schiffer's growth of the Ah weight, an hour since full, at full depth.
_SULPHATION_PER_HOUR = 3.307e-3
_MOST_WEIGHT = 100
_MOST_BAD_RECHARGES = 100
# A turn in the state of charge counts once it is this large: clouds reverse the current often.
_TURN_PER_MILLE = 15
_LOSS_AT_END_OF_LIFE = 0.2
_MOST_LOSS = 0.5
_CORROSION_DOUBLES_K = 15
_CORROSION_DOUBLES_CELL_MV = 100


def badness(peak_soc: float) -> float:
    """How much of a bad recharge it is to stop here: 1 at 95 %, 0 at 90 % and at full."""
    off_centre = (peak_soc - 0.95) / 0.05
    return max(0.0, 1 - off_centre * off_centre)


class Wear:
    REMEMBERED = (
        "bad_recharges_milli",
        "since_full_s",
        "lowest_per_mille",
        "lifetime_bad_recharges_milli",
        "discharged_mas",
        "weighted_mas",
        "float_equivalent_s",
        "usual_drop_per_mille",
        "rising",
        "_peak_per_mille",
        "_trough_per_mille",
    )

    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.bad_recharges_milli = 0
        self.since_full_s = 0
        self.lowest_per_mille = 1000
        self.lifetime_bad_recharges_milli = 0
        self.discharged_mas = 0
        self.weighted_mas = 0
        # Time on float at 25 C that would have corroded the grids as much.
        self.float_equivalent_s = 0
        # The usual fall from one peak of charge to the next trough.
        self.usual_drop_per_mille = 200
        self.rising = False
        self._peak_per_mille = self._trough_per_mille = -1
        self.configure()

    def configure(self) -> None:
        number = self._bank.settings.number
        self.bad_recharge_weight = number("weight_bad_recharges")
        self.time_weight = number("weight_time_since_full")
        self.depth_weight = number("weight_lowest_soc")

    @property
    def objective(self) -> float:
        """Equation 3, with time in hours. Floors keep the logarithms finite when full."""
        return (
            self.bad_recharge_weight * self.bad_recharges_milli / 1000 / BAD_RECHARGES_PER_E_FOLD
            + self.time_weight * log(max(1.0, self.since_full_s / 3600))
            + self.depth_weight * log(max(1, 1000 - self.lowest_per_mille) / 1000)
        )

    @property
    def ah_weight(self) -> float:
        """Equation 16: how many amp-hours' wear one amp-hour drawn now causes."""
        crystals = exp(self.bad_recharges_milli / 1000 / BAD_RECHARGES_PER_E_FOLD)
        depth = 1 - self.lowest_per_mille / 1000
        weight = 1 + _SULPHATION_PER_HOUR * depth * crystals * self.since_full_s / 3600
        return min(_MOST_WEIGHT, weight)

    @property
    def health(self) -> float:
        """Capacity over that when new, judged from use alone."""
        chemistry = self._bank.chemistry
        cycled = self.weighted_mas / (self._bank.capacity_mah * 3600 * chemistry.rated_cycles)
        corroded = self.float_equivalent_s / (chemistry.float_life_years * 365 * 86400)
        # Cycling takes little at first and most towards the end.
        loss = _LOSS_AT_END_OF_LIFE * (cycled * cycled + corroded)
        return 1 - min(_MOST_LOSS, loss)

    def review(self, window: Window, soc: float, full: bool, temperature_c: float) -> None:
        per_mille = int(soc * 1000)
        self._follow_turns(per_mille)
        if full:
            self.bad_recharges_milli = self.since_full_s = 0
            self.lowest_per_mille = 1000
        else:
            self.since_full_s += window.seconds
            if per_mille < self.lowest_per_mille:
                self.lowest_per_mille = per_mille
        if window.discharged_mas:
            self.discharged_mas += window.discharged_mas
            self.weighted_mas += int(window.discharged_mas * self.ah_weight)

        doublings = (temperature_c - 25) / _CORROSION_DOUBLES_K
        above_float_mv = window.mean_mv / self._bank.cells - self._bank.chemistry.float_mv
        if above_float_mv > 0:
            doublings += above_float_mv / _CORROSION_DOUBLES_CELL_MV
        self.float_equivalent_s += int(window.seconds * 2**doublings)

    def _follow_turns(self, per_mille: int) -> None:
        if self._peak_per_mille < 0:
            self._peak_per_mille = self._trough_per_mille = per_mille
        if self.rising or per_mille == 1000:
            self.rising = True
            if per_mille > self._peak_per_mille:
                self._peak_per_mille = per_mille
            elif per_mille <= self._peak_per_mille - _TURN_PER_MILLE:
                self.rising = False
                self._trough_per_mille = per_mille
                self._count_recharge(int(1000 * badness(self._peak_per_mille / 1000)))
        elif per_mille < self._trough_per_mille:
            self._trough_per_mille = per_mille
        elif per_mille >= self._trough_per_mille + _TURN_PER_MILLE:
            drop = self._peak_per_mille - self._trough_per_mille
            self.usual_drop_per_mille += (drop - self.usual_drop_per_mille) // 4
            self.rising = True
            self._peak_per_mille = per_mille

    def _count_recharge(self, badness_milli: int) -> None:
        self.lifetime_bad_recharges_milli += badness_milli
        since_full = self.bad_recharges_milli + badness_milli
        self.bad_recharges_milli = min(_MOST_BAD_RECHARGES * 1000, since_full)
