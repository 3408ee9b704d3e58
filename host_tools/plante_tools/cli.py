"""Gathers the subcommands, and turns bad input into a message and exit status 2."""

import click

from plante import __version__
from plante_sim.errors import InputError

from .commands.compare import compare
from .commands.fit import fit
from .commands.replay import replay
from .commands.scenarios import scenarios
from .commands.simulate import simulate


class BadInput(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise BadInput(str(error)) from None


@click.group(
    cls=Commands,
    commands=[compare, fit, replay, scenarios, simulate],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="plante")
def main() -> None:
    """Make lead-acid batteries last. Try: plante compare ups-lahore"""
