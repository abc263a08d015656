"""ABC constants from pure-gas properties alone: Siperstein and Myers (2001), Eqs. 43 to 45."""

import math

import numpy as np

from ...eos.substances import identify
from ...gibbs.component import Component
from ...gibbs.excess.abc_model import AbcModel

ENERGY_FACTOR = 0.188
# For the capacity in mol/kg and C in kg/mol.
CAPACITY_FACTOR, CAPACITY_POWER = 31.8, 3.96
# Standard errors of the estimates' logarithms: their scatter about the five non-ideal pairs of the
# paper's Table 4, from which the correlations were made. On other solids they may be far larger.
LN_ERRORS = {"A": 0.25, "C": 0.4}


def obstacle(gas: Component, loading_unit: str) -> str:
    """Why the correlations cannot be applied to a gas; empty if they can."""
    if loading_unit != "mol/kg":
        return "the loadings are not per mass of adsorbent"
    if not gas.heat:
        return f"{gas.name} has no heat, which needs pure rows at two temperatures or with heats"
    if math.isinf(gas.isotherm.saturation):
        return f"the {gas.isotherm.name} isotherm of {gas.name} has no saturation loading"
    if min(gas.heat[0], _saturated_heat(gas)) <= 0:
        return f"the heat of {gas.name} is not positive from zero loading to saturation"
    if identify(gas.name) is None:
        return f"no single substance is known as {gas.name}, so it has no critical volume"
    return ""


def estimate_abc(one: Component, other: Component, temperature: float) -> AbcModel:
    """A is the correlation's A + BT. It does not separate the two, so B is zero."""
    strong, weak = sorted((one, other), key=lambda gas: gas.heat[0], reverse=True)
    heats = _saturated_heat(weak) / _saturated_heat(strong)
    sizes = _critical_volume(weak) / _critical_volume(strong)
    capacity = 2 / (1 / one.isotherm.saturation + 1 / other.isotherm.saturation)
    return AbcModel(
        A=-ENERGY_FACTOR * heats * sizes * (strong.heat[0] - weak.heat[0]),
        C=CAPACITY_FACTOR / capacity**CAPACITY_POWER,
        temperature=temperature,
    )


def _saturated_heat(gas: Component) -> float:
    """Eq. 36 at the saturation loading."""
    return float(gas.integral_heat(np.asarray(gas.isotherm.saturation)))


def _critical_volume(gas: Component) -> float:
    substance = identify(gas.name)
    assert substance is not None
    return substance.critical_volume
