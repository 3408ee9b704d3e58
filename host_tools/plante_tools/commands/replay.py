from pathlib import Path
from typing import Any

import click

from ..options import FILE, battery_options, file_options, json_option, report_option
from ..output import (
    print_answer,
    print_heading,
    print_json,
    print_list,
    print_notes,
    print_table,
    refuse_same_file,
    replacing,
)


@click.command()
@click.argument("log", type=FILE)
@battery_options
@file_options
@click.option(
    "--cutoff-v",
    type=float,
    metavar="VOLTS",
    help="The bank's voltage at which the site's loads stop. Default: what the log shows.",
)
@click.option("--ambient-c", type=float, help="The battery's temperature, if the log has none.")
@click.option("--csv", type=FILE, help="Write the charge that is left at each row to this file.")
@report_option
@json_option
def replay(log: Path, csv: Path | None, report: Path | None, as_json: bool, **options: Any) -> None:
    """Judge a real battery from its log, and find what is wearing it out.

    It gives the battery's condition, what it holds and what is left, and says what to change.

    LOG is a table of time, voltage, current and perhaps temperature, or a VE.Direct capture.
    """
    import plante_sim

    refuse_same_file(report=report, csv=csv)
    with replacing(csv, [log]) as file, replacing(report, [log]) as page:
        result = plante_sim.replay(log, **options)
        if file:
            result.write_csv(file)
        if page:
            from plante_sim.report.replay_report import replay_report

            page.write(replay_report(log.name, result))
    print_notes(result.notes)
    if report:
        click.echo(f"Wrote {report}.", err=True)
    from plante_sim.report.replay_answer import replay_answer
    from plante_sim.report.verdict import verdict_on

    verdict = verdict_on(result)
    found, answer = verdict.findings, replay_answer(verdict)
    if as_json:
        told = [
            {key: getattr(one, key) for key in ("title", "evidence", "change")} for one in found
        ]
        print_json(
            result.summary
            | verdict.as_dict()
            | {"notes": result.notes, "answer": answer.sentence, "findings": told}
        )
        return

    def detail() -> None:
        print_list("What the log shows", [f"{one.title}. {one.evidence}" for one in found])
        print_heading("What the gauge made of it")
        print_table(("", ""), _gauge_rows(result.summary))

    print_answer(answer, detail)


def _gauge_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    resistance = "{resistance_mohm:.3g} milliohm" if summary["resistance_measured"] else "unknown"
    since_full = "{hours_since_full:,.0f} h" if summary["has_been_full"] else "none was seen"
    forms = (
        ("Rows", "{rows:,}"),
        ("Cells", "{cells}"),
        ("State of charge at the end", "{soc:.0%} +/- {soc_uncertainty:.0%}"),
        ("Left before the loads stop", "{usable_ah:,.1f} Ah"),
        ("Resistance", resistance),
        ("Recharges that stopped short", "{bad_recharges:.1f}"),
        ("Since the last full charge", since_full),
        ("Lowest since then", "{lowest_soc:.0%}"),
        ("Discharged", "{discharged_ah:,.1f} Ah"),
        ("The same, weighted for wear", "{weighted_ah:,.1f} Ah"),
    )
    return [(label, form.format(**summary)) for label, form in forms]
