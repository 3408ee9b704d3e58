import shlex
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from plante_sim.errors import InputError

from ..options import (
    FILE,
    ScenarioRequest,
    json_option,
    log_options,
    report_option,
    scenario_options,
)
from ..output import (
    print_answer,
    print_json,
    print_notes,
    print_table,
    print_text,
    progress_bar,
    replacing,
)

if TYPE_CHECKING:
    from plante_sim.advice.adviser import Advice

_LOG_SUFFIXES = (".csv", ".tsv", ".xlsx", ".dump", ".log")


@click.command()
@scenario_options
@click.option("--log", type=FILE, help="A real battery's log, to take the duty from.")
@log_options
@report_option
@json_option
def advise(
    log: Path | None,
    discharge_positive: bool | None,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Say how long a battery will last, and what to set on its charger.

    SCENARIO is a file from `plante new`, or a name from `plante scenarios`. Its [present] section
    says how the charger is set today.
    """
    import plante_sim

    request = ScenarioRequest(
        **{key.name: options.pop(key.name) for key in fields(ScenarioRequest)}
    )
    if not log and any(value is not None for value in options.values()):
        raise InputError(
            "options such as --step and --voltage-column are for --log. For the scenario's files,"
            " write them like --set load.step_s=3600."
        )
    if Path(request.scenario).suffix.lower() in _LOG_SUFFIXES:
        raise InputError(
            f"{request.scenario} looks like a log, which does not say what the battery is. Describe"
            " that with `plante new site.toml`, and then run"
            f" `plante advise site.toml --log {shlex.quote(request.scenario)}`."
        )
    scenario = request.load_scenario()
    with replacing(report, request.inputs(scenario) + ([log] if log else [])) as page:
        with progress_bar("Trying settings") as update:
            advice = plante_sim.advise(
                scenario,
                log=log,
                discharge_positive=discharge_positive,
                seed=request.seed,
                progress=update,
                **options,
            )
        if page:
            from plante_sim.report.advice_report import advice_report

            page.write(advice_report(advice))
    print_notes(advice.notes)
    if report:
        click.echo(f"Wrote {report}.", err=True)
    if as_json:
        from plante_sim.report.verdict import verdict_on

        print_json(
            advice.as_dict() | (verdict_on(advice.replay).as_dict() if advice.replay else {})
        )
    else:
        _print_advice(advice)


def _print_advice(advice: "Advice") -> None:
    from plante_sim.report import advice_answer as words

    def tables() -> None:
        click.echo()
        print_table(words.CARD_HEADINGS, words.card_rows(advice))
        click.echo()
        print_text(words.card_remark(advice))
        click.echo()
        print_table(("", *words.CHOICES.values()), words.outcome_rows(advice))

    print_answer(words.advice_answer(advice), tables)
