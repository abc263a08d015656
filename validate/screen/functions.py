"""The user's own Python functions, called one state at a time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...gibbs.mixture import Mixture
from ...gibbs.stable import stable_state
from ...numeric import Array, Index, Mask
from .subject import Solver, States

UserFunction = Callable[[Array], ArrayLike]

# What a numerical routine raises at a state that it cannot reach. Anything else is a bug in the
# function, and its author needs the traceback.
OUT_OF_REACH = (ArithmeticError, ValueError, RuntimeError)
MAX_STEPS = 40
# In ln γ. Loadings are differenced over steps of 1e-4, so they must be this exact.
TOLERANCE = 1e-10
# A forward difference only steers Newton's method; it does not limit the result.
DIFFERENCE_STEP = 1e-6
# In ln γ. A longer Newton step leaves the region in which its slope means anything.
LONGEST_STEP = 1.0


def batched(function: UserFunction, name: str, example: Array) -> Callable[[Array], Array]:
    """`function` over the rows of an array, with NaN where it fails. It must work on `example`."""
    if not callable(function):
        raise InputError(f"{name} must be a Python function, not {type(function).__name__}.")
    call = f"{name}({example.tolist()})"
    remedy = (
        f"It must take an array of {len(example)} numbers, one for each gas, and return as many."
    )
    try:
        trial = np.atleast_1d(np.asarray(function(example.copy()), dtype=float))
    except (*OUT_OF_REACH, TypeError, LookupError) as error:
        raise InputError(f"{call} raised {type(error).__name__}: {error}. {remedy}") from error
    if trial.shape != example.shape:
        raise InputError(f"{call} returned an array of shape {trial.shape}. {remedy}")
    if not np.isfinite(trial).all():
        raise InputError(f"{call} returned {trial.tolist()}, which is not finite.")

    def one(row: Array) -> ArrayLike:
        try:
            return function(row.copy()) if np.isfinite(row).all() else np.nan
        except OUT_OF_REACH:
            return np.nan

    def over_rows(rows: Array) -> Array:
        values = np.empty(rows.shape)
        for position, row in enumerate(rows):
            value = one(row)
            try:
                values[position] = value
            except (TypeError, ValueError):
                raise InputError(f"{name}({row.tolist()}) returned {value!r}. {remedy}") from None
        return values

    return over_rows


def activity_states(ideal: Mixture, ln_gamma: Callable[[Array], Array]) -> Solver:
    """Solves fᵢ = xᵢ γᵢ(x) fᵢ°(ψ), which is IAST at the fugacities fᵢ/γᵢ.

    Newton's method on ln γ starts from the ideal solution and from each pure gas, and the root
    with the largest ψ is kept.
    """

    def solve(fugacity: Array, temperature: Array) -> States:
        rows, count = fugacity.shape
        corners = ln_gamma(0.01 / count + 0.99 * np.eye(count))
        starts = np.vstack([np.zeros(count), np.nan_to_num(corners)])
        fugacity, temperature = np.tile(fugacity, (count + 1, 1)), np.tile(temperature, count + 1)

        def residual(guess: Array, active: Index) -> Array:
            effective = fugacity[active] * np.exp(-guess)
            return guess - ln_gamma(stable_state(ideal, effective, temperature[active]).x)

        found, converged = _newton(residual, np.repeat(starts, rows, axis=0))
        roots = stable_state(ideal, fugacity * np.exp(-found), temperature)
        psi = np.where(converged, np.nan_to_num(roots.psi), -np.inf).reshape(count + 1, rows)
        best = psi.argmax(axis=0) * rows + np.arange(rows)
        loading = np.where(converged[best, None], roots.loading[best], np.nan)
        return States.of_loadings(loading, roots.psi[best])

    return solve


def _newton(residual: Callable[[Array, Index], Array], start: Array) -> tuple[Array, Mask]:
    unknown, active = start.copy(), np.arange(len(start))
    converged = np.zeros(len(start), dtype=bool)
    for _ in range(MAX_STEPS):
        miss = residual(unknown[active], active)
        largest = np.abs(miss).max(axis=1)
        converged[active] = largest <= TOLERANCE
        active, miss = active[largest > TOLERANCE], miss[largest > TOLERANCE]
        if not len(active):
            break
        nudges = DIFFERENCE_STEP * np.eye(start.shape[1])
        changes = [residual(unknown[active] + nudge, active) - miss for nudge in nudges]
        slope = np.nan_to_num(np.stack(changes, axis=-1) / DIFFERENCE_STEP, posinf=0, neginf=0)
        step = np.einsum(
            "nij,nj->ni", np.linalg.pinv(slope), np.nan_to_num(miss, posinf=0, neginf=0)
        )
        length = np.abs(step).max(axis=1, keepdims=True)
        unknown[active] -= step / np.maximum(1, length / LONGEST_STEP)
    return unknown, converged
