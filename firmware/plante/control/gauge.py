"""State of charge: counted in whole milliamp-seconds, and corrected by voltage."""

from math import sqrt

from .bank import Bank
from .window import Window

# Under constant voltage the current decays with about this time constant, so the charge still
# missing is about the present current over this many hours.
TAPER_HOURS = 1.3

# Counting alone never claims a full battery.
_MOST_COUNTED_SOC = 0.995
_UNKNOWN_DOUBT = 0.3
_FULL_DOUBT = 0.005
_GAIN_DOUBT = 0.01
_OFFSET_DOUBT_PER_HOUR = 0.0005
_BULK_LOSS = 0.01
_GASSING_LOSS = 0.08
_GASSING_SOC = 0.9
_RESISTANCE_OHM_AH = 0.55
_RESISTANCE_DOUBT = 0.4
# Makers' rest-voltage tables differ by 10 to 17 points.
_REST_TABLE_DOUBT = 0.08
_SURFACE_CHARGE_S = 2 * 3600
_SURFACE_CHARGE_DISCHARGE = 0.03
# Readings this close together share their errors, so they count as one.
_INDEPENDENT_S = 3600
# From the Ultracell UCG datasheet: 86 % at 0 C and 103 % at 40 C.
_COLD_LOSS_PER_K = 0.0056
_WARM_GAIN_PER_K = 0.002
_FORGET_AFTER_S = 6 * 3600
_EMPTY_CELL_MV = 1790
_CAPACITY_RANGE = (0.4, 1.4)


