"""What the controller has learned, as plain data that outlives a reset.

Each part lists its attributes in REMEMBERED. Those names are a stored format: a part may gain
more, but renaming one needs a migration.
"""

from ..compat import Any
from .controller import Controller
from .events import Event

_IDENTITY = "battery"


def remember(part: Any) -> dict[str, Any]:
    kept = {}
    for name in part.REMEMBERED:
        value = getattr(part, name)
        if hasattr(value, "REMEMBERED"):
            value = remember(value)
        elif isinstance(value, bytearray):
            value = value.hex()
        kept[name.lstrip("_")] = value
    return kept


def _shaped_like(old: Any, new: Any, name: str) -> Any:
    if isinstance(old, float) and isinstance(new, int):
        return float(new)
    sized = isinstance(old, (bytearray, list))
    if type(new) is not type(old) or (sized and len(new) != len(old)):
        raise ValueError(name)
    if isinstance(old, list):
        return [_shaped_like(model, item, name) for model, item in zip(old, new)]
    return new


def recall(part: Any, kept: dict[str, Any]) -> None:
    """A name that was not stored keeps its starting value. A misfit is a ValueError."""
    for name in part.REMEMBERED:
        if name.lstrip("_") not in kept:
            continue
        old, new = getattr(part, name), kept[name.lstrip("_")]
        if hasattr(old, "REMEMBERED") and isinstance(new, dict):
            recall(old, new)
            continue
        if isinstance(old, bytearray) and isinstance(new, str):
            new = bytearray(bytes.fromhex(new))
        setattr(part, name, _shaped_like(old, new, name))


def snapshot(controller: Controller) -> dict[str, Any]:
    state = remember(controller)
    state[_IDENTITY] = controller.battery_identity
    state["run_s"] = controller.run_s
    state["events"] = [event.as_list() for event in controller.events.entries]
    return state


def restore(controller: Controller, state: dict[str, Any]) -> None:
    """Give a new controller an old one's state. Of another battery, only time and events."""
    controller.time_s = int(state["run_s"])
    controller.events.entries = [Event(*fields) for fields in state["events"]]
    if state[_IDENTITY] == controller.battery_identity:
        recall(controller, state)
        controller.gauge.resume()
