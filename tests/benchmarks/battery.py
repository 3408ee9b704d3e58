"""How well the battery model meets its references."""

from tests.reference_pages import markdown_table
from tests.sim.battery.reference import SANITY_TABLE, held_out_error_mv, ultracell_fit
from tests.support import DATA

SPLITS = {
    "1, 3, 5, 7; the others": (slice(0, None, 2), slice(1, None, 2)),
    "2, 4, 6, 8; the others": (slice(1, None, 2), slice(0, None, 2)),
    "1 to 4; the others": (slice(4), slice(4, None)),
    "5 to 8; the others": (slice(4, None), slice(4)),
}


def model():
    rows = []
    for name, expected, measure in SANITY_TABLE:
        measured = measure()
        rows.append((name, expected, f"{measured:.4g}", f"{measured / expected - 1:+.1%}"))
    return markdown_table(("Check", "Reference", "Twin", "Difference"), rows)


def fits():
    fit = ultracell_fit()
    text = f"Datasheet: {len(fit.ratings)} run times within {fit.worst_error:.1%}.\n\n"
    log = DATA / "battery" / "bboxx_17ah_10days.csv"
    if not log.exists():
        return text + f"Skipped the log fit: it needs {log.name} under PLANTE_DATA.\n"
    rows = [(name, f"{held_out_error_mv(log, 17, *split):.0f}") for name, split in SPLITS.items()]
    return text + markdown_table(("Discharges fitted; tested", "mV RMS"), rows)
