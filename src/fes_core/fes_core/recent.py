"""The mean of the last few strides, from which the next one is predicted."""

from collections import deque

STRIDES = 3


class RecentMean:
    """The mean of the last three values, and a guess until there is one."""

    def __init__(self, guess: float) -> None:
        self.value = guess
        self.values: deque[float] = deque(maxlen=STRIDES)

    def add(self, value: float) -> None:
        self.values.append(value)
        self.value = sum(self.values) / len(self.values)
