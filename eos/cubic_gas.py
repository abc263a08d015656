"""The Soave–Redlich–Kwong and Peng–Robinson gases."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..numeric import Array
from .cubic import PENG_ROBINSON, SOAVE_REDLICH_KWONG, Cubic, Phase, fluid
from .gas import Gas


@dataclass(frozen=True)
class CubicGas(Gas):
    """The least dense root of a cubic equation, also where a liquid would be more stable."""

    cubic: ClassVar[Cubic]

    def ln_phi(self, temperature: Array, pressure: Array, y: Array) -> Array:
        return self._phase(temperature, pressure, y).ln_phi

    def compressibility(self, temperature: Array, pressure: Array, y: Array) -> Array:
        return self._phase(temperature, pressure, y).compressibility

    def _phase(self, temperature: Array, pressure: Array, y: Array) -> Phase:
        columns = [self.cubic.root_alpha(substance, temperature) for substance in self.substances]
        root_alpha = np.stack(columns, axis=1)
        equation = fluid(self.cubic, self.substances, temperature, root_alpha, self.kij_matrix())
        return equation.phase(pressure, y)


@dataclass(frozen=True)
class SrkGas(CubicGas):
    """P = RT/(v − b) − a/(v(v + b))."""

    name = "srk"
    cubic = SOAVE_REDLICH_KWONG


@dataclass(frozen=True)
class PengRobinsonGas(CubicGas):
    """P = RT/(v − b) − a/(v² + 2bv − b²)."""

    name = "pr"
    cubic = PENG_ROBINSON
