"""What a reader must know before trusting solved states."""

import numpy as np

from ...gibbs import properties
from ...gibbs.mixture import Mixture
from ...numeric import Array, Mask
from .states import States, in_blocks

# Beyond this |Z − 1| the virial series needs its third coefficient.
VIRIAL_REACH = 0.15
# A standard state this close to the end of the fitted range is not worth a warning.
RANGE_MARGIN = 0.01


def notes(states: States) -> tuple[str, ...]:
    """The model's assumptions, then each warning with the number of states that it concerns."""
    solution = states.solution
    searched = states.solved & ~solution.proven & (np.count_nonzero(states.y, axis=1) > 2)
    warnings = [
        (states.condenses, "the gas lies above its dew point: a real one would condense"),
        (_beyond_virial(states), "the gas is too dense for the virial equation: use srk or pr"),
        (searched, "stability was searched for, not proven by convexity"),
        *_extrapolations(states),
    ]
    return (
        *states.model.notes_at(states.temperature),
        *states.notes,
        *(f"{_among(rows)}{text}." for rows, text in warnings if rows.any()),
    )


def _among(rows: Mask) -> str:
    return "Here " if len(rows) == 1 else f"In {np.count_nonzero(rows):,} of {len(rows):,} states "


def _beyond_virial(states: States) -> Mask:
    gas = states.model.gas
    if gas.name != "virial":
        return np.zeros(len(states), dtype=bool)
    z = in_blocks(gas.compressibility, states.temperature, states.pressure, states.y)
    return np.abs(z - 1) > VIRIAL_REACH


def _extrapolations(states: States) -> list[tuple[Mask, str]]:
    """A mixture needs each isotherm up to its own ψ, often far above the gas's pressure."""
    model, solution = states.model, states.solution
    present = solution.loading > 0
    past_points = present & (states.derive(_past_last_point) == 1)
    warnings = [
        (past_points[:, i], f"the isotherm of {name} is extrapolated past its last point")
        for i, name in enumerate(model.components)
    ]
    if not model.fitted_range:
        return warnings
    standard = states.derive(_standard_fugacity)
    for name, (_, highest) in model.fitted_range.items():
        i, unit = model.components.index(name), model.units.pressure
        rows = present[:, i] & (standard[:, i] > highest * (1 + RANGE_MARGIN))
        needed = unit.text(standard[rows, i].max(initial=0.0))
        text = f"the isotherm of {name} is needed up to {needed}, but was fitted only up to"
        warnings.append((rows, f"{text} {unit.text(highest)}"))
    return warnings


def _past_last_point(mixture: Mixture, x: Array, psi: Array, temperature: Array) -> Array:
    return properties.extrapolated(mixture, psi, temperature).astype(float)


def _standard_fugacity(mixture: Mixture, x: Array, psi: Array, temperature: Array) -> Array:
    return np.exp(mixture.standard_states(psi, temperature)[0])
