"""Henry's law: n/f tends to a finite, positive constant as f → 0."""

import numpy as np

from ...numeric import Array
from ...report.finding import Finding
from .survey import Survey, state_at

CHECK = "henry-limit"
# A Toth isotherm with an exponent of 0.1 needs forty decades to become linear.
DECADES = np.arange(0.0, 101.0, 2.0)
# On d ln n/d ln f: well above rounding, and below the last printed digit of a fitted exponent.
THRESHOLD = 1e-4
ADVICE = (
    "ψ, and so every mixture, depends on this limit. Refit with a form that has a Henry constant, "
    "such as Toth or dual-site Langmuir."
)


def henry_limit(survey: Survey) -> Finding:
    subject, window = survey.subject, survey.window
    temperature, names = window.temperature[0], subject.components
    fugacity = window.pressure[0] * 10**-DECADES
    power = np.array([_power(survey, gas, fugacity) for gas in range(window.count)])
    miss = np.abs(power - 1)
    faulty = np.flatnonzero(miss > THRESHOLD)
    worst = int(np.nan_to_num(miss).argmax())
    state = state_at(temperature, fugacity[1], np.eye(window.count)[worst])
    if len(faulty):
        faults = [
            f"{names[gas]} has no Henry constant: at low pressure n varies as f to the power "
            f"{power[gas]:.4g}, so n/f tends to {'infinity' if power[gas] < 1 else 'zero'}."
            for gas in faulty
        ]
        message = " ".join(faults)
        return Finding(CHECK, "fail", message, miss[worst], THRESHOLD, advice=ADVICE, state=state)
    if unknown := [names[gas] for gas in np.flatnonzero(np.isnan(power))]:
        message = f"The loading of {', '.join(unknown)} reaches no limit that can be computed."
        return Finding(CHECK, "inconclusive", message, state=state)
    message = "Every isotherm has a finite Henry constant."
    return Finding(CHECK, "pass", message, miss[worst], THRESHOLD, state=state)


def _power(survey: Survey, gas: int, fugacity: Array) -> float:
    """The limit of d ln n/d ln f: its lowest-pressure value that three intervals agree on."""
    model = survey.subject.model
    if model and model.mixture.components[gas].isotherm.henry_constant is not None:
        return 1.0
    loading = survey.subject.alone(gas, fugacity, survey.window.temperature[0])
    power = np.diff(np.log(loading)) / np.diff(np.log(fugacity))
    same = np.abs(np.diff(power)) < THRESHOLD / 10
    settled = power[2:][same[1:] & same[:-1]]
    if (np.abs(settled - 1) <= THRESHOLD).any():
        return 1.0
    return float(settled[-1]) if len(settled) else np.nan
