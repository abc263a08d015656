"""The phase diagram of a binary, at the conditions of one solved state."""

from ...errors import InputError
from ...gibbs import phase_diagram
from ...numeric import Array
from .states import States


def binodal(states: States) -> Array:
    return phase_diagram.binodal(states.model.mixture, *_psi_and_temperature(states))


def spinodal(states: States) -> Array:
    return phase_diagram.spinodal(states.model.mixture, *_psi_and_temperature(states))


def azeotropes(states: States) -> Array:
    """Each x₁ = y₁ at the state's pressure and temperature."""
    _, temperature = _psi_and_temperature(states)
    model, pressure = states.model, float(states.pressure[0])
    return phase_diagram.azeotropes(model.mixture, pressure, temperature, model.gas.ln_phi)


def _psi_and_temperature(states: States) -> tuple[float, float]:
    if len(states.model.components) != 2:
        raise InputError("Azeotropes, the binodal and the spinodal need a model of two gases.")
    if len(states) != 1:
        raise InputError("Azeotropes, the binodal and the spinodal need one state: take eq[i].")
    if not states.solved[0]:
        raise InputError(f"This state has no solution: {states.messages[0]}.")
    return float(states.solution.psi[0]), float(states.temperature[0])
