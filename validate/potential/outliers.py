"""What the fits of pure and of mixture rows both assume about noise and about wrong rows."""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array, Index
from ..significance import ASSUMED_ALLOWANCE, as_deviations

# No row is held to better than this relative error: it is that of the tables and the basis.
FLOOR = 0.002
# Prior standard deviation of ln(actual scatter / uncertainty), where that is stated or assumed.
TRUST_STATED, TRUST_ASSUMED = 0.25, 0.7
# Rows that scatter this many times their uncertainty are no smooth standard for another row.
ROUGH_SCATTER = 2.5
# Two rows whose chi-squares are closer than this explain a misfit about equally well.
RIVAL_MARGIN = 4.0
# With more wrong rows than this share, the remaining ones are no standard to judge them by.
MAX_WRONG_SHARE = 0.2
MAX_WRONG_ROWS = 5


@dataclass(frozen=True)
class Outlier:
    """A row that contradicts the others. `miss` is the relative excess of `gas`'s loading.

    `rival` is a row whose removal would serve about as well.
    """

    row: int
    deviations: float
    rival: int | None
    gas: int = 0
    miss: float = 0.0


def trust(assumed: bool) -> float:
    return TRUST_ASSUMED if assumed else TRUST_STATED


def most_wrong(rows: int) -> int:
    """How many rows may be set aside."""
    return min(max(int(MAX_WRONG_SHARE * rows), 1), MAX_WRONG_ROWS)


def worst_row(
    rows: Index, surprises: Array, degrees: Index, assumed: bool
) -> tuple[int, float, int | None]:
    """The position of the most surprising row, its standard deviations, and its rival."""
    first, *others = np.argsort(-surprises)[:2]
    rivals = [int(rows[k]) for k in others if surprises[first] - surprises[k] < RIVAL_MARGIN]
    allowed = surprises[first] / (ASSUMED_ALLOWANCE if assumed else 1)
    return int(first), as_deviations(allowed, int(degrees[first])), next(iter(rivals), None)
