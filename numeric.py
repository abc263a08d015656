"""Array types and the gas constant, shared by every layer."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]

GAS_CONSTANT = 8.314462618
"""J/(mol K)."""
