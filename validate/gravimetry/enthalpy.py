"""Excess enthalpies from γ∞ at several temperatures: Tondeur, Bonnot and Luo (2004), Eq. 64."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...numeric import GAS_CONSTANT, Array
from .isobars import Isobar


@dataclass(frozen=True, eq=False)
class Enthalpy:
    """Each gas's partial molar hᴱ at infinite dilution, in J/mol; NaN without two γ∞."""

    pressure: float
    temperatures: list[float]
    infinite_dilution: Array
    uncertainty: Array


def excess_enthalpy(isobars: Sequence[Isobar]) -> Enthalpy:
    """The weighted slope of the RAS ln γ∞ against 1/RT, from isobars of one pressure."""
    temperatures = [isobar.temperature for isobar in isobars]
    coldness = 1 / (GAS_CONSTANT * np.array(temperatures))
    ln_gamma = np.array([isobar.ras.ln_gamma for isobar in isobars])
    sigma = np.array([isobar.ras.ln_uncertainty for isobar in isobars])
    value, uncertainty = np.full((2, 2), np.nan)
    for gas in range(2):
        known = np.isfinite(ln_gamma[:, gas]) & (sigma[:, gas] > 0)
        if known.sum() > 1:
            weights = sigma[known, gas] ** -2
            lever = coldness[known] - np.average(coldness[known], weights=weights)
            uncertainty[gas] = (weights @ lever**2) ** -0.5
            value[gas] = (weights * lever) @ ln_gamma[known, gas] * uncertainty[gas] ** 2
    pressure = float(np.mean([isobar.pressure for isobar in isobars]))
    return Enthalpy(pressure, temperatures, value, uncertainty)
