from typing import Any

import click

from ..options import RunRequest, run_options
from ..output import print_json
from ..result_table import print_results
from ..running import run_policies


@click.command()
@run_options
@click.option("--policy", "policies", multiple=True, help="Repeatable.  [default: all but tuned]")
def compare(policies: tuple[str, ...], **options: Any) -> None:
    """Run the firmware beside ordinary chargers.

    SCENARIO is a name from `plante scenarios`, or a TOML file.
    """
    request = RunRequest(**options)
    scenario = request.load_scenario()
    from plante_sim.policies import POLICIES

    results = run_policies(request, scenario, list(dict.fromkeys(policies or POLICIES)))
    if request.as_json:
        print_json({"policies": {name: result.as_dict() for name, result in results.items()}})
    else:
        print_results(scenario, request.seed, results)
