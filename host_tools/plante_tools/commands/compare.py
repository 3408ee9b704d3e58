from typing import Any

import click

from ..options import RunRequest, run_options
from ..output import print_json, print_notes, progress_bars, replacing
from ..result_table import print_results


@click.command()
@run_options
@click.option("--policy", "policies", multiple=True, help="Repeatable.  [default: all but tuned]")
def compare(policies: tuple[str, ...], **options: Any) -> None:
    """Run the firmware beside ordinary chargers.

    SCENARIO is a name from `plante scenarios`, or a TOML file.
    """
    request = RunRequest(**options)
    scenario = request.load_scenario()
    import plante_sim
    from plante_sim.policies import POLICIES

    names = list(dict.fromkeys(policies or POLICIES))
    with replacing(request.csv, request.inputs(scenario)) as csv, progress_bars(names) as update:
        results = plante_sim.compare(
            scenario,
            names,
            days=request.days,
            step_s=request.step,
            seed=request.seed,
            csv=csv,
            progress=update,
        )
    print_notes(list(dict.fromkeys(note for result in results.values() for note in result.notes)))
    if request.as_json:
        print_json({"policies": {name: result.as_dict() for name, result in results.items()}})
    else:
        print_results(scenario, request.seed, results)
