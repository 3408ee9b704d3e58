import re

import pytest

from tests.sim.health.test_assessment import health, plain_log


def certificate(folder, *logs):
    """The words of each part of the page, and of the terminal."""
    done = health(*logs, "--report", folder / "page.html")
    assert done.exit_code == 0, done.output
    page = (folder / "page.html").read_text("utf-8")
    parts = re.findall(r'(?s)<(section|div|dl|table)[^>]* id="([\w-]+)">(.*?)</\1>', page)
    words = {name: " ".join(re.sub("<.*?>", " ", part).split()) for _, name, part in parts}
    return words, " ".join(done.stdout.split())


def test_a_slow_discharge_from_full_is_certified_as_measured(tmp_path):
    page, said = certificate(tmp_path, plain_log(tmp_path / "a.csv", 90))
    assert re.match(r"This battery holds 90\.\d Ah.*grade is average", page["answer"])
    assert said.startswith(page["answer"])
    assert "Capacity: 90." in page["measured"]
    assert "from full down to 10.5 V, ending at 10 A" in page["measured"]
    assert "estimated" not in page
    assert "temperature" in page["untested"]


def test_a_fast_discharge_measures_the_charge_given_but_not_the_capacity(tmp_path):
    page, said = certificate(tmp_path, plain_log(tmp_path / "a.csv", 60, ohms=0.01, amps=50))
    assert "probably holds about" in page["answer"]
    assert "Charge given: 60." in page["measured"]
    assert "Capacity" in page["estimated"]
    assert "Capacity" not in page["measured"]
    assert "Only estimated - Capacity" in said


def test_a_shallow_discharge_earns_no_grade(tmp_path):
    log = tmp_path / "a.csv"
    plain_log(log, 60)
    log.write_text("\n".join(log.read_text().splitlines()[:120]))
    page, said = certificate(tmp_path, log)
    assert "cannot grade" in page["answer"]
    assert "Capacity not shown Grade not graded" in page["figures"]
    assert "fresh" not in said


def test_a_half_charged_battery_is_not_credited_with_its_nameplate(tmp_path):
    log = tmp_path / "a.csv"
    plain_log(log, 90)
    rows = log.read_text().splitlines()
    log.write_text("\n".join([rows[0], *rows[-300:]]))
    page, _ = certificate(tmp_path, log)
    assert re.match(r"This battery holds at least (49|50) Ah, but cannot be graded", page["answer"])
    assert "100 Ah" not in page["figures"] + page.get("estimated", "")


@pytest.mark.parametrize(("amp_hours", "advice"), [(70, "Replace it"), (150, "--capacity-ah")])
def test_a_worn_battery_or_a_wrong_nameplate_is_not_passed(tmp_path, amp_hours, advice):
    page, _ = certificate(tmp_path, plain_log(tmp_path / "a.csv", amp_hours))
    assert advice in page["to-do"]


def test_a_batch_shares_one_certificate(tmp_path):
    logs = [plain_log(tmp_path / f"{held}.csv", held) for held in (97, 96, 70)]
    page, _ = certificate(tmp_path, *logs, "--series", 2)
    assert page["answer"].startswith("Of these 3 batteries, 2 are fresh and 1 is weak.")
    assert "70.csv spare weak" in page["batteries"]


def test_a_certificate_replaces_neither_its_log_nor_the_model(tmp_path):
    log, both = plain_log(tmp_path / "a.csv", 90), tmp_path / "both"
    assert "also an input" in health(log, "--report", log).stderr
    assert health(log, "--report", both, "--out", both).exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
