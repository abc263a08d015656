"""The phase diagram of a binary, at the conditions of one solved state."""

import numpy as np

from ...errors import InputError
from ...gibbs import phase_diagram
from ...gibbs.stable import stable_state
from ...numeric import Array
from .states import States

# A real gas moves an azeotrope, since there x = y and not x = f/Σf. It is sought on this grid in
# ln(y₁/y₂), which reaches to 1e-7 of either end.
LOG_RATIOS = np.linspace(-16, 16, 321)
# ln selectivity is this small at an azeotrope; more is the jump across a miscibility gap.
AZEOTROPE_TOLERANCE = 1e-8


def binodal(states: States) -> Array:
    return phase_diagram.binodal(states.model.mixture, *_psi_and_temperature(states))


def spinodal(states: States) -> Array:
    return phase_diagram.spinodal(states.model.mixture, *_psi_and_temperature(states))


def azeotropes(states: States) -> Array:
    """Each x₁ = y₁ at the state's pressure and temperature."""
    _, temperature = _psi_and_temperature(states)
    pressure = float(states.pressure[0])
    if states.model.gas.name == "ideal" or pressure == 0:
        found = phase_diagram.azeotropes(states.model.mixture, pressure, temperature)
        return np.array([azeotrope.x[0] for azeotrope in found])
    return _real_gas_azeotropes(states)


def _real_gas_azeotropes(states: States) -> Array:
    from scipy.optimize import brentq

    @np.errstate(all="ignore")
    def ln_selectivity(log_ratio: Array) -> Array:
        y = 1 / (1 + np.exp(np.multiply.outer(log_ratio, [-1, 1])))
        temperature, pressure = states.temperature.repeat(len(y)), states.pressure.repeat(len(y))
        fugacity = states.model.gas.fugacity(temperature, pressure, y)
        x = stable_state(states.model.mixture, fugacity, temperature).x
        return np.asarray(np.log(x[:, 0] / x[:, 1]) - log_ratio)

    def at(log_ratio: float) -> float:
        return float(np.nan_to_num(ln_selectivity(np.array([log_ratio]))[0], nan=1.0))

    values = ln_selectivity(LOG_RATIOS)
    crossings = np.flatnonzero(values[:-1] * values[1:] < 0)
    zeros = [brentq(at, LOG_RATIOS[i], LOG_RATIOS[i + 1]) for i in crossings]
    return np.array([1 / (1 + np.exp(-u)) for u in zeros if abs(at(u)) < AZEOTROPE_TOLERANCE])


def _psi_and_temperature(states: States) -> tuple[float, float]:
    if len(states.model.components) != 2:
        raise InputError("Azeotropes, the binodal and the spinodal need a model of two gases.")
    if len(states) != 1:
        raise InputError("Azeotropes, the binodal and the spinodal need one state: take eq[i].")
    if not states.solved[0]:
        raise InputError(f"This state has no solution: {states.messages[0]}.")
    return float(states.solution.psi[0]), float(states.temperature[0])
