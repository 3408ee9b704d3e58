"""Advice in words, for the terminal and the page alike."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ..advice.adviser import Advice
from ..advice.card import allowed, outside
from ..errors import listed
from ..scenario.assumed import unchosen_sizes
from ..twin.rivals.three_stage import COMPENSATION_V_PER_K, Knobs, cutoff_drop_v
from .answer import Answer, Figure
from .spoken import (
    life_with_range,
    spoken_bank,
    spoken_hours,
    spoken_life,
    spoken_money,
    spoken_range,
    spoken_share,
    spoken_site,
)

if TYPE_CHECKING:
    from ..health.log_replay import Replay

CHOICES = {"present": "Present settings", "advised": "Advised settings", "plante": "Planté"}
CARD_HEADINGS = ("Setting", "Advised", "Now", "Allowed")
_SETTINGS = {
    "absorption_v": ("Absorption voltage", "V"),
    "absorption_hours": ("Absorption time", "h"),
    "float_v": ("Float voltage", "V"),
    "cutoff_v": ("Load cut-off", "V"),
    "charge_a": ("Charging current", "A"),
}
# Past these, the site needs more than new settings.
_SHORT_LIFE_DAYS, _MUCH_UNSERVED, _HOT_C = 365, 0.02, 30

Rows = list[tuple[str, ...]]


def advice_answer(advice: Advice) -> Answer:
    scenario, after = advice.scenario, advice.results["advised"]
    battery = scenario.battery
    answer = Answer(
        _sentence(advice),
        [*_catches(advice), *_about_the_card(advice), _about_plante(advice)],
        [*(_life_figure(advice, name) for name in CHOICES), _backup_figure(advice)],
        [*_changes(advice), *_beyond_the_card(advice)],
        [*advice.from_log, *map(str, advice.assumed)],
        spoken_site(
            scenario,
            f"The bank is {spoken_bank(battery.cells, battery.capacity_ah, battery.chemistry)}",
            "Lives are simulated, not measured",
        ),
        after.life_days < _SHORT_LIFE_DAYS or after.unserved_fraction > _MUCH_UNSERVED,
    )
    return _led_by_the_verdict(answer, advice.replay) if advice.replay else answer


def _led_by_the_verdict(answer: Answer, replay: "Replay") -> Answer:
    """The lives are those of a new battery, so the logged one's condition comes first."""
    from .verdict import verdict_on

    verdict = verdict_on(replay)
    of_a_new_one = answer.sentence.replace("this battery", "a new battery")
    return replace(
        answer,
        sentence=verdict.sentence,
        more=[*filter(None, (verdict.evidence, verdict.cause)), of_a_new_one, *answer.more],
        to_do=[*(fault.change for fault in verdict.faults), *answer.to_do],
        warns=answer.warns or bool(verdict.faults),
    )


def card_rows(advice: Advice) -> Rows:
    rows: Rows = []
    for name, (label, unit) in _SETTINGS.items():
        least, most = allowed(advice.scenario)[name]
        span = f"{least:g} to {most:g} {unit}" if least else f"up to {most:,.4g} {unit}"
        rows.append((label, _set_to(advice, name), _now(advice, name), span))
    return rows


def card_remark(advice: Advice) -> str:
    """What the card takes for granted about the charger."""
    scenario = advice.scenario
    blocks, tail_a = scenario.battery.cells / 6, Knobs().tail_share * scenario.battery.capacity_ah
    load_a = advice.backup_load_w / scenario.load_w_per_amp
    limit_a = scenario.discharge_limit_a
    loaded_v = advice.card.cutoff_v - blocks * cutoff_drop_v(min(load_a, limit_a), limit_a)
    return (
        "Voltages are for the whole bank at 25 C, and fall by"
        f" {-1000 * COMPENSATION_V_PER_K * blocks:.0f} mV for each degree above that. Absorption"
        f" ends early if the current falls to {tail_a:,.3g} A. The cut-off is taken to fall under"
        f" load, to {loaded_v:.1f} V at your usual load, and a fixed one gives less backup. Your"
        " battery's datasheet comes first."
    )


def outcome_rows(advice: Advice) -> Rows:
    """A row for each figure, and a column for each of `CHOICES`."""
    currency = advice.scenario.costs.currency
    columns = [
        (
            spoken_life(result.life_days),
            spoken_money(result.annual_battery_cost, currency),
            spoken_money(result.annual_energy_cost + result.annual_fuel_cost, currency),
            spoken_hours(result.annual_dark_hours),
            spoken_share(result.unserved_fraction),
            f"{float(f'{result.delivered_kwh:.2g}'):,.6g} kWh",
            spoken_hours(advice.backups[name].new),
            spoken_hours(advice.backups[name].worn),
        )
        for name, result in advice.results.items()
    ]
    labels = (
        "Battery life",
        "Battery cost a year",
        "Charging cost a year" if advice.has_logged_duty else "Mains and fuel a year",
        "Without power, a year",
        "Backup load unserved",
        "Delivered in its life",
        "Backup when new",
        "Backup when worn",
    )
    return list(zip(labels, *columns, strict=True))


def _set_to(advice: Advice, name: str) -> str:
    return _with_unit(getattr(advice.card, name), name)


def _now(advice: Advice, name: str) -> str:
    return _with_unit(getattr(advice.present, name), name)


def _with_unit(value: float, name: str) -> str:
    unit = _SETTINGS[name][1]
    return f"{value:.1f} V" if unit == "V" and round(value, 1) == value else f"{value:,.4g} {unit}"


