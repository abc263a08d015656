"""The reference equations of state in CoolProp, with its mixing rules of the GERG-2008 form.

CoolProp only evaluates the Helmholtz energy here, at a temperature and a density. Its own search
for the density takes 0.1 s for a mixture, and may end on a false root once a phase is imposed.
"""

import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from itertools import combinations
from typing import Any

import numpy as np

from ..errors import InputError
from ..numeric import GAS_CONSTANT, Array, Index
from .density import Root, reduced_density
from .gas import Gas
from .substances import Substance

# The standard uncertainty of aʳ/RT at the critical density. In a gas at half that density it makes
# about 0.04 % of the density of a pure fluid, and 0.4 % of that of an equimolar pair.
PURE_ERROR, MIXING_ERROR = 0.0005, 0.01
# Below the triple point an equation is trusted only for a vapour with a Z between these.
THIN_VAPOUR = 0.85, 1.001
# An absent gas is a trace, since the mixing rules divide by yᵢ + yⱼ.
TRACE = 1e-14
# In Pa. Below it φ and Z are 1 to every digit.
VACUUM = 1e-12
# Set during the import, this skips 3 s of loading saturation curves, which are not used here.
SKIP_CURVES = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
_IMPORTING = threading.Lock()


def has_reference(substances: Sequence[Substance]) -> bool:
    """Whether CoolProp has an equation for each of these, and for each pair of them."""
    return bool(substances) and lacking(substances) is None


def lacking(substances: Sequence[Substance]) -> str | None:
    """The first substance or pair that has no reference equation, in words."""
    for substance in substances:
        if not substance.reference:
            return substance.name
    for one, other in combinations(substances, 2):
        if not (one.reference in other.reference_pairs or other.reference in one.reference_pairs):
            return f"mixtures of {one.name} and {other.name}"
    return None


@dataclass(frozen=True)
class ReferenceGas(Gas):
    """The least dense root, as for a cubic. It has its own mixing rules, and takes no `kij`."""

    name = "reference"

    def __post_init__(self) -> None:
        if missing := lacking(self.substances):
            raise InputError(
                f"CoolProp has no reference equation for {missing}. Choose the srk or the pr gas."
            )

    def ln_phi(self, temperature: Array, pressure: Array, y: Array) -> Array:
        return self._solve(temperature, pressure, y).ln_phi

    def compressibility(self, temperature: Array, pressure: Array, y: Array) -> Array:
        return self._solve(temperature, pressure, y).compressibility

    def error(self, temperature: Array, pressure: Array, y: Array) -> tuple[Array, Array]:
        """The equation's own uncertainty. It has one sign throughout, which is arbitrary."""
        root = self._solve(temperature, pressure, y)
        of_ln_phi, of_ln_density = root.sensitivity(y, PURE_ERROR, MIXING_ERROR)
        return np.nan_to_num(of_ln_phi), np.nan_to_num(of_ln_density)

    @np.errstate(all="ignore")
    def _solve(self, temperature: Array, pressure: Array, y: Array) -> Root:
        """NaN without a root, and above the pressures for which the equations were made."""
        names = tuple(substance.reference for substance in self.substances)
        fluid = _fluid(names, threading.get_ident())
        x = np.maximum(y, TRACE)
        x /= x.sum(axis=1, keepdims=True)
        valid = (temperature > 0) & np.isfinite(temperature + x.sum(axis=1)) & (y.sum(axis=1) > 0)
        fractions, critical = x.tolist(), np.full(len(y), np.nan)
        subcritical = np.zeros(len(y), dtype=bool)
        for row in np.flatnonzero(valid & (pressure >= VACUUM) & (pressure <= x @ fluid.highest)):
            critical_temperature, critical[row] = fluid.pseudocritical(fractions[row])
            subcritical[row] = temperature[row] < critical_temperature

        def isotherm(rows: Index, delta: Array) -> tuple[Array, Array]:
            values = np.full((len(rows), 2), np.nan)
            for position, row in enumerate(rows):
                with suppress(ValueError):
                    fluid.move(fractions[row], delta[position] * critical[row], temperature[row])
                    values[position] = fluid.isotherm()
            return values[:, 0], values[:, 1]

        ideal = pressure / (critical * GAS_CONSTANT * temperature)
        delta = reduced_density(isotherm, ideal, subcritical)
        ln_phi, z, slope = np.full(y.shape, np.nan), ideal / delta, np.ones(len(y))
        for row in np.flatnonzero(np.isfinite(delta)):
            with suppress(ValueError):
                fluid.move(fractions[row], delta[row] * critical[row], temperature[row])
                ln_phi[row] = np.log(fluid.state.fugacity_coefficients())
                slope[row] = fluid.isotherm()[1]
        thin = (z > THIN_VAPOUR[0]) & (z < THIN_VAPOUR[1]) & (delta < 1)
        failed = ~np.isfinite(ln_phi).all(axis=1) | (temperature < x @ fluid.coldest) & ~thin
        ln_phi[failed], z[failed], delta[failed] = np.nan, np.nan, np.nan
        vacuum = valid & (pressure >= 0) & (pressure < VACUUM)
        ln_phi[vacuum], z[vacuum] = 0.0, 1.0
        return Root(ln_phi, z, delta, slope)


class _Fluid:
    """CoolProp's state of a mixture, with each gas's lowest temperature and highest pressure."""

    def __init__(self, names: Sequence[str]) -> None:
        library = coolprop()
        pure = [library.AbstractState("HEOS", name) for name in names]
        self.coldest = np.array([each.Tmin() for each in pure])
        self.highest = np.array([each.pmax() for each in pure])
        self.state = library.AbstractState("HEOS", "&".join(names))
        # With any phase imposed, CoolProp takes a density as it is, and looks for no second phase.
        self.state.specify_phase(library.iphase_gas)
        self._inputs = library.DmolarT_INPUTS

    def pseudocritical(self, y: list[float]) -> tuple[float, float]:
        """The temperature and the density by which the equation reduces this mixture's."""
        self.move(y, 1e-3, 300.0)
        return 300.0 * self.state.tau(), 1e-3 / self.state.delta()

    def move(self, y: list[float], density: float, temperature: float) -> None:
        self.state.set_mole_fractions(y)
        self.state.update(self._inputs, density, temperature)

    def isotherm(self) -> tuple[float, float]:
        """δZ and its slope, from Z = 1 + δ ∂(aʳ/RT)/∂δ."""
        delta, first = self.state.delta(), self.state.dalphar_dDelta()
        second = self.state.d2alphar_dDelta2()
        return delta * (1 + delta * first), 1 + delta * (2 * first + delta * second)


@lru_cache(maxsize=64)
def _fluid(names: tuple[str, ...], thread: int) -> _Fluid:
    """One for each thread, since a state is changed in place. It cannot be pickled with the gas."""
    return _Fluid(names)


def coolprop() -> Any:
    """The library, imported quickly, and without the notice that it prints on standard output."""
    with _IMPORTING:
        if "CoolProp" not in sys.modules:
            was_set = SKIP_CURVES in os.environ
            os.environ.setdefault(SKIP_CURVES, "1")
            sink = os.open(os.devnull, os.O_WRONLY)
            output = os.dup(1)
            os.dup2(sink, 1)
            try:
                import_module("CoolProp")
            finally:
                os.dup2(output, 1)
                os.close(output)
                os.close(sink)
                if not was_set:
                    del os.environ[SKIP_CURVES]
    return import_module("CoolProp.CoolProp")
