"""Writes the docs' reference tables from the code that defines them: `make docs`."""

import dataclasses
import json
import re
from pathlib import Path

from plante.control import alarm_rules as rules
from plante.control.settings import AUTO, BY_NAME
from plante_sim.scenario.schema import SECTIONS
from plante_tools.device.bank_volts import VOLTAGES, bank_volts
from plante_tools.device.setting_groups import grouped
from tests.support import words_in

DOCS = Path(__file__).parent.parent / "docs"


def markdown_table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def _shown(value):
    return "" if value in (None, (), {}) else f"`{json.dumps(value)}`"


def _setting_row(setting):
    default, allowed = _shown(setting.default), setting.describe_allowed()
    if setting.name in VOLTAGES:
        low, high = (bank_volts(mv, 6) for mv in setting.allowed)
        allowed = f"{low:g} to {high:g} V for a 12 V bank, or {allowed}"
        default += "" if setting.default == AUTO else f" ({bank_volts(setting.default, 6):g} V)"
    return f"`{setting.name}`", default, allowed, setting.help


def _settings():
    headings = ("Name", "Default", "Allowed", "Meaning")
    return "\n".join(
        f"### {title}\n\n{markdown_table(headings, [_setting_row(BY_NAME[n]) for n in names])}"
        for title, names in grouped(BY_NAME).items()
    )


def _scenario_keys():
    parts = []
    for section, fields in SECTIONS.items():
        rows = []
        for field in sorted(dataclasses.fields(fields), key=lambda field: field.name != "kind"):
            key = field.metadata["key"]
            only = f' For `kind = "{key.kinds[0]}"`.' if key.kinds else ""
            default = _shown(getattr(fields(), field.name))
            rows.append((f"`{field.name}`", default, key.describe_allowed(), key.help + only))
        table = markdown_table(("Key", "Default", "Allowed", "Meaning"), rows)
        parts.append(f"### `[{section}]`\n\n{table}")
    return "\n".join(parts)


def _reasons():
    return markdown_table(
        ("Code", "Words"), [(f"`{code}`", text) for code, text in words_in("reasons.txt").items()]
    )


_RESPONSES = {
    rules.TELL: "It only tells you",
    rules.STOP_CHARGING: "It stops charging at once, until the cause has gone",
    rules.PAUSE_CHARGING: "It stops charging for 12 hours, then allows 25 Ah more",
    rules.LATCH_OFF: "It stops charging until you clear the alarm",
    rules.TEST_BATTERY: "It holds the charge back, and [tests the battery](#a-suspect-battery)",
    rules.FLOAT_ONLY: "It charges at float voltage only",
    rules.FLOAT_UNCOUNTED: "It charges at float voltage only, and counts no charge",
    rules.CHARGE_GENTLY: "It charges at half current, with the voltages for 35 C",
    rules.EXPECT_NO_CHARGE: "It leaves the source switched on, and counts on no charge from it",
    rules.CUT_LOADS: "It cuts the secondary load for 10 minutes, and the essential one if need be",
    rules.CORRECT_SIGN: "It corrects the sign, and estimates the charge afresh",
}


def _alarms():
    helps, tables = words_in("alarms_help.txt"), []
    for gravity, usual_end in (rules.DANGER, "Clearing it"), (rules.WARNING, "Its cause has gone"):
        rows = []
        for code, (its_gravity, delay_s, response) in rules.RULES.items():
            seen, end = (part.strip() for part in helps[code].split("|"))
            delay = (
                f"{delay_s // 60} min" if delay_s >= 60 else f"{delay_s} s" if delay_s else "None"
            )
            if its_gravity == gravity:
                rows.append((f"`{code}`", seen, delay, _RESPONSES[response], end or usual_end))
        headings = gravity.title(), "What the board saw", "Delay", "What it does", "What ends it"
        tables.append(markdown_table(headings, rows))
    return "\n".join(tables)


PAGES = {
    "settings.md": _settings,
    "scenarios.md": _scenario_keys,
    "firmware-api.md": _reasons,
    "alarms.md": _alarms,
}


def refreshed(page):
    pattern = r"(?s)(<!-- make docs -->\n).*(<!-- end -->)"
    text = (DOCS / page).read_text(encoding="utf-8")
    assert re.search(pattern, text), f"{page} has lost its markers"
    return re.sub(pattern, lambda match: match[1] + PAGES[page]() + match[2], text)


if __name__ == "__main__":
    for page in PAGES:
        (DOCS / page).write_text(refreshed(page), encoding="utf-8")
