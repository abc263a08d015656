"""The public functions on a model's equilibrium."""

import numpy as np
from numpy.typing import ArrayLike

from ...datasets.model_reader import ModelLike, load_model
from .conditions import conditions
from .given import require_gibbs_energy, solve_states
from .result import Equilibrium, Values, states_of


def solve(
    model: ModelLike,
    pressure: ArrayLike | None = None,
    y: ArrayLike | None = None,
    *,
    x: ArrayLike | None = None,
    loading: ArrayLike | None = None,
    amount: ArrayLike | None = None,
    volume: ArrayLike | None = None,
    mass: ArrayLike | None = None,
    temperature: ArrayLike | None = None,
    method: str = "auto",
    start: ArrayLike | None = None,
) -> Equilibrium:
    """The stable equilibrium of a model, a model file or a bundled model.

    Give `pressure` (Pa) and `y`; or `pressure` and `x`; or `loading` (mol/kg); or a closed vessel's
    `amount` of each gas (mol), gas `volume` (m³) and adsorbent `mass` (kg). Arrays broadcast, with
    the gases on the last axis. `temperature` (K) defaults to the model's.

    `method` is "auto", "tangent-plane" or, for an ideal mixture, "fastias", "nested-loop" or
    "naiv-ias". `start` holds guesses of ψ, such as an earlier result's, and changes only the speed.
    """
    model = load_model(model)
    given = conditions(
        model,
        {
            "pressure": pressure,
            "y": y,
            "x": x,
            "loading": loading,
            "amount": amount,
            "volume": volume,
            "mass": mass,
            "temperature": temperature,
            "start": start,
        },
    )
    return Equilibrium(solve_states(model, given, method), given.shape)


def roots(
    model: ModelLike, pressure: ArrayLike, y: ArrayLike, *, temperature: ArrayLike | None = None
) -> Values:
    """Every root of the isofugacity equations: `.kind`, `.x`, `.loading` and `.psi`.

    The stable root comes first. One state gives a tuple, and a batch an object array of tuples.
    """
    equilibrium = solve(model, pressure, y, temperature=temperature)
    states = states_of(equilibrium)
    found = np.fromiter(map(states.roots, range(len(states))), dtype=object, count=len(states))
    return found.reshape(equilibrium.shape)[()]


def gibbs_of_mixing(
    model: ModelLike, x: ArrayLike, psi: ArrayLike, *, temperature: ArrayLike | None = None
) -> Values:
    """Δg/RT = Σ xᵢ ln xᵢ + gᴱ/RT of the adsorbed phase at constant ψ (mol/kg). Arrays broadcast."""
    model = load_model(model)
    require_gibbs_energy(model)
    given = conditions(model, {"x": x, "psi": psi, "temperature": temperature})
    with np.errstate(all="ignore"):
        values = given.values
        flat = model.mixture.gibbs_of_mixing(values["x"], values["psi"], given.temperature)
    return flat.reshape(given.shape) if given.shape else flat.item()
