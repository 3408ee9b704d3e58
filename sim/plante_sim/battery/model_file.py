"""The file that `plante fit` writes and `battery.model_file` names."""

from dataclasses import replace
from pathlib import Path

from ..errors import InputError, suggest
from ..files.text import read_versioned_toml
from .chemistries import UNFITTED
from .parameters import CellParameters

FORMAT_VERSION = 1

# What a file may set, with the lowest and highest value that make sense.
RANGES = {
    "full_rest_v": (2.0, 2.22),
    "rest_slope_v": (0.05, 0.4),
    "charge_resistance": (0.02, 5.0),
    "charge_knee": (0.05, 5.0),
    "discharge_resistance": (0.05, 5.0),
    "discharge_knee": (0.001, 5.0),
    "discharge_capacity": (0.5, 2.5),
    "gassing_rate": (1e-6, 1e-2),
    "available_share": (0.05, 0.95),
    "tank_rate_per_h": (0.05, 50.0),
    "fast_share": (0.001, 0.6),
    "fast_hours": (0.0003, 0.5),
    "slow_share": (0.001, 0.6),
    "slow_hours": (0.02, 10.0),
}
SHARE_RANGE = (0.5, 1.5)
_MOST_DELAYED_SHARE = 0.9


def format_model(parameters: CellParameters, chemistry: str, capacity_share: float = 0) -> str:
    """`capacity_share` is what one battery was measured to hold, over its nameplate."""
    slope_v = parameters.rest_slope_v / min(1.0, capacity_share or 1.0)
    parameters = replace(parameters, rest_slope_v=min(slope_v, RANGES["rest_slope_v"][1]))
    lines = [
        "# A battery model for the Planté twin. Name it in a scenario's battery.model_file.",
        f"version = {FORMAT_VERSION}",
        f'chemistry = "{chemistry}"',
        *([f"capacity_share = {capacity_share:.4g}"] if capacity_share else []),
        "",
        "[cell]",
        *(f"{name} = {getattr(parameters, name):.6g}" for name in RANGES),
    ]
    return "\n".join(lines) + "\n"


def read_capacity_share(path: Path) -> float | None:
    share = read_versioned_toml(path, FORMAT_VERSION).get("capacity_share")
    low, high = SHARE_RANGE
    if share is not None and not (type(share) in (int, float) and low <= share <= high):
        raise InputError(f"{path}: capacity_share cannot be {share!r}. Use {low:g} to {high:g}.")
    return None if share is None else float(share)


def read_model(path: Path, chemistry: str) -> CellParameters:
    document = read_versioned_toml(path, FORMAT_VERSION)
    values = document.get("cell")
    document.pop("capacity_share", None)
    if not isinstance(values, dict) or set(document) != {"chemistry", "cell"}:
        raise InputError(f"{path} is not a battery model. Write one with `plante fit`.")
    if document["chemistry"] != chemistry:
        raise InputError(
            f"{path} was fitted to a {document['chemistry']} battery, but the scenario's is"
            f" {chemistry}. Set battery.chemistry to match."
        )
    for name, value in values.items():
        if name not in RANGES:
            raise InputError(f"{path}: cell.{name} is not a key. {suggest(name, RANGES)}")
        low, high = RANGES[name]
        if type(value) not in (int, float) or not low <= value <= high:
            raise InputError(f"{path}: cell.{name} cannot be {value!r}. Use {low:g} to {high:g}.")
    model = replace(UNFITTED[chemistry], **values)
    if model.fast_share + model.slow_share > _MOST_DELAYED_SHARE:
        raise InputError(
            f"{path}: cell.fast_share and cell.slow_share pass {_MOST_DELAYED_SHARE}. Lower them."
        )
    # The file has the slope of the battery as it was measured, and the twin takes that when new.
    return replace(
        model, rest_slope_v=model.rest_slope_v * min(1.0, read_capacity_share(path) or 1)
    )
