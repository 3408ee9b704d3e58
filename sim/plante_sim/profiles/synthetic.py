"""Made-up loads and outages. Each covers ten years from 1 January, and then repeats."""

import numpy as np

from .series import DAY_S, Series

DAYS = 3650

# Each hour's share of the mean, rounded from four years of the UCI household (Hebrail, Berard).
_HOUSEHOLD_DAY = (
    *(0.6, 0.5, 0.4, 0.4, 0.4, 0.4, 0.7, 1.4, 1.3, 1.2, 1.2, 1.1),
    *(1.1, 1.0, 1.0, 0.9, 0.9, 1.0, 1.2, 1.6, 1.7, 1.7, 1.3, 0.8),
)
_HOUSEHOLD_WINTER_RISE = 0.3
_HOUSEHOLD_DAY_SPREAD = 0.25
_HOUSEHOLD_HOUR_SPREAD = 0.55


def random_load(random: np.random.Generator, min_w: float, max_w: float) -> Series:
    return Series.regular(3600, random.uniform(min_w, max_w, DAYS * 24))


def household_load(random: np.random.Generator, mean_w: float) -> Series:
    season = 1 + _HOUSEHOLD_WINTER_RISE * np.cos(2 * np.pi * (np.arange(DAYS) - 15) / 365)
    days = season * random.lognormal(0, _HOUSEHOLD_DAY_SPREAD, DAYS)
    hours = np.outer(days, _HOUSEHOLD_DAY) * random.lognormal(0, _HOUSEHOLD_HOUR_SPREAD, (DAYS, 24))
    return Series.regular(3600, hours.ravel() * mean_w / hours.mean())


def random_outages(random: np.random.Generator, per_month: float, mean_hours: float) -> Series:
    """Mains as 1 or 0. Outages come at random, and last an exponentially distributed time."""
    cycle_s = 365 / 12 * DAY_S / per_month
    outage_s = mean_hours * 3600
    count = int(DAYS * DAY_S / cycle_s) + 1
    lengths_s = random.exponential([cycle_s - outage_s, outage_s], (count, 2)).ravel()
    return Series(np.concatenate([[0.0], np.cumsum(lengths_s)]), np.tile([1.0, 0.0], count))
