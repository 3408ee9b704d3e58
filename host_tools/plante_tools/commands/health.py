from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from plante_sim.errors import InputError

from ..options import FILE, battery_options, file_options, json_option
from ..output import (
    print_answer,
    print_heading,
    print_json,
    print_list,
    print_notes,
    print_table,
    print_text,
    refuse_same_file,
    replacing,
)

if TYPE_CHECKING:
    from plante_sim.health.assessment import Assessment

_MOST_STEPS_SHOWN = 30


@click.command()
@click.argument("logs", metavar="LOG...", type=FILE, nargs=-1, required=True)
@battery_options
@file_options
@click.option("--out", type=FILE, help="Write one battery's model, for battery.model_file.")
@click.option("--series", type=click.IntRange(1, 48), help="Batteries in a string: 8 for 96 V.")
@click.option("--report", type=FILE, help="Write a certificate for a customer, as one HTML file.")
@json_option
def health(
    logs: tuple[Path, ...],
    out: Path | None,
    series: int | None,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Grade used batteries from their logs, and match them into strings.

    Each LOG is one battery's. It should show a slow discharge from full to the cut-off, such as
    `plante procedure staggered` makes.
    """
    from dataclasses import replace

    import plante_sim

    if out and len(logs) > 1:
        raise InputError("--out takes one battery's model. Give one log.")
    if len({log.resolve() for log in logs}) < len(logs):
        raise InputError("a log is named twice. Give each battery's once.")
    refuse_same_file(out=out, report=report)
    with replacing(out, logs) as file, replacing(report, logs) as page:
        found = [plante_sim.assess(log, **options) for log in logs]
        if len({one.name for one in found}) < len(found):
            found = [replace(one, name=str(log)) for one, log in zip(found, logs, strict=True)]
        if file:
            file.write(found[0].model_text())
        if page:
            from plante_sim.report.health_report import health_report

            page.write(health_report(found, series))
    print_notes(note for one in found for note in one.notes)
    if report:
        click.echo(f"Wrote {report}.", err=True)
    if out:
        click.echo(f"Wrote {out}. In a scenario, name it as battery.model_file.", err=True)
    if len(logs) > 1:
        _show_many(found, series, as_json)
    elif as_json:
        print_json(_as_json(found[0]))
    else:
        _show_one(found[0])


def _as_json(one: "Assessment") -> dict[str, object]:
    from plante_sim.report.verdict import verdict_on

    return one.as_dict() | (verdict_on(one.replay).as_dict() if one.replay else {})


def _show_one(one: "Assessment") -> None:
    from plante_sim.report.health_answer import bases, health_answer

    def detail() -> None:
        for heading, measured in (("Measured", True), ("Only estimated", False)):
            rows = [row for row in bases(one) if row.measured == measured]
            print_list(heading, [f"{row.label}: {row.value}. {row.how}" for row in rows])
        _show_circuit(one)
        _show_steps(one)

    print_answer(health_answer(one), detail)


def _show_circuit(one: "Assessment") -> None:
    if not (it := one.circuit):
        return
    print_heading("How the voltage answers a load")
    rows = [("At once", f"{it.r0_mohm:.3g} milliohm")]
    for label, mohm, farad, seconds in (
        ("Fast part", it.r1_mohm, it.c1_farad, it.tau1_s),
        ("Slow part", it.r2_mohm, it.c2_farad, it.tau2_s),
    ):
        rows.append((label, f"{mohm:.3g} milliohm, in {seconds:,.0f} s" if farad else "not seen"))
    rows.append(("Typical error of this fit", f"{it.error_rms_mv:.0f} mV"))
    print_table(("", ""), rows, numeric=False)


def _show_steps(one: "Assessment") -> None:
    if one.test not in ("pulsed", "staggered"):
        return
    print_heading(f"A {one.test} test, of {len(one.steps)} discharges")
    print_table(
        ("", "A", "Minutes", "Ah", "Dip, V", "End, V", "Recovered, V"),
        (
            (
                f"{number}",
                f"{step.amps:.1f}",
                f"{step.seconds / 60:.0f}",
                *(
                    "" if value is None else f"{value:.2f}"
                    for value in (step.amp_hours, step.dip_v, step.end_v, step.recovered_v)
                ),
            )
            for number, step in enumerate(one.steps[:_MOST_STEPS_SHOWN], 1)
        ),
    )


def _show_many(found: "list[Assessment]", series: int | None, as_json: bool) -> None:
    from plante_sim.health.matching import match
    from plante_sim.report.health_answer import batch_answer, batch_table, spoken_strings

    strings, spare = match(found, series)
    if as_json:
        print_json(
            {
                "batteries": [_as_json(one) for one in found],
                "strings": [string.as_dict() for string in strings],
                "spare": [one.name for one in spare],
            }
        )
        return
    noun = "String" if series else "Group"

    def detail() -> None:
        headings, *rows = batch_table(strings, spare, noun)
        click.echo()
        print_table(headings, rows)
        print_list(f"{noun}s", spoken_strings(strings, noun))
        click.echo()
        print_text("A figure marked ~ is only estimated. The others were measured.")

    print_answer(batch_answer(found, strings, series), detail)
