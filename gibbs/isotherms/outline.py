"""The few features of measured points from which every isotherm proposes starting constants."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...errors import InputError
from ...numeric import Array


@dataclass(frozen=True)
class Outline:
    """`henry` is the largest n/f, `top` the largest n, `knee` the f at which n is half of that."""

    henry: float
    top: float
    knee: float
    highest_fugacity: float

    @classmethod
    def of(cls, fugacity: Array, loading: Array) -> Self:
        usable = (fugacity > 0) & (loading > 0)
        if not usable.any():
            raise InputError("an isotherm needs points whose pressure and loading are above zero")
        order = np.argsort(fugacity[usable])
        f, n = fugacity[usable][order], np.maximum.accumulate(loading[usable][order])
        knee = np.interp(n[-1] / 2, np.append(0.0, n), np.append(0.0, f))
        return cls(float((n / f).max()), float(n[-1]), float(knee), float(f[-1]))

    def sites(self) -> list[tuple[float, float]]:
        """Capacities and affinities of Langmuir curves through the knee: nearly full, and not."""
        return [(ratio * self.top, 1 / (self.knee * (2 * ratio - 1))) for ratio in (1.1, 2.5)]
