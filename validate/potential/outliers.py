"""Single wrong rows, as the fits of pure and of mixture rows both judge them (Eq. 5.4)."""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array, Index
from .. import criteria
from ..significance import as_sigmas


@dataclass(frozen=True)
class Outlier:
    """A row that contradicts the others. `deviation` is the relative excess of `gas`'s loading.

    `rival` is a row whose removal would serve about as well.
    """

    row: int
    statistic: float
    rival: int | None
    gas: int = 0
    deviation: float = 0.0


def most_wrong(rows: int) -> int:
    """How many rows may be set aside."""
    return min(max(int(criteria.MOST_WRONG_SHARE * rows), 1), criteria.MOST_WRONG_ROWS)


def worst_row(
    rows: Index, ratios: Array, degrees: Index, allowance: float
) -> tuple[int, float, int | None]:
    """The position of the row with the largest likelihood ratio, that in σ, and its rival."""
    first, *others = np.argsort(-ratios)[:2]
    rivals = [int(rows[k]) for k in others if ratios[first] - ratios[k] < criteria.RIVAL_MARGIN]
    allowed = ratios[first] / allowance**2
    return int(first), as_sigmas(allowed, int(degrees[first])), next(iter(rivals), None)
