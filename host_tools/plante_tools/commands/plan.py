import csv
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from plante_sim.errors import InputError

from ..options import FILE, ScenarioRequest, json_option, report_option, scenario_options
from ..output import (
    print_json,
    print_notes,
    progress_bar,
    refuse_same_file,
    replacing,
)

if TYPE_CHECKING:
    from plante_sim.planning.accounts import Plan

_BORDINS_RATIOS = "0.8,0.7,0.6,0.5,0.4,0"


@click.command()
@scenario_options
@click.option(
    "--method",
    default="perfect",
    show_default=True,
    help="perfect, deterministic or stochastic; or Aaslid's a to f.",
)
@click.option("--days", type=float, help="How far to plan.  [default: the scenario's, or 28]")
@click.option("--time-limit", type=float, help="Seconds for the solver.  [default: the scenario's]")
@click.option(
    "--sweep",
    "ratios",
    is_flag=False,
    flag_value=_BORDINS_RATIOS,
    metavar="[RATIOS]",
    help="Also plan at these ratios of wear cost to diesel cost.",
)
@click.option("--out", type=FILE, help="Write the weekly table for the firmware.")
@click.option("--csv", "hourly", type=FILE, help="Write every hour to this file.")
@report_option
@json_option
def plan(
    method: str,
    days: float | None,
    time_limit: float | None,
    ratios: str | None,
    out: Path | None,
    hourly: Path | None,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Find when a battery should charge and discharge, and whether that pays.

    SCENARIO is a name from `plante scenarios`, or a TOML file.
    """
    from plante_sim.planning import planner

    refuse_same_file(report=report, csv=hourly, out=out)
    if time_limit is not None:
        options["sets"] += (f"plan.time_limit_s={time_limit}",)
    request = ScenarioRequest(**options)
    scenario = request.load_scenario()
    inputs, how = (
        request.inputs(scenario),
        dict[str, Any](method=method, days=days, seed=request.seed),
    )
    if out and scenario.has_planner_stores:
        raise InputError("Only a plan for lead-acid alone can go to the firmware. Leave out --out.")
    with (
        replacing(report, inputs) as page,
        replacing(hourly, inputs) as rows,
        replacing(out, inputs) as table,
    ):
        sweep = []
        if ratios is not None:
            with progress_bar("Sweeping") as update:
                sweep = planner.sweep(scenario, _numbers(ratios), update, **how)
        with progress_bar("Planning") as update:
            found = planner.plan(scenario, progress=update, **how)
        if table:
            table.write(found.weekly_toml())
        if rows:
            _write_hours(found, rows)
        if page:
            from plante_sim.report.plan_report import plan_report

            page.write(plan_report(scenario, found, sweep))
    print_notes(found.notes)
    for path in filter(None, (report, hourly, out)):
        click.echo(f"Wrote {path}.", err=True)
    figures = found.as_dict() | ({"sweep": sweep} if sweep else {})
    if as_json:
        print_json(figures)
    else:
        from ..plan_table import print_plan

        print_plan(scenario, figures)


def _numbers(text: str) -> list[float]:
    try:
        ratios = [float(part) for part in text.split(",")]
    except ValueError:
        ratios = [-1.0]
    if not all(0 <= ratio <= 10 for ratio in ratios):
        raise InputError(
            f"--sweep cannot be {text!r}. Write it like {_BORDINS_RATIOS}, from 0 to 10."
        )
    return ratios


def _write_hours(found: "Plan", file: TextIO) -> None:
    columns = {f"{name}_kw": kw for name, kw in found.flows().items()}
    columns |= {"soc": found.soc, "price": found.site.price}
    times = (found.site.time_of(hour).isoformat() for hour in range(len(found.site)))
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(("time", *columns))
    writer.writerows(
        zip(times, *(each.round(5).tolist() for each in columns.values()), strict=True)
    )
