"""The file that `plante fit` writes and `battery.model_file` names."""

from dataclasses import replace
from pathlib import Path

from ..errors import InputError, suggest
from ..files.text import read_versioned_toml
from .parameters import BY_CHEMISTRY, CellParameters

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
}


def format_model(parameters: CellParameters, chemistry: str) -> str:
    lines = [
        "# A battery model for the Planté twin. Name it in a scenario's battery.model_file.",
        f"version = {FORMAT_VERSION}",
        f'chemistry = "{chemistry}"',
        "",
        "[cell]",
        *(f"{name} = {getattr(parameters, name):.6g}" for name in RANGES),
    ]
    return "\n".join(lines) + "\n"


def read_model(path: Path, chemistry: str) -> CellParameters:
    document = read_versioned_toml(path, FORMAT_VERSION)
    values = document.get("cell")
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
    return replace(BY_CHEMISTRY[chemistry], **values)
