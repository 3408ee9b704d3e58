import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from plante.control.settings import BY_NAME
from plante_sim.errors import InputError

from ..options import board_options
from ..output import print_json, print_table, replacing

if TYPE_CHECKING:
    from ..device.client import Client

_ACTIONS = ("get", "set", "export", "import", "clock", "plan")


@click.command()
@click.argument("action", type=click.Choice(_ACTIONS), default="get")
@click.argument("words", nargs=-1)
@click.option("--force", is_flag=True, help="Accept a number of cells that the voltage belies.")
@board_options
def config(
    action: str,
    words: tuple[str, ...],
    force: bool,
    port: str | None,
    timeout: float,
    as_json: bool,
) -> None:
    """Read and change a board's settings.

    \b
    get [NAME...]       show all of them, or some
    set NAME=VALUE...   change some, all or none
    export [FILE]       write them as a scenario file
    import SCENARIO     take those that the twin ran with
    plan [FILE|clear]   send a weekly plan, drop it, or show when it expires
    clock               set the date and time zone from this computer's
    """
    from ..device import configuring
    from ..device.client import Client

    changes = _changes(action, words)
    names = [configuring.setting_name(word) for word in words] if action == "get" else []
    with Client(port, timeout) as client:
        if action == "clock":
            kept = configuring.set_clock(client)
            if as_json:
                print_json({"kept": kept})
            else:
                click.echo("Clock set." if kept else "Clock set until a reset: it has no DS3231.")
        elif action == "plan":
            _plan(client, words, as_json)
        elif changes:
            changed = configuring.apply_changes(client, changes, force)
            _show_changed(changed, as_json)
        elif action == "export":
            _export(configuring.read_settings(client), words, as_json)
        else:
            values = configuring.read_settings(client)
            _show({name: values.get(name) for name in names or values}, as_json)


def _changes(action: str, words: tuple[str, ...]) -> dict[str, Any]:
    from ..device import configuring

    if action == "set":
        if len(words) == 2 and "=" not in words[0] + words[1]:
            words = ("=".join(words),)
        if not words:
            raise InputError("Say what to set, like: plante config set soc_floor=0.3")
        return configuring.parse_changes(words)
    if action == "import":
        if len(words) != 1:
            raise InputError("Name one scenario, like: plante config import site.toml")
        return configuring.from_scenario(words[0])
    if action != "get" and len(words) > (action in ("export", "plan")):
        raise InputError(f"`plante config {action}` cannot use {words[-1]}. Leave it out.")
    return {}


def _plan(client: "Client", words: tuple[str, ...], as_json: bool) -> None:
    from ..device.planning import plan_on_board, send_plan

    if words == ("clear",):
        client.ask("plan", {"clear": True}, slowness=2)
    elif words:
        send_plan(client, Path(words[0]))
    found = plan_on_board(client)
    if as_json:
        print_json(found)
    elif found["expires"]:
        until, offset = found["expires"].replace("T", " "), found["utc_offset_hours"]
        click.echo(f"The board has a plan until {until}, on a clock at UTC{offset:+g}.")
    else:
        click.echo("The board has no plan.")


def _written(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _show(values: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(values)
        return
    rows = [
        (name, _written(value), BY_NAME[name].unit if name in BY_NAME else "")
        for name, value in values.items()
    ]
    print_table(("", "", ""), rows, numeric=False)


def _show_changed(changed: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json({"changed": changed})
    elif changed:
        click.echo("\n".join(f"{name} is now {_written(new)}" for name, new in changed.items()))
    else:
        click.echo("The board had those settings already.")


def _export(values: dict[str, Any], words: tuple[str, ...], as_json: bool) -> None:
    from ..device.configuring import as_scenario, refuse_to_lose_a_site

    text = as_scenario(values)
    if words:
        refuse_to_lose_a_site(Path(words[0]))
        with replacing(Path(words[0]), []) as file:
            click.echo(text, file, nl=False)
    if as_json:
        print_json({"toml": text})
    else:
        click.echo(f"Wrote {words[0]}" if words else text.rstrip())
