"""Shows a plan's figures."""

from typing import TYPE_CHECKING, Any

import click

from plante_sim.errors import counted

from .output import print_table

if TYPE_CHECKING:
    from plante_sim.scenario.schema import Scenario

_AMOUNTS = (
    ("Mains", "energy_cost"),
    ("Generator", "fuel_cost"),
    ("Unserved load", "unserved_cost"),
    ("Wear", "wear_cost"),
    ("Total", "total_cost"),
    ("Off the bill, against no storage", "bill_savings"),
    ("Net gain, with wear and unserved load", "net_savings"),
    ("Net present value of the battery", "npv"),
    ("Its break-even price", "break_even_price"),
    ("  for each kWh", "break_even_price_per_kwh"),
)
_SWEPT = (
    ("Wear over\ndiesel", "ratio", ".0%"),
    ("Battery\nprice", "battery_price", ",.1f"),
    ("Out\nkWh", "energy_out_kwh", ",.1f"),
    ("\nDeepest", "deepest", ".0%"),
    ("Days to\nfull, mean", "mean_days_between_full", ".1f"),
    ("\nmost", "most_days_between_full", ".1f"),
    ("Under\n35 %", "low_share", ".0%"),
    ("Partial\ncycles", "partial_cycles", ""),
    ("Diesel\nkWh", "generator_kwh", ",.1f"),
    ("Diesel\ncost", "fuel_cost", ",.2f"),
)


def print_plan(scenario: "Scenario", plan: dict[str, Any]) -> None:
    click.echo(scenario.name + (f": {scenario.description}" if scenario.description else ""))
    span = counted(plan["days"], "day", ",.5g")
    click.echo(
        f"{span}, method {plan['method']}, by {plan['solver']}; wear by"
        f" {' and '.join(scenario.plan.wear)}; amounts in {scenario.costs.currency}\n"
    )
    rows = [(label, f"{plan[key]:z,.2f}") for label, key in _AMOUNTS]
    rows.append(("Battery life, years", f"{plan['life_years']:.2f}"))
    rows.append(("Capacity left", f"{plan['remaining_capacity']:.3%}"))
    print_table(("", ""), rows)
    if plan["yearly_savings"][1:] and plan["days"] >= 730:
        each = ", ".join(f"{amount:z,.0f}" for amount in plan["yearly_savings"])
        click.echo(f"\nOff the bill, year by year: {each}")
    if "sweep" in plan:
        click.echo()
        print_table(
            [heading for heading, _, _ in _SWEPT],
            ([format(row[key], form) for _, key, form in _SWEPT] for row in plan["sweep"]),
        )
        for row in plan["sweep"]:
            if row["status"] == "time_limit":
                gap = "an unknown gap" if row["gap"] is None else f"a gap of {row['gap']:.2%}"
                click.echo(
                    f"At {row['ratio']:.0%} the solver stopped at its time limit, with {gap}."
                )