class Gauge:
    REMEMBERED = (
        "started",
        "missing_mas",
        "doubt_mas",
        "capacity_per_mille",
        "_health",
        "_least_missing_mas",
        "_drawn_since_full_mas",
        "_surface_charge_s",
    )

    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.started = False
        self.capacity_mas = bank.capacity_mah * 3600
        self.missing_mas = self.capacity_mas // 2
        self.doubt_mas = int(self.capacity_mas * _UNKNOWN_DOUBT)
        self.soc = 0.5
        # The share that the present rate and cold put out of reach. It comes back with rest.
        self.locked_share = 0.0
        # Capacity when new over the nameplate, as far as deep discharges have shown it.
        self.capacity_per_mille = 1000
        self._health = 1.0
        self._least_missing_mas = 0
        self._drawn_since_full_mas = -1
        self._surface_charge_s = 0

    @property
    def uncertainty(self) -> float:
        """About one standard deviation of `soc`."""
        return self.doubt_mas / self.capacity_mas

    @property
    def usable_soc(self) -> float:
        return max(0.0, self.soc - self.locked_share)

    def count(self, current_ma: int, seconds: int) -> None:
        missing_mas = self.missing_mas - current_ma * seconds
        if missing_mas > self.capacity_mas:
            missing_mas = self.capacity_mas
        elif missing_mas < self._least_missing_mas and current_ma > 0:
            missing_mas = min(self.missing_mas, self._least_missing_mas)
        self.missing_mas = missing_mas
        self.soc = 1 - missing_mas / self.capacity_mas

    def synchronise(self) -> None:
        """The battery is truly full."""
        self._least_missing_mas = self._drawn_since_full_mas = 0
        self._surface_charge_s = _SURFACE_CHARGE_S
        self.doubt_mas = int(self.capacity_mas * _FULL_DOUBT)
        self.missing_mas = 0
        self.soc = 1.0

    def resume(self) -> None:
        """The count has come from storage, and may be a little out of date."""
        self.set_health(self._health)
        self._add_doubt(self.capacity_mas // 50)

    def lose_track(self, seconds: int) -> None:
        """For this long nobody counted, and up to the 10-hour rate may have flowed."""
        self._drawn_since_full_mas = -1
        self._add_doubt(self._bank.capacity_mah * seconds // 10)
        # Past this, a fresh look at the voltage is worth more than the old count.
        if seconds > _FORGET_AFTER_S:
            self.started = False

    def review(self, window: Window, acceptance_ma: int, temperature_c: float) -> None:
        """Apply losses and voltage evidence to a window in which the battery was not full."""
        capacity_mah = self._bank.capacity_mah
        moved_mas = window.charged_mas + window.discharged_mas
        drift_mas = capacity_mah * window.seconds * _OFFSET_DOUBT_PER_HOUR
        self._add_doubt(int(moved_mas * _GAIN_DOUBT + drift_mas))
        self._least_missing_mas = int(self.capacity_mas * (1 - _MOST_COUNTED_SOC))
        if window.charged_mas:
            self._move(int(window.charged_mas * self._charge_loss(temperature_c)))
        rate = -window.mean_ma / capacity_mah
        self.locked_share = 0.0
        if rate > 0.1 or temperature_c < 24:
            self.locked_share = max(0.0, 1 - self._capacity_factor(max(0.1, rate), temperature_c))
        if self._drawn_since_full_mas >= 0:
            self._drawn_since_full_mas = max(
                0, self._drawn_since_full_mas + window.discharged_mas - window.charged_mas
            )

        if window.charged_mas * 200 > capacity_mah * window.seconds:
            self._surface_charge_s = _SURFACE_CHARGE_S
            if 0 <= acceptance_ma * 8 <= capacity_mah:
                missing = acceptance_ma * 3600 * TAPER_HOURS / self.capacity_mas
                self._weigh(1 - missing, 0.01 + missing / 2, 4 * window.seconds)
        elif self._surface_charge_s > 0:
            drained = window.discharged_mas / self.capacity_mas / _SURFACE_CHARGE_DISCHARGE
            self._surface_charge_s -= window.seconds + int(drained * _SURFACE_CHARGE_S)
        elif window.mean_mv < self._bank.storage_mv - self._bank.tolerance_mv:
            soc, doubt = self._read_voltage(window.mean_mv, window.mean_ma)
            self._weigh(soc, doubt, window.seconds)
            if window.lowest_mv <= _EMPTY_CELL_MV * self._bank.cells and 0.01 < rate <= 0.2:
                self._measure_capacity(rate, temperature_c)

    def set_health(self, health: float) -> None:
        """Shrink the capacity to this share of what it was when new."""
        self._health = health
        share = health * self.capacity_per_mille / 1000
        self.capacity_mas = int(self._bank.capacity_mah * share) * 3600
        self._move(0)
        self._add_doubt(0)

    def guess(self, voltage_mv: int, current_ma: int) -> None:
        """Start from the first reading."""
        soc, doubt = self._read_voltage(voltage_mv, current_ma)
        if current_ma * 200 > self._bank.capacity_mah or voltage_mv >= self._bank.storage_mv:
            soc, doubt = min(soc, 0.8), _UNKNOWN_DOUBT
        self.started = True
        self._least_missing_mas = int(self.capacity_mas * (1 - _MOST_COUNTED_SOC))
        self.missing_mas = max(self._least_missing_mas, int(self.capacity_mas * (1 - soc)))
        # Nobody knows how long the battery has rested.
        self.doubt_mas = int(self.capacity_mas * min(_UNKNOWN_DOUBT, 2 * doubt))
        self._move(0)

    def _read_voltage(self, voltage_mv: int, current_ma: int) -> tuple[float, float]:
        """The state of charge that this voltage suggests, and its standard deviation."""
        bank = self._bank
        rest_mv = bank.chemistry.rest_mv
        sag_mv = -1000 * _RESISTANCE_OHM_AH * current_ma / bank.capacity_mah
        soc = bank.chemistry.soc_at_rest(voltage_mv / bank.cells + sag_mv)
        sag_doubt = abs(sag_mv) * _RESISTANCE_DOUBT / (rest_mv[-1] - rest_mv[0])
        return soc, _REST_TABLE_DOUBT + sag_doubt

    def _weigh(self, soc: float, doubt: float, seconds: int) -> None:
        own = self.doubt_mas / self.capacity_mas
        gain = min(1.0, seconds / _INDEPENDENT_S) * own * own / (own * own + doubt * doubt)
        self._move(int(gain * (self.soc - soc) * self.capacity_mas))
        # A witness with a bias never makes us surer than it is itself.
        if own > doubt:
            self.doubt_mas = int(self.capacity_mas * max(doubt, own * sqrt(1 - gain)))

    def _charge_loss(self, temperature_c: float) -> float:
        if self.soc < _GASSING_SOC:
            return _BULK_LOSS
        return _GASSING_LOSS * (1 + max(0.0, temperature_c - 25) / 15)

    def _capacity_factor(self, rate: float, temperature_c: float) -> float:
        """Capacity at this rate and temperature over that at the 10-hour rate and 25 C."""
        per_k = _COLD_LOSS_PER_K if temperature_c < 25 else _WARM_GAIN_PER_K
        by_rate: float = (0.1 / rate) ** (self._bank.chemistry.peukert_exponent - 1)
        return by_rate * (1 + per_k * (temperature_c - 25))

    def _measure_capacity(self, rate: float, temperature_c: float) -> None:
        """A gentle discharge from full has reached the knee: that was the capacity."""
        if self._drawn_since_full_mas < 0 or self.uncertainty > _REST_TABLE_DOUBT:
            return
        drawn_mas, self._drawn_since_full_mas = self._drawn_since_full_mas, -1
        new_mas = drawn_mas / self._capacity_factor(max(0.1, rate), temperature_c) / self._health
        measured = new_mas / (self._bank.capacity_mah * 3600)
        if _CAPACITY_RANGE[0] <= measured <= _CAPACITY_RANGE[1]:
            self.capacity_per_mille = (self.capacity_per_mille + int(measured * 1000)) // 2
            self.set_health(self._health)

    def _move(self, more_missing_mas: int) -> None:
        least_mas = min(self.missing_mas, self._least_missing_mas)
        missing_mas = max(least_mas, self.missing_mas + more_missing_mas)
        self.missing_mas = min(self.capacity_mas, missing_mas)
        self.soc = 1 - self.missing_mas / self.capacity_mas

    def _add_doubt(self, more_mas: int) -> None:
        self.doubt_mas = min(int(self.capacity_mas * _UNKNOWN_DOUBT), self.doubt_mas + more_mas)
