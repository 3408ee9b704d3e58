"""What keeps the core readable: rooms own their state, and prose and stored keys stand apart."""

import ast
import json
from pathlib import Path

from plante import control
from plante.control import words
from plante.control.controller import Controller
from plante.control.memory import restore, snapshot
from plante.control.settings import TABLE, Settings
from tests.support import ROOT, without_evidence, words_in

CORE = Path(control.__file__).parent
# What a room is handed, and may read.
OTHERS = {"bank", "sensing", "estimation", "strategy", "equipment", "safety", "last", "clock"}


def test_no_room_writes_anothers_attributes():
    written = set()
    for path in CORE.glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                owners = {name.lstrip("_") for name in ast.unparse(node.value).split(".")}
                written |= {(path.parent.name, owner) for owner in owners & OTHERS}
    assert written == {("equipment", "last")}


def test_nothing_outside_the_core_reaches_into_a_room():
    rooms = {path.name for path in CORE.iterdir() if (path / "__init__.py").exists()}
    sources = [
        path for top in ("firmware", "sim", "host_tools") for path in (ROOT / top).rglob("*.py")
    ]
    reached = {
        f"{path.relative_to(ROOT)}: {ast.unparse(node)}"
        for path in sources
        if CORE not in path.parents
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute)
        and node.attr in rooms
        and ast.unparse(node.value) != "self"
    }
    assert len(rooms) == 5
    assert reached == set()


def test_a_released_state_comes_back_key_for_key():
    text = (ROOT / "tests/samples/board-v1/state.0").read_text()
    stored = json.JSONDecoder().raw_decode(text)[0]["data"]["control"]
    chemistry, capacity_mah, cells = stored["battery"]
    settings = Settings(chemistry=chemistry, capacity_ah=capacity_mah / 1000, cells=cells)
    controller = Controller(settings)
    # Resuming widens the gauge's doubt.
    controller.estimation.gauge.resume = lambda: None
    restore(controller, stored)

    def stored_part(new, old):
        return {key: stored_part(new[key], old[key]) for key in old} if type(old) is dict else new

    learned = without_evidence(stored)
    assert stored_part(snapshot(controller), learned) == learned


def test_every_reason_and_setting_has_its_words():
    reasons = words_in("reasons.txt")
    assert {code: words.explain(code) for code in reasons} == reasons
    assert {setting.name: setting.help for setting in TABLE} == words_in("settings_help.txt")


def test_a_reason_without_words_stands_for_itself(monkeypatch):
    assert words.explain("no_such_reason") == "no_such_reason"
    monkeypatch.setattr(words, "_FOLDER", "missing/")
    monkeypatch.setattr(words, "_kept", {})
    assert words.explain("bulk") == "bulk"
