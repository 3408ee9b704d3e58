"""Room 3: what would be best for the battery? Overrides and protection outrank all of it.

It reconsiders when the supply changes, and when `estimation` has taken stock.
"""

from ...compat import const
from ..alarm_rules import EXPECT_NO_CHARGE, FLOAT_UNCOUNTED
from ..bank import Bank
from ..estimation import Estimation
from ..last_decision import LastDecision
from ..sensing import Sensing
from .charge_plan import CEILING, ChargePlan
from .floors import Floors
from .source import Source

# Few sites have these, so their code is loaded only when it is needed.
TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .generator import Generator
    from .schedule import Schedule

_PLAN_EVERY_S = const(1200)
_PLAN_DEPENDS_ON = const(
    (
        "abilities",
        "source",
        "use",
        "charger",
        "max_charge_a",
        "absorption_mv",
        "float_mv",
        "refresh_days",
        "initial_health",
    )
)
_FLOORS_AND_SOURCE_DEPEND_ON = const(
    (
        "backup_priority",
        "soc_floor",
        "soc_floor_max",
        "soc_shed",
        "shed_stages",
        "soc_shed_tertiary",
        "soc_reserve",
        "grid_top_up",
        "charge_override",
        "generator_w",
    )
)


class Strategy:
    def __init__(
        self, bank: Bank, sensing: Sensing, estimation: Estimation, last: LastDecision
    ) -> None:
        self._bank = bank
        self._sensing = sensing
        self._estimation = estimation
        self._last = last
        self.generator: Generator | None = None
        self.generator_s = 0
        self.schedule: Schedule | None = None
        self.news = ""
        self.meet_new_battery()

    def meet_new_battery(self) -> None:
        bank, it = self._bank, self._estimation
        self.plan = ChargePlan(bank, it)
        self.floors = Floors(bank, it.gauge, it.wear, it.outlook, self.plan)
        self.source = Source(bank, it.gauge, it.outlook, self.plan)
        self.reason = ""
        # The weekly plan, while it is in force.
        self.followed: Schedule | None = None
        self._planned_on_mains = False
        self._plan_age_s = _PLAN_EVERY_S
        # Mains and light as they were last considered. None asks for a fresh look.
        self._seen_mains: bool | None = None
        self._seen_light: bool | None = None
        # A generator is supplying the site; and one stands ready to.
        self.on_generator = self._backed = False
        self._fit_generator()

    def configure(self, changed: set[str]) -> None:
        """A generator's run goes on, unless the generator itself has gone."""
        replan = changed.intersection(_PLAN_DEPENDS_ON)
        if replan:
            self.plan.configure()
            self._plan_age_s = _PLAN_EVERY_S
        if replan or changed.intersection(_FLOORS_AND_SOURCE_DEPEND_ON):
            self.floors.configure()
            self.source.configure()
            self._seen_light = None
        if self.generator and self._bank.has_generator:
            self.generator.configure()
        else:
            self._fit_generator()

    def _fit_generator(self) -> None:
        old, self.generator = self.generator, None
        if self._bank.has_generator:
            from .generator import Generator
            from .generator_need import Need

            need = Need(self._bank, self._estimation, self.plan, self.floors)
            self.generator = Generator(self._bank, self._estimation, need, self._last, old)
        else:
            self.on_generator = self._backed = False

    def follow_plan(self, table: bytes | None, first_minute: int, end_minute: int) -> None:
        if table is None:
            self.schedule = None
        else:
            from .schedule import Schedule

            self.schedule = Schedule(table, first_minute, end_minute)

    def decide(self) -> None:
        sensing, stock_taken_s = self._sensing, self._estimation.stock_taken_s
        new_supply = sensing.mains_read != self._seen_mains or sensing.lit != self._seen_light
        changed = stock_taken_s > 0 or new_supply
        self._seen_mains = sensing.mains_read
        self._seen_light = sensing.lit
        self.news = ""
        self._plan_age_s += stock_taken_s
        if self.schedule or self.followed:
            self._read_plan(sensing.sample.local_minute)
            changed = True
        if self.generator:
            changed = self._call_generator(self.generator) or changed
        if changed:
            charged = self._last.charger.charged and not self._estimation.drawn_on
            self._reconsider(sensing.mains, sensing.daylight, charged)

    def _read_plan(self, minute: int | None) -> None:
        schedule = self.schedule
        in_force = schedule is not None and schedule.tell_time(minute)
        if schedule and self.followed and not in_force:
            self.news = "plan_" + schedule.state
        self.followed = schedule if in_force else None

    def _call_generator(self, generator: "Generator") -> bool:
        """True if that changes what can supply the site."""
        if self._last.commands.generator_run:
            self.generator_s += self._sensing.step_s
        generator.decide(self._sensing, self.followed)
        was_on, was_backed = self.on_generator, self._backed
        self.on_generator = generator.connected
        self._backed = self._bank.generator_mode != "off" and not generator.engine.given_up
        return self.on_generator != was_on or self._backed != was_backed

    def _reconsider(self, mains: bool, daylight: bool, charged: bool) -> None:
        source, plan = self.source, self.plan
        self.reason = source.choose(self.followed, mains, daylight, charged)
        alarms = self._last.alarms
        no_source = alarms.asking_for(EXPECT_NO_CHARGE) or alarms.asking_for(FLOAT_UNCOUNTED)
        stopped = bool(self._estimation.fault) or self._bank.charge_override == "off"
        charge_forbidden = stopped or bool(no_source)
        waits_by_choice = self._bank.has_mains and (
            source.self_consumption or self.followed is not None
        )
        fixed = self._backed or not self._bank.abilities.switches_loads
        self.floors.decide(
            mains, -self._estimation.recent_ma, fixed, charge_forbidden, waits_by_choice
        )
        on_mains = mains and source.mains_charging
        if self.on_generator:
            # Every hour of it costs fuel.
            plan.effort, plan.reason, self._plan_age_s = CEILING, "", _PLAN_EVERY_S
        elif charged or not (on_mains or daylight):
            self._plan_age_s, plan.chance = _PLAN_EVERY_S, float(charged)
        elif self._plan_age_s >= _PLAN_EVERY_S or on_mains != self._planned_on_mains:
            self._plan_age_s, self._planned_on_mains = 0, on_mains
            plan.choose(on_mains, source.window_hours)
        self.reason = self.reason or plan.reason
