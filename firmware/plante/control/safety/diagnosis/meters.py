"""Checks the shunt and the voltmeter against each other: voltage moves with current."""

from ....compat import const
from .scene import Scene

# The least that a cell's voltage moves with a current of one capacity an hour, and from empty to
# full. Makers' curves all show more.
_CELL_MV_PER_RATE = const(300)
_CELL_MV_PER_CAPACITY = const(200)
# A move of the first size is one vote, and one of the second size is enough by itself.
_TELLING_CELL_MV = const(5)
_DECISIVE_CELL_MV = const(20)
_VOTES_TO_REVERSE = const(2)
# Surface charge does not hold a discharging cell this far above its rest voltage for this long.
_SURFACE_CELL_MV = const(80)
_SURFACE_S = const(600)
# For this long a current may merely lag behind a command.
_LAG_S = const(60)
# By then the voltage would have told against the sign: for a large current, and for a small one.
_LARGE_CURRENT_HOURS = const(12)
_LARGE_CURRENT_TRIAL_S = const(1500)
_SMALL_CURRENT_TRIAL_S = const(4 * 3600)
_RELAXED_S = const(3600)
# A current too small to see moves the rest voltage too, over days.
_REST_REFERENCE_LASTS_S = const(4 * 3600)
_FALLEN_CELL_MV = const(25)
# A hundredth of the capacity moves a cell by 2 mV at the least. The first figure was set by trial.
_STUCK_PERCENT = const(8)
# For where it matters sooner: in a test's discharge, and at a charger's voltage with no mains.
_STUCK_SOONER_PERCENT = const(2)
_ALIVE_PER_MILLE = const(2.5)


class ShuntSign:
    """While the current flows against the commands, the voltage says which of the two is wrong."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        # The readings that later ones are compared with, and the charge since.
        self._from_mv = self._from_ma = self._since_mas = 0
        self._questioned_s = self._votes_against = 0
        self._borne_out = False

    @property
    def is_trusted(self) -> bool:
        """Whatever flows against the commands now is no fault of the shunt's."""
        scene = self._scene
        if self._borne_out or not scene.against_commands:
            return True
        large = abs(scene.sensing.current_ma) > scene.bank.capacity_mah // _LARGE_CURRENT_HOURS
        return self._questioned_s >= (_LARGE_CURRENT_TRIAL_S if large else _SMALL_CURRENT_TRIAL_S)

    def reads_backwards(self, voltage_is_alive: bool) -> bool:
        """It stays so until the same test finds that the corrected sign is the wrong one."""
        scene = self._scene
        backwards = scene.sensing.sign < 0
        if not (scene.against_commands and self._from_mv):
            self._compare_from_here()
            self._questioned_s = self._votes_against = 0
            self._borne_out = False
        elif not self._borne_out and self._sign_is_wrong(voltage_is_alive):
            scene.alarms.withdraw("shunt_reversed")
            return not backwards
        return backwards

    def _sign_is_wrong(self, voltage_is_alive: bool) -> bool:
        bank, sensing = self._scene.bank, self._scene.sensing
        # The first such sample may have flowed for only a moment of its step.
        seconds = sensing.step_s if self._questioned_s else 1
        self._questioned_s += seconds
        self._since_mas += sensing.current_ma * seconds
        self._take_vote()
        if self._questioned_s < _LAG_S:
            return False
        if sensing.current_ma > 0 and sensing.voltage_mv >= bank.high_mv:
            self._borne_out = True
        afterglow_mv = int(1000 * self._scene.estimation.gauge.afterglow_v)
        surface_mv = bank.full_rest_mv + (_SURFACE_CELL_MV + afterglow_mv) * bank.cells
        held_up = voltage_is_alive and sensing.current_ma < 0 and sensing.voltage_mv >= surface_mv
        outvoted = self._votes_against >= _VOTES_TO_REVERSE
        return not self._borne_out and (outvoted or (held_up and self._questioned_s >= _SURFACE_S))

    def _take_vote(self) -> None:
        bank, sensing = self._scene.bank, self._scene.sensing
        by_current = _CELL_MV_PER_RATE * (sensing.current_ma - self._from_ma)
        by_charge = _CELL_MV_PER_CAPACITY * self._since_mas / 3600
        expected_mv = (by_current + by_charge) / bank.capacity_mah
        moved_mv = (sensing.voltage_mv - self._from_mv) / bank.cells
        moved_far_that_way = moved_mv * expected_mv > 0 and abs(moved_mv) > _DECISIVE_CELL_MV
        if abs(expected_mv) < _TELLING_CELL_MV and not moved_far_that_way:
            return
        agreement = moved_mv / expected_mv
        if agreement > 0.5:
            self._borne_out = True
        elif agreement < -0.5:
            self._votes_against += _VOTES_TO_REVERSE if abs(expected_mv) >= _DECISIVE_CELL_MV else 1
        self._compare_from_here()

    def _compare_from_here(self) -> None:
        self._from_mv = self._scene.sensing.voltage_mv
        self._from_ma = self._scene.sensing.current_ma
        self._since_mas = 0


