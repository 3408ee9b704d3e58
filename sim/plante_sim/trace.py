"""Writes a run's steps as CSV, which `plante replay` can read back."""

import csv
from datetime import datetime
from typing import Any, Protocol, TextIO

import numpy as np
from numpy.typing import NDArray

from plante.control.reasons import explain

# Stage, reason, and the loads' reason.
Decision = tuple[str, str, str]

_DECIMALS = {
    "voltage_v": 3,
    "current_a": 3,
    "temperature_c": 2,
    "soc": 4,
    "estimated_soc": 4,
    "health": 5,
    "load_w": 1,
    "sun_w": 1,
    "unserved_w": 1,
}
COLUMNS = ("time", "policy", *_DECIMALS, "mains", "stage", "reason", "load_reason")


class Follower(Protocol):
    """Is shown each batch of a run's steps."""

    def write(
        self,
        start: datetime,
        offset_s: float,
        step_s: float,
        moments: NDArray[Any],
        decisions: list[Decision],
    ) -> None: ...


class TraceWriter:
    def __init__(self, file: TextIO, policy: str) -> None:
        self._writer = csv.writer(file, lineterminator="\n")
        self._writer.writerow(COLUMNS)
        self._policy = policy

    def write(
        self,
        start: datetime,
        offset_s: float,
        step_s: float,
        moments: NDArray[Any],
        decisions: list[Decision],
    ) -> None:
        offsets_ms = np.round((offset_s + np.arange(len(moments)) * step_s) * 1000).astype("m8[ms]")
        times = np.datetime_as_string(
            np.datetime64(start) + offsets_ms, unit="ms" if step_s % 1 else "s"
        )
        numbers = [
            np.where(np.isnan(moments[name]), None, moments[name].round(decimals)).tolist()  # type: ignore[call-overload]
            for name, decimals in _DECIMALS.items()
        ]
        columns = zip(times.tolist(), moments["mains"].tolist(), decisions, *numbers, strict=True)
        self._writer.writerows(
            (time, self._policy, *values, int(mains), stage, explain(reason), explain(load_reason))
            for time, mains, (stage, reason, load_reason), *values in columns
        )
