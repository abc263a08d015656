"""The pressure above which isotherms of types II and III leave a mixture without a solution."""

import numpy as np

from ...numeric import Array
from ..mixture import Mixture


def highest_pressure(mixture: Mixture, y: Array, temperature: Array | float) -> Array:
    """1/P_max = Σ yᵢ/Pᵢ,max: Mangano et al. (2015), Eq. 38. Infinite if no gas has a limit."""
    reciprocal = np.zeros(y.shape[:-1])
    for i, component in enumerate(mixture.components):
        reciprocal = reciprocal + y[..., i] / component.max_fugacity(temperature)
    with np.errstate(divide="ignore"):
        return 1 / reciprocal
