"""An isotherm made of measured points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from ...errors import InputError
from ...numeric import Array
from ..parameters import Parameter
from .base import Isotherm


@dataclass(frozen=True)
class Interpolated(Isotherm):
    """A monotone cubic (PCHIP) of ln n against ln f.

    Below the first point it follows Henry's law; above the last, the loading stays constant.
    """

    name = "interpolated"
    pressures: Annotated[tuple[float, ...], Parameter(pressure=1, at_least=0)]
    loadings: Annotated[tuple[float, ...], Parameter(loading=1, at_least=0)]

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.pressures) != len(self.loadings):
            raise InputError("pressures and loadings need one value each for every point")
        pressures, loadings = self._points
        if len(pressures) < 2 or min(pressures.min(), loadings.min()) <= 0:
            raise InputError(
                "an interpolated isotherm needs two or more points, "
                "each with a pressure and a loading above zero"
            )
        if (np.diff(pressures) <= 0).any():
            raise InputError("pressures must rise from point to point: sort them, merge repeats")
        if (np.diff(loadings) < 0).any():
            raise InputError(
                "loadings must not fall as the pressure rises: use absolute loadings, "
                "or fit an equation to noisy points"
            )

    def loading(self, fugacity: Array) -> Array:
        first, last = self.measured_range
        inside = np.exp(self._spline(np.log(np.clip(fugacity, first, last))))
        return np.asarray(inside * np.minimum(fugacity / first, 1.0))

    @property
    def saturation(self) -> float:
        return self.loadings[-1]

    @property
    def measured_range(self) -> tuple[float, float]:
        return float(self._points[0][0]), self.pressures[-1]

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        """Without the origin, through which every isotherm passes."""
        pressures, loadings = np.array(self.pressures), np.array(self.loadings)
        kept = (pressures > 0) | (loadings > 0)
        return pressures[kept], loadings[kept]

    @cached_property
    def _spline(self) -> Callable[[Array], Array]:
        from scipy.interpolate import PchipInterpolator

        spline: Callable[[Array], Array] = PchipInterpolator(*np.log(self._points))
        return spline
