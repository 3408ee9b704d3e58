"""Runs a lead-acid battery in the twin, to see what it earns over its life."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plante.control.controller import Controller
from plante.control.settings import Settings

from ..battery.ageing import LIFE_LOSS
from ..files.record import Record
from ..scenario.plan_file import WeeklyPlan
from ..scenario.schema import Scenario
from ..twin.closed_loop import Twin
from ..twin.conditions import Run, RunOptions
from ..twin.follower import Batch
from ..twin.policies import firmware
from ..twin.results import Result
from .from_scenario import outside_quiet_hours
from .inputs import Site
from .no_battery import without_storage
from .verdict import Service, Way

SHORT_DAYS, _YEAR_DAYS = 56, 365
_STEP_S = 300
# Capacity falls slowly at first, so over its life a battery lacks less than half of its last loss.
_MEAN_LOSS_SHARE = 0.4


class _NoBattery:
    """Follows a run, and adds up what the very same steps would cost with no battery."""

    def __init__(self, scenario: Scenario, site: Site) -> None:
        self._scenario, self._site = scenario, site
        self.bill = self.unserved_kwh = self.surplus_kwh = self.sold_kwh = 0.0

    def write(self, batch: Batch) -> None:
        moments, hours = batch.moments, batch.step_s / 3600
        steps = replace(
            self._site,
            load_kw=moments["load_w"] / 1000,
            pv_kw=moments["sun_w"] / 1000,
            wind_kw=np.zeros(len(moments)),
            mains=moments["mains"].astype(float),
            price=moments["price"],
            generator_allowed=outside_quiet_hours(self._scenario, batch.seconds // 3600),
        )
        bare = without_storage(steps)
        self.bill += hours * float(bare.bills.sum())
        self.unserved_kwh += hours * float(bare.unserved_kw.sum())
        self.surplus_kwh += hours * float(bare.surplus_kw.sum())
        self.sold_kwh += hours * float(bare.surplus_kw @ steps.mains)


class Trials(NamedTuple):
    """`site` gives the equipment and the prices; the twin lays out its own hours."""

    scenario: Scenario
    records: dict[str, Record]
    site: Site
    seed: int

    def when_new(self, way: Way, table: WeeklyPlan | None, days: float) -> Service:
        scenario, site = self.scenario, self.site
        result, bare = self._run(way, table, days)
        a_year, kwh = 365 / result.simulated_days, result.annual_kwh
        # The twin sells nothing, so what it spills while mains is there counts as sold.
        sold_share = bare.sold_kwh / bare.surplus_kwh if bare.surplus_kwh else 0.0
        sales = kwh["spilled"] * site.inverter_efficiency * sold_share * site.export_per_kwh
        unserved_kwh = max(0.0, kwh["demand"] - kwh["served"])
        kept_on_kwh = round(a_year * bare.unserved_kwh - unserved_kwh, 3)
        least_days, most_days = result.life_days_range
        return Service(
            way,
            bill_without=a_year * bare.bill,
            bill_with=result.annual_energy_cost
            + result.annual_fuel_cost
            + result.annual_generator_hours * scenario.generator.upkeep_per_hour
            - sales,
            kept_on_kwh=kept_on_kwh,
            kept_on_value=kept_on_kwh * site.unserved_per_kwh,
            upkeep=scenario.battery.upkeep_per_year,
            life_years=result.life_days / 365,
            years=min(result.life_days / 365, scenario.project.years),
            interest=scenario.project.interest,
            unserved_share=unserved_kwh / (kwh["demand"] or 1),
            running_cost_in_twin=result.annual_cost - result.annual_battery_cost,
            life_years_range=(least_days / 365, most_days / 365),
            table=table,
        )

    def over_life(self, new: Service, days: float) -> Service:
        """A worn battery saves less, so the savings come from a second run, in mid-life."""
        battery = self.scenario.battery
        unseen = 1 - days / 365 / new.life_years
        if unseen <= 0 or new.savings <= 0 or battery.ageing == "none":
            return new
        health = battery.initial_health or 1.0
        loss = health - battery.end_of_life if battery.end_of_life else LIFE_LOSS
        health -= _MEAN_LOSS_SHARE * loss * unseen
        battery = replace(battery, initial_health=health, end_of_life=None)
        worn = self._replace(scenario=replace(self.scenario, battery=battery))
        return replace(
            worn.when_new(new.way, new.table, days),
            life_years=new.life_years,
            years=new.years,
            life_years_range=new.life_years_range,
        )

    def whole(self, way: Way, table: WeeklyPlan | None = None) -> Service:
        return self.over_life(self.when_new(way, table, self.days), self.days)

    @property
    def days(self) -> float:
        """Eight weeks tell all, unless the battery's work changes through the year."""
        return _YEAR_DAYS if varies_through_the_year(self.scenario) else SHORT_DAYS

    def _run(self, way: Way, table: WeeklyPlan | None, days: float) -> tuple[Result, _NoBattery]:
        scenario = self.scenario
        scenario = replace(scenario, project=replace(scenario.project, replace_batteries=False))
        if way == "storing_sun":
            scenario = replace(scenario, site=replace(scenario.site, use="self-consumption"))
        run = Run(scenario, self.records, RunOptions(days, _STEP_S, self.seed))

        def controller(settings: Settings) -> Controller:
            made, minute = firmware(settings), run.surroundings.start_minute
            if table:
                made.follow_plan(table.table, minute, table.end_minute(minute))
            return made

        bare = _NoBattery(scenario, self.site)
        return Twin(run, controller).run(followers=[bare]), bare


def prices_have_seasons(scenario: Scenario) -> bool:
    tariff = scenario.tariff
    return tariff.kind == "file" or any(0 < len(period.months) < 12 for period in tariff.periods)


def varies_through_the_year(scenario: Scenario) -> bool:
    return scenario.has_seasons or scenario.grid.kind == "random" or prices_have_seasons(scenario)
