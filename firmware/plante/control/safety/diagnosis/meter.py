"""Checks the shunt against the voltmeter: a battery's voltage moves with its current."""

from ....compat import const
from ...alarms import Alarms
from ...bank import Bank
from ...sensing import Sensing

# The least that a cell's voltage moves with a current of one capacity an hour, and from empty to
# full.
_CELL_MV_PER_RATE = const(300)
_CELL_MV_PER_CAPACITY = const(200)
_TELLING_CELL_MV = const(5)
_DECISIVE_CELL_MV = const(20)
_VOTES = const(2)
# Surface charge does not hold a discharging cell this far above its rest voltage for this long.
_SURFACE_CELL_MV = const(80)
_SURFACE_S = const(600)
# For this long a current may merely lag behind a command.
_LAG_S = const(60)
_BENEFIT_OF_DOUBT_S = const(1500)
_MOST_BENEFIT_S = const(4 * 3600)
_RELAXED_S = const(3600)
_FALLEN_CELL_MV = const(25)
_STUCK_PERCENT = const(8)
_STUCK_HIGH_PERCENT = const(2)


class MeterCheck:
    def __init__(self, bank: Bank, sensing: Sensing, alarms: Alarms) -> None:
        self._bank = bank
        self._sensing = sensing
        self._alarms = alarms
        # The readings that later ones are compared with, and the charge since.
        self._from_mv = self._from_ma = self._since_mas = 0
        # Against the shunt's sign; -1 once the voltage has borne it out.
        self._votes = 0
        self._odd_s = self._still_s = self._rest_mv = 0
        self._latest_mv = self._unmoved_mas = 0

    @property
    def cleared(self) -> bool:
        """The odd current that flows now is no fault of the shunt's."""
        large = abs(self._sensing.current_ma) > self._bank.capacity_mah // 12
        return self._votes < 0 or self._odd_s >= (_BENEFIT_OF_DOUBT_S if large else _MOST_BENEFIT_S)

    def check(self, found: list[str], odd: bool, still: bool) -> None:
        """`odd` says that the current flows against the commands; `still`, that there is none."""
        sensing, alarms = self._sensing, self._alarms
        voltage_mv = sensing.voltage_mv
        if sensing.clipped:
            found.append("shunt_clipped")
        if voltage_mv == self._latest_mv:
            self._check_movement(found)
        else:
            self._latest_mv, self._unmoved_mas = voltage_mv, 0

        backwards = sensing.sign < 0
        if odd and self._from_mv and self._is_backwards():
            backwards, odd = not backwards, False
            alarms.withdraw("shunt_reversed")
            self._from_mv = 0
        elif not (odd and self._from_mv):
            self._from_mv, self._from_ma = voltage_mv, sensing.current_ma
        if not odd:
            self._since_mas = self._votes = self._odd_s = 0
        if backwards:
            found.append("shunt_reversed")

        if still:
            self._check_rest(found)
        else:
            # After a discharge the voltage only rises, so there is no need to wait.
            self._still_s, self._rest_mv = (
                _RELAXED_S * (sensing.current_ma < -self._bank.trickle_ma),
                0,
            )
            if alarms.codes and abs(sensing.current_ma) < self._bank.trickle_ma:
                found += ["shunt_dead"] * alarms.ongoing("shunt_dead")

    def _is_backwards(self) -> bool:
        bank, sensing = self._bank, self._sensing
        voltage_mv, current_ma = sensing.voltage_mv, sensing.current_ma
        seconds = sensing.step_s if self._odd_s else 1
        self._odd_s += seconds
        if current_ma > 0 and voltage_mv >= bank.high_mv and self._odd_s >= _LAG_S:
            self._votes = -1
        if self._votes < 0:
            return False
        self._since_mas += current_ma * seconds
        by_current = _CELL_MV_PER_RATE * (current_ma - self._from_ma)
        expected = (by_current + _CELL_MV_PER_CAPACITY * self._since_mas / 3600) / bank.capacity_mah
        moved = (voltage_mv - self._from_mv) / bank.cells
        if abs(expected) >= _TELLING_CELL_MV or (
            moved * expected > 0 and abs(moved) > _DECISIVE_CELL_MV
        ):
            agreement = moved / expected
            if agreement > 0.5:
                self._votes = -1
            elif agreement < -0.5:
                self._votes += _VOTES if abs(expected) >= _DECISIVE_CELL_MV else 1
            self._from_mv, self._from_ma, self._since_mas = voltage_mv, current_ma, 0
        # In the sun a stuck voltage could look the same, so it has to have moved.
        alive = sensing.sample.mains or self._unmoved_mas < bank.capacity_mah * 9
        least_mv = bank.full_rest_mv + _SURFACE_CELL_MV * bank.cells
        held_up = alive and current_ma < 0 and voltage_mv >= least_mv
        outvoted = self._votes >= _VOTES and self._odd_s >= _LAG_S
        return outvoted or bool(held_up and self._odd_s >= _SURFACE_S)

    def _check_movement(self, found: list[str]) -> None:
        """A charger can hold the voltage still. Nothing else can while charge moves."""
        bank, sensing = self._bank, self._sensing
        held_up = sensing.voltage_mv >= bank.held_up_mv
        if not held_up or sensing.current_ma < -bank.trickle_ma:
            self._unmoved_mas += abs(sensing.current_ma) * sensing.step_s
        percent = _STUCK_HIGH_PERCENT if held_up and not sensing.sample.mains else _STUCK_PERCENT
        stuck = self._unmoved_mas > percent * 36 * bank.capacity_mah
        if stuck or self._alarms.ongoing("voltage_stuck"):
            found.append("voltage_stuck")

    def _check_rest(self, found: list[str]) -> None:
        """Once a battery has relaxed, its voltage falls only if it is drawn on."""
        bank, voltage_mv = self._bank, self._sensing.voltage_mv
        fallen_mv = _FALLEN_CELL_MV * bank.cells
        rest_mv = min(voltage_mv, bank.full_rest_mv - fallen_mv)
        relaxed = self._still_s >= _RELAXED_S
        self._still_s += self._sensing.step_s
        falling = relaxed and bank.low_mv < voltage_mv < self._rest_mv - fallen_mv
        if falling or self._alarms.ongoing("shunt_dead"):
            found.append("shunt_dead")
        elif not relaxed or rest_mv > self._rest_mv or self._still_s > 4 * _RELAXED_S:
            # A current too small to see moves it too, over days.
            self._rest_mv, self._still_s = rest_mv, min(self._still_s, _RELAXED_S)
