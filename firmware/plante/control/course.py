"""The few figures that `replay` keeps for every row, which `status` is too slow for."""

from .controller import Controller


def figures_of(controller: Controller) -> tuple[float, float, float, float, float, float, bool]:
    """The charge, its uncertainty, the capacity's share, the hours since full, the bad recharges,
    the usable amp-hours, and whether the battery is declining or worn.
    """
    estimation = controller.estimation
    gauge, wear, prognosis = estimation.gauge, estimation.wear, estimation.prognosis
    assert prognosis
    return (
        gauge.soc,
        gauge.uncertainty,
        min(gauge.capacity.now, prognosis.most_share or gauge.capacity.now),
        wear.since_full_s / 3600,
        wear.bad_recharges_milli / 1000,
        prognosis.usable_ah(controller.floor_soc),
        bool(prognosis.symptom),
    )


def sag_v_of(controller: Controller) -> float:
    """How far the voltage in a discharge has sunk since the battery was first seen."""
    prognosis = controller.estimation.prognosis
    return prognosis.sag_v if prognosis else 0.0
