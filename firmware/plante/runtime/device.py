"""The main loop. Control comes first; everything else gets short turns, and may fail."""

from ..compat import Callable, const
from ..control.seam import Commands
from . import heap
from .errors import in_one_line
from .platform import Platform
from .serving.switchboard import Switchboard
from .station import Station

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..hardware import WDT

STEP_MS = const(1000)
WATCHDOG_MS = const(8000)
_IDLE_MS = const(4)
_FIRST_CONVERSION_MS = const(950)
_FAILURES_BEFORE_STARTING_AFRESH = const(3)
_UPDATE_PATIENCE_S = const(30)
_TIDY_EVERY_S = const(10)


class Device(Station):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._time = platform.time
        self.switchboard = Switchboard(self)
        self._watchdog: WDT | None = None
        self._booted_ms = self._stepped_ms = self._regulated_ms = self._time.ticks_ms()
        self._tidy_due_s = self._failures = 0
        self._apply_settings()
        self._chores: list[tuple[Callable[[], object], str]] = []
        try:
            self._take_first_step()
        except BaseException:
            self.outputs.make_safe()
            raise

    def run(self) -> None:
        try:
            while True:
                if not self.turn():
                    self._time.sleep_ms(_IDLE_MS)
        finally:
            self.outputs.make_safe()

    def turn(self) -> bool:
        """Do the one most urgent job. False if there was none."""
        time = self._time
        now_ms = time.ticks_ms()
        if self._watchdog is None:
            self._watchdog = self.platform.machine.WDT(timeout=WATCHDOG_MS)
        busy = True
        if (
            self.regulator
            and time.ticks_diff(now_ms, self._regulated_ms) >= self._regulate_every_ms
        ):
            self._regulated_ms = now_ms
            self._guarded(self._regulate, "firmware_error")
        elapsed_ms = time.ticks_diff(now_ms, self._stepped_ms)
        if elapsed_ms >= STEP_MS:
            self._stepped_ms = now_ms
            self._step_or_fail_safe(elapsed_ms)
        elif self._chores:
            self._guarded(*self._chores.pop())
        else:
            self.outputs.blink(time.ticks_diff(now_ms, self._booted_ms))
            busy = bool(self._guarded(self.switchboard.turn, "link_error"))
            if self.peering:
                busy = bool(self._guarded(self.peering.turn, "link_error")) or busy
        self.longest_turn_ms = max(self.longest_turn_ms, time.ticks_diff(time.ticks_ms(), now_ms))
        return busy

    def _take_first_step(self) -> None:
        self.sensors.read()
        self.sensors.read_thermometer()
        self._time.sleep_ms(_FIRST_CONVERSION_MS)
        self.sensors.read_thermometer()
        self._stepped_ms = self._regulated_ms = self._time.ticks_ms()
        try:
            self.control_step(0)
        except Exception as error:
            self.last_error = in_one_line(error)
            # If stored state is the cause, it must not keep the board from ever starting.
            self.keeper.note("firmware_error")
            self.keeper.start_afresh()
            self._time.sleep_ms(_FIRST_CONVERSION_MS)
            self.control_step(0)

    def _apply_settings(self) -> None:
        super()._apply_settings()
        self.switchboard.choose_uart_link(self.keeper.stored.settings.text("serial_link"))

    def _step_or_fail_safe(self, elapsed_ms: int) -> None:
        try:
            self.control_step(elapsed_ms)
            self._failures = 0
        except Exception as error:
            self._fail_safe("firmware_error")
            self.last_error = in_one_line(error)
            self._failures += 1
            if self._failures == _FAILURES_BEFORE_STARTING_AFRESH:
                self.keeper.start_afresh()
        if self.updater and self.uptime_s - self._update_heard_s > _UPDATE_PATIENCE_S:
            self.updater = None
        # Broken firmware must still be able to take its replacement.
        if self._watchdog and (not self._failures or self.updater):
            self._watchdog.feed()
        self._chores = [
            (self.switchboard.step, "link_error"),
            (self._save, "storage_error"),
            (self.sensors.read_thermometer, "temperature_sensor"),
        ]
        if self.uptime_s >= self._tidy_due_s:
            self._tidy_due_s = self.uptime_s + _TIDY_EVERY_S
            self._chores.append((heap.tidy, "firmware_error"))

    def _guarded(self, job: Callable[[], object], reason: str) -> object:
        try:
            return job()
        except Exception as error:
            if reason == "firmware_error":
                self._fail_safe(reason)
            else:
                self.keeper.note(reason)
            self.last_error = in_one_line(error)
            return None

    def _fail_safe(self, reason: str) -> None:
        self.outputs.make_safe()
        self.bench = None
        if self.regulator:
            self.regulator.limit_mv = 0
        self.commands = commands = Commands()
        commands.stage, commands.reason, commands.load_reason = "fault", reason, reason
        self.keeper.note(reason)

    def _regulate(self) -> None:
        if self.regulator:
            self.sensors.read_quickly()
            battery, panel = self.sensors.battery, self.sensors.panel
            duty = self.regulator.step(
                battery.voltage_mv, battery.current_ma, panel.voltage_mv, panel.current_ma
            )
            self.outputs.drive("pv_pwm", duty)

    def _save(self) -> None:
        if self._restart_s and self.uptime_s >= self._restart_s:
            self.outputs.make_safe()
            try:
                self.keeper.controller.expect_restart()
                self.keeper.checkpoint(self.time_s)
            finally:
                self.platform.machine.reset()
        elif self.keeper.due:
            self.keeper.checkpoint(self.time_s)
