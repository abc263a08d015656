"""Ideality at zero loading: molecules that never meet cannot affect each other, so γ → 1.

Siperstein and Myers (2001), after Eq. 26. With γ from the solved states, γᵢ ≠ 1 means that the
loading misses Henry's law, nᵢ = Hᵢfᵢ, by the factor 1/γᵢ.
"""

import numpy as np

from ...numeric import Array
from ...report.figure import Axis, Figure, Series
from ...report.finding import Finding
from .differences import last_digit
from .subject import solved_ln_gamma
from .survey import State, Survey, state_at
from .window import all_compositions

CHECK = "zero-loading"
# On ln γ: a tenth of a per cent in the loading, which no measurement resolves.
THRESHOLD = 1e-3
# The limit is approached in these steps from the lowest screened pressure.
DILUTIONS = 10.0 ** -np.array([0, 1, 2, 3, 4, 6, 9, 12, 20, 40])
# The last two steps must agree this closely, and the first state that does is reported.
NEAR_LIMIT = 0.01
BY_DESIGN = (
    "This is by design in a gᴱ that does not depend on loading, such as aNRTL or plain Wilson, and "
    "it matters only at low coverage. Add the loading factor 1 − exp(−Cψ): give each pair a `C`, "
    "or refit with --loading-factor."
)


def zero_loading(survey: Survey) -> Finding:
    subject, window = survey.subject, survey.window
    if window.count == 1:
        return Finding(CHECK, "not-applicable", "It needs two gases.")
    temperature, shares = window.temperature[0], all_compositions(window.count, 41)
    fugacity = np.stack([_fugacities(survey, shares, dilution) for dilution in DILUTIONS])
    ln_gamma = _ln_gamma(survey, fugacity.reshape(-1, window.count)).reshape(fugacity.shape)
    size = np.abs(ln_gamma).max(axis=2)
    levels = np.flatnonzero(np.isfinite(size).mean(axis=1) > 0.5)
    if len(levels) < len(DILUTIONS) // 2:
        return Finding(CHECK, "not-applicable", "No loadings can be computed at low pressure.")

    largest = np.nanmax(np.where(np.isfinite(size), size, np.nan)[levels], axis=1)
    limit = largest[-1] if largest.min() > THRESHOLD else largest.min()
    if limit > THRESHOLD and abs(largest[-2] - limit) > NEAR_LIMIT * limit:
        return Finding(CHECK, "inconclusive", "At low pressure the loadings settle on no limit.")
    level = levels[np.argmax(np.abs(largest - limit) <= max(NEAR_LIMIT * limit, THRESHOLD / 10))]
    row = np.nan_to_num(size[level], posinf=0.0).argmax()
    pressure = fugacity[level, row].sum()
    state = state_at(temperature, pressure, fugacity[level, row] / pressure)
    figure = Figure(
        "Approach to zero loading",
        Axis("Pressure", "pressure", log=True),
        Axis("Largest |ln γ|"),
        (Series("", fugacity[levels[:6], row].sum(axis=1), largest[:6], "line"),),
        "It must fall to zero with the pressure.",
    )
    advice = BY_DESIGN if subject.mixture else "At low pressure each gas must adsorb as if alone."
    at_limit = ln_gamma[level if limit > THRESHOLD else levels[largest.argmin()], row]
    return judge_limit(subject.components, at_limit, advice, state, (figure,))


def judge_limit(
    names: tuple[str, ...],
    ln_gamma: Array,
    advice: str,
    state: State | None,
    figures: tuple[Figure, ...] = (),
) -> Finding:
    """`ln_gamma` is that of each gas at the composition that is furthest from ideal."""
    gas = np.abs(ln_gamma).argmax()
    size = float(abs(ln_gamma[gas]))
    if size <= THRESHOLD:
        message = "The mixture becomes ideal as the loading vanishes."
        return Finding(CHECK, "pass", message, size, THRESHOLD, state=state, figures=figures)
    factor = float(np.exp(-ln_gamma[gas]))
    message = (
        f"The mixture stays non-ideal at zero loading, where γ({names[gas]}) reaches "
        f"{1 / factor:.3g} instead of 1. There the loading of {names[gas]}, and its selectivity, "
        f"are up to {100 * abs(factor - 1):.3g} % too {'high' if factor > 1 else 'low'}."
    )
    return Finding(CHECK, "fail", message, size, THRESHOLD, (), None, advice, state, figures)


def _fugacities(survey: Survey, shares: Array, dilution: float) -> Array:
    """Fugacities at which an ideal adsorbed phase would have about the composition `shares`."""
    subject, window = survey.subject, survey.window
    temperature, low = window.temperature[0], np.array([window.pressure[0] * dilution])
    if mixture := subject.mixture:
        psi = np.fmin.reduce([gas.pure_state(low, temperature)[0] for gas in mixture.components])
        return np.asarray(shares * np.exp(mixture.standard_states(psi, temperature)[0]))
    return np.asarray(shares * low)


def _ln_gamma(survey: Survey, fugacity: Array) -> Array:
    """For a rule with no ψ, the loading of each gas alone over its loading in the mixture."""
    subject, temperature = survey.subject, survey.window.temperature[0]
    states = subject.states(np.nan_to_num(fugacity, posinf=0.0), temperature)
    if subject.mixture:
        ln_gamma = solved_ln_gamma(subject.mixture, fugacity, states, temperature)
    else:
        alone = [subject.alone(gas, column, temperature) for gas, column in enumerate(fugacity.T)]
        resolved = states.loading * THRESHOLD > 10 * last_digit(states.loading, states.loading)
        ln_gamma = np.where(resolved, np.log(np.column_stack(alone) / states.loading), np.nan)
    return np.where(fugacity == 0, 0.0, ln_gamma)
