"""Bland and Altman's limits of agreement between two methods."""

from typing import NamedTuple

import numpy as np

from fes_core.signals import Array

MIN_PAIRS = 5
LIMIT_SD = 1.96


class Agreement(NamedTuple):
    """The sensors' values minus the markers'.

    Attributes:
        half_width: The 95 % limits of agreement lie this far either side of the bias.
        bias_margin: Half the 95 % confidence interval of the bias, like `limit_margin` of a limit.
    """

    strides: int
    bias: float
    sd: float
    half_width: float
    bias_margin: float
    limit_margin: float
    mean_absolute: float


def agreement(differences: Array) -> Agreement | None:
    """Summarise the differences that are known, or return None if they are too few."""
    from scipy.special import stdtrit

    known = differences[np.isfinite(differences)]
    if len(known) < MIN_PAIRS:
        return None
    count, sd = len(known), float(known.std(ddof=1))
    margin = float(stdtrit(count - 1, 0.975)) * sd / count**0.5
    mean, absolute = float(known.mean()), float(abs(known).mean())
    return Agreement(count, mean, sd, LIMIT_SD * sd, margin, margin * 3**0.5, absolute)
