"""Fitted excess constants, with all that is known of their uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...numeric import Array, Mask
from .problem import Problem
from .profile import End
from .standard_errors import Errors


@dataclass(frozen=True, eq=False)
class Rival:
    """The next minimum outside the intervals. It is `as_good` if the rows cannot rule it out."""

    point: Array
    objective: float
    as_good: bool


@dataclass(frozen=True, eq=False)
class ExcessFit:
    """Everything is in the coordinates of `problem`; those that are not `fitted` are held at zero.

    The columns of `own` and `inherited` are as in `Errors`. `intervals`, (K, 2), are infinite where
    the rows set no limit. After a step from heats, `first_step` is the fit before B's uncertainty.
    """

    problem: Problem
    point: Array
    fitted: Mask
    own: Array
    inherited: Array
    intervals: Array
    rival: Rival | None = None
    first_step: "ExcessFit | None" = None

    @classmethod
    def of(
        cls,
        problem: Problem,
        point: Array,
        free: Mask,
        errors: Errors,
        ends: Mapping[int, Sequence[End]],
    ) -> Self:
        placing = np.eye(len(point))[:, free]
        intervals = np.column_stack([point, point])
        for index, found in ends.items():
            values = [end.side * np.inf if end.open else end.point[index] for end in found]
            intervals[index] = min(point[index], *values), max(point[index], *values)
        own, inherited = placing @ errors.own, placing @ errors.inherited
        return cls(problem, point, free, own, inherited, intervals)

    def covers(self, point: Array) -> bool:
        inside = (self.intervals[:, 0] <= point) & (point <= self.intervals[:, 1])
        return bool(inside[self.fitted].all())

    @property
    def covariance(self) -> Array:
        return self.own @ self.own.T + self.inherited @ self.inherited.T
