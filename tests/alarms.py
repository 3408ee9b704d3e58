"""Alarms to order, for testing what passes them on."""

from plante.control.alarm_rules import DANGER, RULES
from plante.control.alarms import Alarms

DANGERS = tuple(code for code, (gravity, _, _) in RULES.items() if gravity == DANGER)
WARNINGS = tuple(code for code in RULES if code not in DANGERS)
_LONG_ENOUGH_S = 7200
_update = Alarms.update


def listed(*codes, since_s_ago=600):
    """As a status lists them."""
    return [
        {
            "code": code,
            "severity": "danger" if code in DANGERS else "warning",
            "since_s_ago": since_s_ago,
            "ongoing": False,
        }
        for code in codes
    ]


def raise_alarms(controller, *codes):
    """They began two hours ago. A warning then lasts for as long as any whose symptom has gone."""
    controller.alarms.suspected.clear()
    for time_s in (controller.run_s - _LONG_ENOUGH_S, controller.run_s):
        _update(controller.alarms, list(codes), time_s)


def ignore_symptoms(monkeypatch):
    """Scripted readings that stand still for days would raise alarms of their own."""
    monkeypatch.setattr(Alarms, "update", lambda *_: ())
