"""The running time, in whole seconds. Every timer counts it, and none the date."""

from ..compat import const

REVIEW_EVERY_S = const(300)
# One sample cannot speak for longer than this. The rest of a longer step is a gap in the readings.
_LONGEST_STEP_S = const(1800)


class Clock:
    def __init__(self) -> None:
        self.run_s = 0
        # The seconds that the latest sample stands for, and those before it that nobody saw.
        self.step_s = self.gap_s = 0
        # The length of the window that has just ended, or 0.
        self.review_s = 0
        self._window_s = self._spare_ms = 0

    def advance(self, elapsed_ms: int) -> None:
        total_ms = self._spare_ms + max(0, elapsed_ms)
        seconds = total_ms // 1000
        self._spare_ms = total_ms % 1000
        self.run_s += seconds
        self.step_s = seconds if seconds <= _LONGEST_STEP_S else REVIEW_EVERY_S
        self.gap_s = seconds - self.step_s
        self._window_s += self.step_s
        self.review_s = 0
        if self._window_s >= REVIEW_EVERY_S:
            self.review_s = self._window_s
            self._window_s = 0

    def meet_new_battery(self) -> None:
        self._window_s = 0
