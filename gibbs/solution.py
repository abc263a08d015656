"""What the solvers return."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from ..numeric import Array, Index, Mask


class Reason(IntEnum):
    """Why a state has no solution."""

    SOLVED = 0
    NO_SOLUTION = 1
    BEYOND_DOMAIN = 2
    NOT_CONVERGED = 3
    SOLVERS_DISAGREE = 4


@dataclass(frozen=True)
class Solution:
    """The stable states of a batch: `x` and `loading` are (N, C), the rest (N,).

    Where `reason` is not SOLVED the numbers are NaN. `multiple`: isofugacity has other roots.
    `coexistence`: two phases tie, and this is the denser. `proven`: convexity shows that the root
    is unique, where otherwise others were only searched for.
    """

    x: Array
    loading: Array
    psi: Array
    reason: Index
    multiple: Mask
    coexistence: Mask
    proven: Mask
    iterations: Index


@dataclass(frozen=True)
class Root:
    """One solution of the isofugacity equations; `loading` is per component."""

    kind: Literal["stable", "metastable", "unstable", "unphysical"]
    x: Array
    loading: Array
    psi: float
