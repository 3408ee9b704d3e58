"""Sums samples over five minutes.

Slow decisions read these sums, so they neither see noise nor depend on how often the
controller is stepped.
"""


class Window:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.seconds = 0
        self.measured_s = 0
        self.mains_s = 0
        self.charged_mas = 0
        self.discharged_mas = 0
        self.voltage_mvs = 0
        self.lowest_mv = 1 << 29
        self.at_lowest_ma = 0
        self.mean_mv = 0
        self.mean_ma = 0

    def add(self, voltage_mv: int, current_ma: int, seconds: int) -> None:
        self.measured_s += seconds
        self.voltage_mvs += voltage_mv * seconds
        if current_ma >= 0:
            self.charged_mas += current_ma * seconds
        else:
            self.discharged_mas -= current_ma * seconds
        if voltage_mv < self.lowest_mv:
            self.lowest_mv, self.at_lowest_ma = voltage_mv, current_ma

    def absorb(self, other: "Window") -> None:
        self.seconds += other.seconds
        self.measured_s += other.measured_s
        self.mains_s += other.mains_s
        self.charged_mas += other.charged_mas
        self.discharged_mas += other.discharged_mas
        self.voltage_mvs += other.voltage_mvs

    @property
    def steady(self) -> bool:
        """Charge and discharge are not mixed, so the mean voltage goes with the mean current."""
        unmixed = not self.discharged_mas or self.charged_mas * 8 <= self.discharged_mas
        return unmixed or self.mean_mv - self.lowest_mv < self.mean_mv // 200

    @property
    def last_mv(self) -> int:
        """In a discharge at an even load, the lowest voltage is the last. Otherwise the mean."""
        even = abs(self.at_lowest_ma - self.mean_ma) * 10 < -self.mean_ma
        return self.lowest_mv if even else self.mean_mv

    def close(self, offset_ma: int) -> bool:
        """Work out the means. True if enough of the window was measured to go by them."""
        if self.measured_s * 10 < self.seconds * 9:
            return False
        self.mean_mv = self.voltage_mvs // self.measured_s
        self.mean_ma = (self.charged_mas - self.discharged_mas) // self.measured_s - offset_ma
        return True