def _life(advice: Advice, name: str) -> str:
    result = advice.results[name]
    return life_with_range(result.life_days, result.life_days_range)


def _sentence(advice: Advice) -> str:
    yours = "your present settings" if advice.scenario.has_present else "a charger's usual settings"
    if advice.present_is_as_good:
        return (
            f"{yours.capitalize()} give about as good a life as any: expect this battery to last"
            f" {_life(advice, 'present')}."
        )
    before, after = advice.results["present"], advice.results["advised"]
    opening = f"With the settings below, expect this battery to last {_life(advice, 'advised')}"
    if spoken_life(before.life_days) != spoken_life(after.life_days):
        return f"{opening}, against about {spoken_life(before.life_days)} with {yours}."
    saving = spoken_money(before.annual_cost - after.annual_cost, advice.scenario.costs.currency)
    return f"{opening}, and to cost about {saving} a year less in all than with {yours}."


def _about_the_card(advice: Advice) -> Iterator[str]:
    before, after = advice.results["present"], advice.results["advised"]
    saving = before.annual_battery_cost - after.annual_battery_cost
    money = spoken_money(abs(saving), advice.scenario.costs.currency)
    if beyond := outside(advice.scenario, advice.present):
        names = listed([_SETTINGS[name][0].lower() for name in beyond])
        verb = "are" if beyond[1:] else "is"
        yield f"Your {names} {verb} outside the range that battery makers allow, so change that."
    if advice.card != advice.present and abs(saving) > 0.02 * before.annual_battery_cost:
        only = "only " * advice.present_is_as_good
        effect = f"save {only}about {money}" if saving > 0 else f"cost about {money} more"
        yield f"The advised settings {effect} a year in batteries."
    was, now = advice.backups["present"].new, advice.backups["advised"].new
    if now < 0.95 * was:
        yield f"The higher cut-off shortens backup from {spoken_hours(was)} to {spoken_hours(now)}."


def _about_plante(advice: Advice) -> str:
    ours, other = advice.results["plante"], advice.results["advised"]
    darker_hours = ours.annual_dark_hours - other.annual_dark_hours
    light = f"{spoken_hours(abs(darker_hours))} a year {'more' if darker_hours > 0 else 'less'}"
    if advice.winner == "plante":
        catch = f", with {light} without power" if abs(darker_hours) >= 1 else ""
        life = spoken_life(ours.life_days)
        return f"Planté's controller would be cheapest in all: a life of about {life}{catch}."
    if darker_hours >= 1 and ours.life_days > 1.1 * other.life_days:
        return f"Planté's controller would spare the battery, but with {light} without power."
    return "Planté's controller would not do clearly better here."


def _catches(advice: Advice) -> Iterator[str]:
    after = advice.results["advised"]
    yield from unchosen_sizes(advice.scenario)
    if advice.from_log and not advice.has_logged_duty:
        yield "The log does not show both use and recharge, so this rests on the scenario's load."
    if after.unserved_fraction > _MUCH_UNSERVED:
        hours = spoken_hours(after.annual_dark_hours)
        yield f"Even with the best settings, the loads go without power for {hours} a year."


def _life_figure(advice: Advice, name: str) -> Figure:
    result = advice.results[name]
    cost = spoken_money(result.annual_battery_cost, advice.scenario.costs.currency)
    note = f"{spoken_range(result.life_days_range)}; {cost} a year in batteries"
    return Figure(CHOICES[name], spoken_life(result.life_days), note)


def _backup_figure(advice: Advice) -> Figure:
    new, worn = advice.backups["advised"]
    note = f"when new, and {spoken_hours(worn)} when worn"
    return Figure(f"Backup at {advice.backup_load_w:,.0f} W", spoken_hours(new), note)


def _changes(advice: Advice) -> Iterator[str]:
    if not advice.scenario.has_present:
        yield "Check each of your charger's settings against the card, since you gave none."
    elif advice.card == advice.present:
        yield "Leave the charger as it is."
    optional = advice.present_is_as_good and not outside(advice.scenario, advice.present)
    verb = "For a small gain, you may set" if optional else "Set"
    for name, (label, _) in _SETTINGS.items():
        if getattr(advice.card, name) != getattr(advice.present, name):
            now = _now(advice, name)
            yield f"{verb} the {label.lower()} to {_set_to(advice, name)}, in place of {now}."


def _beyond_the_card(advice: Advice) -> Iterator[str]:
    scenario, after = advice.scenario, advice.results["advised"]
    for one in advice.further:
        life = f"The battery would then last about {spoken_life(one.life_days)}."
        if one.change == "tail_a":
            yield (
                f"If the charger has a tail current setting, make it {one.amps:,.3g} A, with"
                f" {one.absorption_hours:g} h of absorption. {life}"
            )
        else:
            yield f"If the charger can give {one.amps:,.4g} A, let it. {life}"
    if after.unserved_fraction > _MUCH_UNSERVED or after.life_days < _SHORT_LIFE_DAYS:
        yield "The equipment is too small for this duty. Run plante size to see what would do."
    if advice.ambient_c >= _HOT_C:
        yield f"Move the battery somewhere cooler than {advice.ambient_c:.0f} C, if you can."
    wet = scenario.battery.chemistry in ("flooded", "tubular")
    if wet and advice.card.absorption_v > advice.present.absorption_v:
        yield "Check the water monthly, since a higher voltage uses more."
