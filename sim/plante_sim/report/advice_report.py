"""The page of advice, with a settings card to keep beside the charger."""

from ..advice.adviser import Advice
from . import advice_answer as words
from .assumptions import assumptions
from .course_chart import course_section
from .page import render


def advice_report(advice: Advice) -> str:
    scripts, data = course_section(advice.replay)
    return render(
        "advice.html",
        scripts,
        words.advice_answer(advice),
        title=advice.scenario.name,
        advice=advice,
        data=data,
        choices=words.CHOICES,
        card_headings=words.CARD_HEADINGS,
        card=words.card_rows(advice),
        remark=words.card_remark(advice),
        outcomes=words.outcome_rows(advice),
        notes=advice.notes,
        assumptions=assumptions(advice.scenario),
    )
