"""The desktop twin. The names here are its whole public API: see docs/python-api.md."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .comparison import compare as compare
    from .errors import InputError as InputError
    from .health.assessment import assess as assess
    from .log_replay import replay as replay
    from .planning.planner import plan as plan
    from .results import Result as Result
    from .scenario.loading import load_scenario as load_scenario
    from .simulation import simulate as simulate
    from .sizing.search import size as size

# Imported on first use, so that a command pays only for what it needs.
_MODULES = {
    "InputError": "errors",
    "Result": "results",
    "assess": "health.assessment",
    "compare": "comparison",
    "load_scenario": "scenario.loading",
    "plan": "planning.planner",
    "replay": "log_replay",
    "simulate": "simulation",
    "size": "sizing.search",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
