"""A site's monitor and charger together: their readings as one sample, and our orders to them."""

from ..compat import const
from ..control.bank import Bank
from ..control.controller import Controller
from ..control.seam import Abilities, Commands, Sample
from ..control.stored_profile import StoredProfile
from .ledger import Ledger
from .orders import Orders
from .peer import Peer

# A bank outside this range has other cells than the settings say, or is past steering.
_FITTING_CELL_MV = const((1500, 2750))
# A 36 V bank on charge could pass for a flat one of 48 V, so set-points are first sent from here.
_FIRST_FITTING_CELL_MV = const(1850)
_MOST_DISAGREEMENT_PERCENT = const(8)
_ORDERS_LAST_MS = const(20_000)
_WARMTH_EVERY_S = const(3600)
# No maker's float voltage is this far above ours.
_ABOVE_FLOAT_CELL_MV = const(75)


class Rig:
    """It only watches until `steering` is set. Each step, call `read`, the controller, `steer`."""

    def __init__(self, monitor: Peer | None, charger: Peer | None, ledger: Ledger) -> None:
        self.monitor, self.charger, self.ledger = monitor, charger, ledger
        self.peers = [peer for peer in (monitor, charger) if peer]
        self.steering = self.switches_loads = False
        self.abilities = Abilities(False, False, False, True, False)
        self._profile = StoredProfile()
        self._orders_ms, self._warmth_s = 0, _WARMTH_EVERY_S
        self._misfit = self._guessed = False

    def pass_time(self, elapsed_ms: int) -> None:
        for peer in self.peers:
            peer.pass_time(elapsed_ms)
        self._orders_ms = max(0, self._orders_ms - elapsed_ms)
        if self.charger and not self._orders_ms:
            # Control has stopped, so its last orders must not be kept alive.
            self.charger.orders = None

    def read(self, sample: Sample, controller: Controller) -> None:
        """Fills the sample, and tells the controller how far it can be trusted.

        A temperature that is in it already, from a board's own thermometer, stays.
        """
        heard, charger = [peer for peer in self.peers if peer.answers], self.charger
        sample.voltage_mv = sample.current_ma = sample.mains = None
        sample.pv_voltage_mv = sample.pv_current_ma = None
        for peer in heard:
            if sample.temperature_c is None:
                self._guessed = peer.guesses_temperature
            elif peer is heard[0]:
                self._guessed = False
            for name, value in peer.sample.__dict__.items():
                if getattr(sample, name) is None:
                    setattr(sample, name, value)
        sample.trouble = "device_silent" if len(heard) < max(1, len(self.peers)) else ""
        if charger and not sample.trouble:
            sample.trouble = "charger_unknown" if self._misfit else charger.problem

        was = self.abilities
        # A charger that is not ours, on mains or a generator, would look like a fault.
        alone = not (controller.bank.has_mains or controller.bank.has_generator)
        now = Abilities(
            bool(charger and charger.steered and not charger.STORES and alone),
            False,
            self.switches_loads,
            heard[0].sees_loads if heard else was.sees_loads,
            was.sees_temperature or sample.temperature_c is not None,
            heard[0].current_step_ma if heard else was.current_step_ma,
        )
        if now.__dict__ != was.__dict__:
            self.abilities = now
        controller.equip(self.abilities)

    def steer(self, controller: Controller, commands: Commands, seconds: int) -> None:
        charger, bank = self.charger, controller.bank
        if charger is None:
            return
        self._misfit = self.steering and charger.answers and not self._fits(charger, bank)
        steering = self.steering and charger.answers and not self._misfit
        charger.ledger = self.ledger if self.steering or self.ledger.restoring else None
        charger.orders = Orders(bank.cells, not bank.chemistry.equalise_mv) if steering else None
        self._orders_ms = _ORDERS_LAST_MS
        if charger.orders and charger.STORES:
            self._order_profile(charger.orders, controller, charger.compensates, seconds)
        elif charger.orders:
            self._order_set_points(charger.orders, commands, bank, charger)
        if charger.STORES:
            self.ledger.earn(seconds)

    def retell(self, commands: Commands, controller: Controller) -> None:
        """Makes a copy of the commands say what really happens, where they are not obeyed."""
        charger = self.charger
        if not self.switches_loads:
            commands.essential_load = commands.secondary_load = commands.tertiary_load = True
            commands.load_reason = "no_load_switch"
        if commands.stage == "fault" or (charger and charger.steered and not charger.STORES):
            return
        commands.stage = (charger and charger.stage) or self._stage_by_readings(controller)
        commands.charge_voltage_mv = commands.charge_current_ma = 0
        if self.ledger.restoring:
            commands.reason = "restoring"
        elif charger and charger.steered:
            commands.reason = self._profile.name if charger.settled else "stored_waiting"
        elif commands.reason != "unconfigured":
            due = controller.readout.full_is_overdue and not controller.readout.charged
            commands.reason = "watching_full_due" if due else "watching"

    def lacks(self) -> list[str]:
        """The codes of what cannot be done or known here. Their words are in lacks.txt."""
        can, charger = self.abilities, self.charger
        shunt = can.sees_loads and not can.current_step_ma
        lacking = (
            ("no_charger", not charger),
            ("stored_stages", charger and charger.STORES),
            ("no_timer", charger and charger.profile and len(charger.profile) < 3),
            ("no_current_limit", charger and (charger.STORES or not shunt)),
            ("no_load_switch", not can.switches_loads),
            ("unseen_loads", not can.sees_loads),
            ("coarse_current", can.current_step_ma),
            ("no_temperature", not can.sees_temperature),
            ("dawn_temperature", can.sees_temperature and self._guessed),
        )
        return [code for code, lacks in lacking if lacks]

    def _fits(self, charger: Peer, bank: Bank) -> bool:
        """It is on the bank that the settings describe, and that the monitor measures."""
        voltage_mv, (low, high) = charger.sample.voltage_mv or 0, _FITTING_CELL_MV
        if not (charger.STORES or charger.steered):
            low = _FIRST_FITTING_CELL_MV
        other_mv = self.peers[0].sample.voltage_mv or voltage_mv
        agreed = 100 * abs(voltage_mv - other_mv) <= _MOST_DISAGREEMENT_PERCENT * voltage_mv
        return agreed and low * bank.cells < voltage_mv < high * bank.cells

    def _order_set_points(
        self, orders: Orders, commands: Commands, bank: Bank, charger: Peer
    ) -> None:
        orders.voltage_mv = commands.charge_voltage_mv or bank.float_mv
        if not commands.charge_voltage_mv:
            orders.current_ma = 0
        elif not bank.rough:
            # Its limit is on all that it gives, so what the loads take comes on top.
            battery_ma = self.peers[0].sample.current_ma or 0
            loads_ma = max(0, (charger.sample.current_ma or 0) - battery_ma)
            orders.current_ma = commands.charge_current_ma + loads_ma

    def _order_profile(
        self, orders: Orders, controller: Controller, compensated: bool, seconds: int
    ) -> None:
        profile, bank = self._profile, controller.bank
        self._warmth_s += seconds
        if self._warmth_s >= _WARMTH_EVERY_S and bank.has_thermometer:
            self._warmth_s = 0
            profile.follow_temperature(controller.readout.temperature_c, _WARMTH_EVERY_S)
        overdue, writes_left = controller.readout.full_is_overdue, self.ledger.writes_left
        profile.choose(bank, overdue, controller.alarms, writes_left, seconds)
        profile.fit(bank, compensated)
        orders.absorption_mv, orders.float_mv = profile.absorption_mv, profile.float_mv
        orders.absorption_minutes = profile.absorption_minutes
        orders.urgent = profile.name == "stored_safe"

    @staticmethod
    def _stage_by_readings(controller: Controller) -> str:
        bank, readout = controller.bank, controller.readout
        if readout.voltage_mv > bank.float_mv + _ABOVE_FLOAT_CELL_MV * bank.cells:
            return "absorption"
        if readout.current_ma > bank.tail_ma:
            return "bulk"
        return "float" if readout.voltage_mv >= bank.held_up_mv else "off"
