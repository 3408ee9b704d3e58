"""The certificate of a tested battery, or of a batch."""

from collections.abc import Sequence

from ..health.assessment import Assessment
from ..health.matching import match
from .course_chart import course_section
from .health_answer import (
    bases,
    batch_answer,
    batch_table,
    grading_scale,
    health_answer,
    spoken_strings,
)
from .page import render


def health_report(found: Sequence[Assessment], series: int | None = None) -> str:
    detail: dict[str, object] = {"bases": (), "table": ()}
    if len(found) == 1:
        answer = health_answer(found[0])
        detail |= {"bases": list(bases(found[0])), "notes": found[0].notes}
    else:
        (strings, spare), noun = match(list(found), series), "String" if series else "Group"
        answer = batch_answer(found, strings, series)
        detail["table"] = batch_table(strings, spare, noun)
        detail["strings"] = spoken_strings(strings, noun)
    scripts, detail["data"] = course_section(found[0].replay if len(found) == 1 else None)
    return render(
        "health.html",
        scripts,
        answer,
        title="Battery test certificate",
        scale=grading_scale(),
        has_temperature=all(one.temperature_c is not None for one in found),
        **detail,
    )
