"""The few figures that `replay` keeps for every row, which `status` is too slow for."""

from .controller import Controller

FIGURES = (
    *("soc", "soc_uncertainty", "capacity_share", "least_share", "most_share"),
    *("hours_since_full", "bad_recharges", "usable_ah", "declining", "telling_depth"),
)


def figures_of(controller: Controller) -> tuple[float, ...]:
    """In the order of `FIGURES`."""
    estimation = controller.estimation
    gauge, wear, prognosis = estimation.gauge, estimation.wear, estimation.prognosis
    return (
        gauge.soc,
        gauge.uncertainty,
        gauge.capacity.now,
        gauge.capacity.least,
        prognosis.most,
        wear.since_full_s / 3600,
        wear.bad_recharges_milli / 1000,
        prognosis.usable_ah(controller.floor_soc),
        1.0 if prognosis.symptom else 0.0,
        gauge.depth.drawn if gauge.depth.is_telling else 0.0,
    )
