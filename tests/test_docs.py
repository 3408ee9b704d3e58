import re

import pytest

from tests.reference_pages import DOCS, PAGES, refreshed
from tests.support import ROOT

ALL_PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.mark.parametrize("page", PAGES)
def test_reference_tables_match_the_code(page):
    assert (DOCS / page).read_text(encoding="utf-8") == refreshed(page), "run `make docs`"


def test_links_lead_somewhere():
    links = [
        page.parent / target
        for page in ALL_PAGES
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert set(DOCS.glob("*.md")) <= set(links)
    assert [link for link in links if not link.exists()] == []


@pytest.mark.parametrize("page", ["python-api.md", "firmware-api.md"])
def test_the_examples_run(page, capsys):
    for code in re.findall(r"(?s)```python\n(.*?)```", (DOCS / page).read_text(encoding="utf-8")):
        exec(code, {"__name__": "__main__"})
    assert capsys.readouterr().out
