"""What the controller has learned, as plain data that outlives a reset.

memory.txt says which attribute each stored key belongs to. transient.txt lists all the others.
"""

from ..compat import Any, Iterator, const
from .controller import Controller
from .safety import LOOP_RESTARTS
from .words import lines_of

# However a fault flaps, routine checkpoints come no closer than this.
_LEAST_GAP_S = const(300)
_MOST_GAP_S = const(3600)
_SOC_MOVE = const(0.02)


def _places(part: Any, document: str, whole: dict[str, Any]) -> Iterator[tuple[Any, Any, str]]:
    """For each line of memory.txt: its place in the document, its object, and the attributes."""
    for line in lines_of("memory.txt"):
        if line.startswith(document):
            (place, path, names), kept, owner = line.split("|"), whole, part
            for name in path.strip().split("."):
                if name and owner is not None:
                    owner = getattr(owner, name)
            if owner is None:  # The site has no generator.
                continue
            for key in place.strip().split(".")[1:]:
                kept = _shaped_like({}, kept.setdefault(key, {}), key)
            yield kept, owner, names


def _key_and_attribute(word: str) -> tuple[str, str]:
    key, _, name = word.partition("=")
    return key.lstrip("_"), name or key


def remember(part: Any, document: str) -> dict[str, Any]:
    whole: dict[str, Any] = {}
    for kept, owner, names in _places(part, document, whole):
        for key, name in map(_key_and_attribute, names.split()):
            value = getattr(owner, name)
            kept[key] = value.hex() if isinstance(value, bytearray) else value
    return whole


def _shaped_like(old: Any, new: Any, key: str) -> Any:
    if isinstance(old, float) and isinstance(new, int):
        return float(new)
    if isinstance(old, bytearray) and isinstance(new, str):
        new = bytearray(bytes.fromhex(new))
    sized = isinstance(old, (bytearray, list))
    if type(new) is not type(old) or (sized and len(new) != len(old)):
        raise ValueError(key)
    if isinstance(old, list):
        return [_shaped_like(model, item, key) for model, item in zip(old, new)]
    return new


def recall(part: Any, document: str, whole: dict[str, Any]) -> None:
    """A key that was not stored keeps its starting value. A misfit is a ValueError."""
    for kept, owner, names in _places(part, document, whole):
        for key, name in map(_key_and_attribute, names.split()):
            if key in kept:
                setattr(owner, name, _shaped_like(getattr(owner, name), kept[key], key))


def snapshot(controller: Controller) -> dict[str, Any]:
    state = remember(controller, "control")
    state["battery"] = controller.battery_identity
    state["run_s"] = controller.run_s
    state["events"] = [event.as_list() for event in controller.events.entries]
    return state


def restore(controller: Controller, state: dict[str, Any], off_s: int = 0) -> None:
    """Give a new controller an old one's state. Of another battery, only time and events.

    The learned day moves on by the time that the board was off. Timers do not.
    """
    controller.clock.run_s = int(state["run_s"])
    controller.events.restore(state["events"])
    if state["battery"] == controller.battery_identity:
        recall(controller, "control", state)
        controller.estimation.resume("has_been_full" in state.get("wear", ()), controller.run_s)
        if off_s:
            controller.estimation.outlook.skip(off_s % 86400)
        if controller.strategy.generator:
            controller.strategy.generator.engine.resume()
        controller.safety.resume(controller.run_s)
        if controller.safety.restarts >= LOOP_RESTARTS:
            # Little of what flows is being counted, so the voltage is the better guide.
            controller.estimation.gauge.started = False
            controller.equipment.loads.hurry()


def carry_over(old: Controller, new: Controller) -> None:
    """The time, the events and the alarms, but nothing that was learned."""
    new.clock.run_s = old.run_s
    new.events = old.events
    new.alarms.raised.update(old.alarms.raised)
    new.alarms.start_afresh()


class Checkpoints:
    """When a snapshot should be stored: as seldom as will do, but at once for protection."""

    def __init__(self, controller: Controller) -> None:
        self.saved_s, self._soc = controller.run_s, -1.0
        # Each start is stored at once, until it is known that the board keeps resetting.
        looping = controller.safety.restarts > LOOP_RESTARTS
        self._guards = _guards(controller) if looping else None
        self._decisions = _decisions(controller)

    def due(self, controller: Controller) -> bool:
        run_s, entries = controller.run_s, controller.events.entries
        if _guards(controller) != self._guards:
            return True
        return run_s - self.saved_s >= _LEAST_GAP_S and (
            run_s - self.saved_s >= _MOST_GAP_S
            or abs(controller.soc - self._soc) >= _SOC_MOVE
            or _decisions(controller) != self._decisions
            or (bool(entries) and entries[-1].first_s > self.saved_s)
        )

    def made(self, controller: Controller) -> None:
        self.saved_s, self._soc = controller.run_s, controller.soc
        self._guards = _guards(controller)
        self._decisions = _decisions(controller)


def _guards(controller: Controller) -> tuple[object, ...]:
    safety = controller.safety
    return safety.loads.essential.reason, safety.restarts, controller.alarms.codes


def _decisions(controller: Controller) -> tuple[object, ...]:
    """Those that the readings alone would not bring back after a reset."""
    strategy, floors, loads = (
        controller.strategy,
        controller.equipment.loads,
        controller.safety.loads,
    )
    return (
        strategy.floors.never_full,
        strategy.generator and strategy.generator.wanted,
        floors.essential.reason,
        floors.secondary.reason,
        floors.tertiary.reason,
        loads.secondary.state,
        loads.overload.state,
    )