class UnmeasuredDrain:
    """Once a battery has relaxed, its voltage falls only if it is drawn on."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._still_s = self._rest_mv = 0

    def shows(self) -> bool:
        """It lasts until a current is measured again."""
        scene = self._scene
        bank, current_ma = scene.bank, scene.sensing.current_ma
        if scene.alarms.ongoing("shunt_dead") and abs(current_ma) < bank.trickle_ma:
            return True
        if scene.still:
            return self._has_fallen()
        if abs(current_ma) >= bank.trickle_ma:  # Anything less may be noise.
            # After a discharge the voltage only rises, so there is no need to wait.
            self._still_s = _RELAXED_S if current_ma < 0 else 0
            self._rest_mv = 0
        return False

    def _has_fallen(self) -> bool:
        bank, sensing = self._scene.bank, self._scene.sensing
        fallen_mv = _FALLEN_CELL_MV * bank.cells
        relaxed = self._still_s >= _RELAXED_S
        self._still_s += sensing.step_s
        if relaxed and bank.low_mv < sensing.voltage_mv < self._rest_mv - fallen_mv:
            return True
        # Down to a full cell's rest voltage, a fall is only surface charge.
        rest_mv = min(sensing.voltage_mv, bank.full_rest_mv - fallen_mv)
        if not relaxed or rest_mv > self._rest_mv or self._still_s > _REST_REFERENCE_LASTS_S:
            self._rest_mv = rest_mv
            self._still_s = min(self._still_s, _RELAXED_S)
        return False


class StuckVoltage:
    """A charger can hold the voltage still. Nothing else can while charge moves."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._latest_mv = self._latest_ma = self._unmoved_mas = 0

    @property
    def has_moved_lately(self) -> bool:
        return self._unmoved_mas < _ALIVE_PER_MILLE * 3.6 * self._scene.bank.capacity_mah

    def shows(self) -> bool:
        """It lasts until the reading changes."""
        scene = self._scene
        bank, sensing = scene.bank, scene.sensing
        if sensing.voltage_mv != self._latest_mv:
            self._latest_mv = sensing.voltage_mv
            self._unmoved_mas = 0
            return False
        held_up = sensing.voltage_mv >= bank.held_up_mv
        # A log repeats its last row until the next.
        repeated = not scene.live and sensing.current_ma == self._latest_ma
        self._latest_ma = sensing.current_ma
        if not repeated and (not held_up or sensing.current_ma < -bank.trickle_ma):
            self._unmoved_mas += abs(sensing.current_ma) * sensing.step_s
        in_the_sun = held_up and scene.live and not sensing.sample.mains
        sooner = in_the_sun or scene.commands.test_current_ma > 0
        percent = _STUCK_SOONER_PERCENT if sooner else _STUCK_PERCENT
        stuck = self._unmoved_mas > percent * bank.percent_mas
        return stuck or scene.alarms.ongoing("voltage_stuck")
