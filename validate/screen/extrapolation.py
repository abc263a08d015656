"""How far the mixture reaches beyond the fitted range of the pure isotherms.

A mixture at ψ needs each gas's isotherm up to fᵢ°(ψ), which for the weaker gas lies far above the
mixture's pressure (Siperstein and Myers, 2001, Eqs. 9 and 14).
"""

import numpy as np

from ...numeric import Array
from ...report.finding import Finding
from ...report.phrases import number
from .survey import Survey

CHECK = "extrapolation"
# Forms that fit the same points equally well still agree closely at twice the last fugacity.
THRESHOLD = 2.0
# ln of the largest fugacity worth printing, in Pa; at saturation f° can overflow.
LARGEST_LN_F = 230.0


def extrapolation(survey: Survey) -> Finding:
    """Never a failure: a model beyond its data is unsupported, not wrong."""
    subject, points = survey.subject, survey.solved
    needed = np.nan_to_num(needed_fugacities(survey))
    if not len(points):
        return Finding(CHECK, "not-applicable", "No state was solved.")
    names, unit = subject.components, subject.units.pressure
    fitted = np.array([_highest_fitted(survey, gas) for gas in range(len(names))])
    if np.isnan(fitted).all():
        row, gas = np.unravel_index(needed.argmax(), needed.shape)
        message = (
            "The range in which the isotherms were fitted is not known. The screened states need "
            f"pure {names[gas]} up to {unit.text(float(needed[row, gas]), 2)}."
        )
        return Finding(CHECK, "not-applicable", message, state=points.state(row))

    reach = np.nan_to_num(needed / fitted)
    row, gas = np.unravel_index(reach.argmax(), reach.shape)
    state = points.state(row)
    message = (
        f"At {survey.describe(state)} the model needs pure {names[gas]} at "
        f"{unit.text(float(needed[row, gas]), 2)}, {number(float(reach[row, gas]), 2)} times the "
        f"end of its fitted range ({unit.text(float(fitted[gas]))})."
    )
    if unknown := [names[gas] for gas in np.flatnonzero(np.isnan(fitted))]:
        message += f" The fitted range of {', '.join(unknown)} is not known."
    if reach[row, gas] <= THRESHOLD:
        return Finding(CHECK, "pass", message, reach[row, gas], THRESHOLD, state=state)
    beyond = (reach > THRESHOLD).any(axis=1)
    safe = points.pressure[points.pressure < points.pressure[beyond].min()]
    message += f" {beyond.sum()} of {len(beyond)} states rest on such an extrapolation."
    advice = f"Measure pure {names[gas]} to a higher pressure"
    advice += f", or keep the mixture below {unit.text(safe.max(), 2)}." if len(safe) else "."
    return Finding(
        CHECK, "inconclusive", message, reach[row, gas], THRESHOLD, advice=advice, state=state
    )


def needed_fugacities(survey: Survey) -> Array:
    """(N, C): where each solved state reads each isotherm; NaN for a gas that is absent."""
    points, model = survey.solved, survey.subject.model
    needed = points.fugacity
    if model and np.isfinite(points.states.psi).any():
        ln_standard, _ = model.mixture.standard_states(points.states.psi, points.temperature)
        needed = np.exp(np.minimum(ln_standard, LARGEST_LN_F))
    return np.where(points.y > 0, needed, np.nan)


def _highest_fitted(survey: Survey, gas: int) -> float:
    """From the model file or its interpolated points, else from the pure-gas rows of the data."""
    model, measured = survey.subject.model, survey.measured
    name = survey.subject.components[gas]
    if model and name in model.fitted_range:
        return model.fitted_range[name][1]
    if model and np.isfinite(end := model.mixture.components[gas].isotherm.measured_range[1]):
        return end
    if measured is None:
        return np.nan
    pure = measured.fugacity[~measured.is_mixture, gas]
    # One or two pure rows are the ends of a mixture's series, not an isotherm.
    return float(pure.max()) if np.count_nonzero(pure) > 2 else np.nan
