"""The pure limits: as yᵢ → 1, nᵢ tends to the pure isotherm and the other loadings vanish."""

import numpy as np

from ...report.finding import Finding
from .survey import Survey, product, state_at

CHECK = "end-point"
# Of the pure gas's loading: far above a solver's error, and far below any measurement's.
THRESHOLD = 1e-4
# A strongly held gas still displaces the other at a part in 1e12, so the trace goes far lower.
TRACES = (1e-6, 1e-12, 1e-30, 1e-100)


def end_point(survey: Survey) -> Finding:
    subject, window, count = survey.subject, survey.window, survey.window.count
    if count == 1:
        return Finding(CHECK, "not-applicable", "It needs two gases.")
    temperature, pressure, y = product(window.temperatures(), window.pressures(4), np.eye(count))
    alone = np.column_stack([subject.alone(gas, pressure, temperature) for gas in range(count)])
    pure = np.where(y > 0, alone, 0.0)

    miss = np.full(len(y), np.nan)
    for trace in TRACES:
        rows = np.flatnonzero(~(miss <= THRESHOLD / 10))
        fugacity = pressure[rows, None] * np.maximum(y[rows], trace)
        loading = subject.states(fugacity, temperature[rows]).loading
        gap = np.abs(loading - pure[rows]).max(axis=1) / np.abs(pure[rows]).max(axis=1)
        # Only the smallest trace can show a fault: at a larger one the limit may lie further on.
        miss[rows] = np.where((gap <= THRESHOLD) | (trace == TRACES[-1]), gap, miss[rows])
    miss[~np.isfinite(miss)] = np.nan
    if np.isnan(miss).all():
        return Finding(CHECK, "not-applicable", "No loadings can be computed near a pure gas.")

    worst = np.nanargmax(miss)
    state = state_at(temperature[worst], pressure[worst], y[worst])
    if miss[worst] <= THRESHOLD:
        message = "As a mixture nears a pure gas, its loadings tend to that gas's isotherm."
        return Finding(CHECK, "pass", message, miss[worst], THRESHOLD, state=state)
    message = (
        f"As the mixture nears pure {subject.components[y[worst].argmax()]} at "
        f"{subject.units.pressure.text(pressure[worst])}, its loadings miss those of the pure gas "
        f"by {100 * miss[worst]:.3g} %."
    )
    advice = "The mixture rule must reduce to the pure isotherm, and gᴱ must vanish for a pure gas."
    return Finding(CHECK, "fail", message, miss[worst], THRESHOLD, advice=advice, state=state)
