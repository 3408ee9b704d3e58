"""A small Kalman filter. Each operation touches as few rows as it can, for the Pico's sake."""

from math import sqrt


class Kalman:
    """A sum of states is given as `terms`: pairs of an index and a weight."""

    def __init__(self, mean: list[float], deviations: list[float]) -> None:
        self.mean = mean
        self.covariance = [[0.0] * len(mean) for _ in mean]
        for index, deviation in enumerate(deviations):
            self.covariance[index][index] = deviation * deviation

    def deviation(self, index: int) -> float:
        variance = self.covariance[index][index]
        return sqrt(variance) if variance > 0 else 0.0

    def forget(self, index: int, deviation: float) -> None:
        """Cut a state loose from all the others, and make it this unsure."""
        self.fade(index, 0.0, deviation * deviation)

    def loosen(self, index: int, variance: float) -> None:
        self.covariance[index][index] += variance

    def fade(self, index: int, kept: float, variance: float) -> None:
        """The state's error keeps this share of itself, and gains new noise."""
        row = [kept * value for value in self.covariance[index]]
        row[index] = kept * row[index] + variance
        self._set_row(index, row)

    def spread(self, index: int, terms: tuple[tuple[int, float], ...]) -> None:
        """The state's error becomes this sum of errors."""
        row, row_variance = self.project(terms)
        row[index] = row_variance
        self._set_row(index, row)

    def project(self, terms: tuple[tuple[int, float], ...]) -> tuple[list[float], float]:
        """A sum of states: its covariance with each of them, and its variance."""
        shared = []
        for row in self.covariance:  # The matrix is symmetric, so a row serves for a column.
            total = 0.0
            for index, weight in terms:
                total += weight * row[index]
            shared.append(total)
        variance = 0.0
        for index, weight in terms:
            variance += weight * shared[index]
        return shared, max(0.0, variance)

    def learn(self, shared: list[float], variance: float, surprise: float) -> None:
        """Take in a reading of a projected sum. `variance` includes the reading's own."""
        mean, rows = self.mean, self.covariance
        for index, row in enumerate(rows):
            gain = shared[index] / variance
            mean[index] += gain * surprise
            # Writing both halves alike keeps the matrix symmetric in single precision.
            for other in range(index + 1):
                row[other] = rows[other][index] = row[other] - gain * shared[other]

    def pin(self, index: int, value: float) -> None:
        """Move a state to a bound, and with it the states that had leant on it."""
        row, mean = self.covariance[index], self.mean
        if row[index] > 0:
            pull = (value - mean[index]) / row[index]
            for other, shared in enumerate(row):
                mean[other] += pull * shared
        mean[index] = value

    def _set_row(self, index: int, row: list[float]) -> None:
        self.covariance[index] = row
        for other, value in zip(self.covariance, row):
            other[index] = value
