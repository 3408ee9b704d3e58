"""How soon each fault is told, and whether a sound site is ever told of one."""

from plante_sim import load_scenario, simulate
from plante_sim.scenario.loading import built_in_scenarios
from tests.benchmarks.cases import SITES, on_every_core, site
from tests.broken_sites import GENERATOR, OFF_GRID, fault, live, outages
from tests.drawn_faults import failing_battery, harm_to_a_sound_battery, live_with_a_failing_battery
from tests.real_logs import alarms_on_real_logs
from tests.reference_pages import markdown_table

# Only the threshold of `voltage_stuck` was set with these seeds in view, and none on these sites.
SEEDS = range(21, 26)
DRAWN_SITES = range(9100, 9140)
# For each step in seconds. No check was made or mended with these in view.
DRAWS = {60: range(20_000, 20_500), 2: range(30_000, 30_500)}
_RECHARGING = {"battery.initial_soc": 0.45} | outages("0-1")
_LOW = {"battery.initial_soc": 0.42}
_LONG_OUTAGE = outages("1-20")
# Each fault, the circumstances, the site, and the hour from which it is present.
CASES = (
    ("charger_dead", "in bulk", _RECHARGING, 2),
    ("charger_dead", "on float", {}, 6),
    ("charger_stuck_on", "on float", {}, 6),
    ("solar_dead", "in sun", OFF_GRID | {"battery.initial_soc": 0.5}, 10),
    ("solar_stuck_on", "in sun, nearly full", OFF_GRID, 11),
    ("generator_dead", "when needed", GENERATOR | _LOW, 0),
    ("generator_no_output", "when needed", GENERATOR | _LOW, 0),
    ("generator_stuck_on", "when not needed", GENERATOR, 1),
    ("brown_out", "under load", {}, 6),
    ("stray_source", "in an outage", _LONG_OUTAGE, 4),
    ("stray_load", "on mains", {"site.charge_limit_a": 5}, 6),
    ("loads_open", "in an outage, on day 2", outages("6-9"), 30),
    ("shunt_reversed", "from the start", _RECHARGING, 0),
    ("shunt_reversed", "in an outage", _LONG_OUTAGE, 2),
    ("shunt_dead", "as an outage begins", outages("6-12"), 6),
    ("shunt_range", "under 50 A", _LONG_OUTAGE | {"load.base_w": 500}, 1),
    ("voltage_lost", "on float", {}, 6),
    ("voltage_stuck", "in an outage", _LONG_OUTAGE, 2),
    ("thermometer_lost", "on float", {}, 6),
    ("battery_open", "in bulk", _RECHARGING, 2),
    ("cell_shorted", "on float", {}, 6),
    ("cell_shorted", "in bulk", _RECHARGING, 2),
    ("cell_shorted", "in an outage", _LONG_OUTAGE, 2),
    ("load_past_shunt", "on float", {}, 6),
    ("runaway", "on float", {"battery.chemistry": "agm"}, 6),
    ("reset_loop", "every 2 minutes", _LONG_OUTAGE, 2),
)


def _first_alarm(case):
    (name, _, keys, hour), seed = case
    broken = live(keys | fault(name, hour), hour + 4, 5, seed)
    told = broken.alarms.astype(bool)
    if not told.any():
        return None, "none"
    return round(60 * (broken.first_hour(told) - hour)), broken.alarms[told.argmax()][0]


def detection():
    found = iter(on_every_core(_first_alarm, [(case, seed) for case in CASES for seed in SEEDS]))
    rows = []
    for name, when, *_ in CASES:
        minutes, codes = zip(*(next(found) for _ in SEEDS), strict=True)
        shown = (
            "never"
            if None in minutes
            else " to ".join(map(str, sorted({min(minutes), max(minutes)})))
        )
        rows.append((f"`{name}`", when, ", ".join(f"`{code}`" for code in sorted({*codes})), shown))
    return markdown_table(("Fault", "When", "First alarm", "Minutes"), rows)


def _harm(case):
    return harm_to_a_sound_battery(*case)


def _end_of_a_failing_battery(case):
    site, drawn = live_with_a_failing_battery(*case), failing_battery(case[0])
    volts = 2 * drawn.keys["battery.cells"]
    kind = f"A shorted cell at {volts} V" if "cell_shorted" in drawn.faults else "A dried-out bank"
    return kind, site.temperature_c.max(), "battery_shorted" in site.alarms[-1], bool(site.raised)


def guesses():
    """Sound batteries among faults, and failing batteries."""
    rows = []
    for step_s, seeds in DRAWS.items():
        harms = list(filter(None, on_every_core(_harm, [(seed, step_s) for seed in seeds])))
        rows.append((f"{step_s} s", len(seeds), len(harms), ", ".join(harms) or "none"))
    table = markdown_table(("Step", "Draws", "Harmed", "How"), rows)
    cases = [(seed, 60) for seed in DRAWS[60]] + [(seed, 2) for seed in DRAWS[2][:100]]
    ends, rows = list(on_every_core(_end_of_a_failing_battery, cases)), []
    for kind in sorted({end[0] for end in ends}):
        _, hottest_c, latched, told = zip(*(end for end in ends if end[0] == kind), strict=True)
        rows.append((kind, len(told), sum(told), sum(latched), f"{max(hottest_c):.0f} C"))
    headings = "Fault", "Draws", "Any alarm", "`battery_shorted`", "Hottest"
    return table + "\n" + markdown_table(headings, rows)


def _alarms_in_a_year(name):
    scenario = site(name)
    seed = name if isinstance(name, int) else SEEDS[0]
    result = simulate(scenario, days=365, step_s=60, seed=seed)
    return result.simulated_days, [f"{name}: {alarm['code']}" for alarm in result.alarms]


def _named(lists):
    return ", ".join(name for names in lists for name in names) or "none"


def false_alarms():
    names = [name for name in built_in_scenarios() if not load_scenario(name).has_planner_stores]
    groups = {"Built-in and measured sites": [*dict.fromkeys(names + SITES)]}
    groups["Drawn sites"] = DRAWN_SITES
    rows = []
    for label, group in groups.items():
        days, alarms = zip(*on_every_core(_alarms_in_a_year, group), strict=True)
        rows.append((label, len(days), f"{sum(days):,.0f}", _named(alarms)))
    logs = [[f"{name}: {code}" for code in codes] for name, codes in alarms_on_real_logs().items()]
    rows.append(("Real logs", len(logs), "", _named(logs)))
    return markdown_table(("Where", "Runs", "Days", "Alarms"), rows)
