"""Runs at different temperatures, and what any comparison between two of them needs."""

from dataclasses import dataclass

import numpy as np

from ...numeric import GAS_CONSTANT, Array, Index, Mask
from ..observations import Observations
from ..shapes import clusters
from ..uncertainty import TYPICAL_LOADING

# In K: rows closer than the first are one run, and runs closer than the second show no shift.
SAME_RUN, LEAST_GAP = 2.0, 5.0
# Isotherms at two temperatures are separate runs, whose sample mass or activation differs by this
# much: where the user states no uncertainty, and where they do.
BETWEEN_RUNS, BETWEEN_STATED_RUNS = 1.5 * TYPICAL_LOADING, 0.005
# Of a bath, or of a temperature that was rounded to a kelvin.
TEMPERATURE_UNCERTAINTY = 0.3
# Of a calorimetric heat whose uncertainty is not stated.
TYPICAL_HEAT = 0.04
# A heat changes with temperature through the heat capacity, in J/(mol K).
HEAT_CAPACITY = 2 * GAS_CONSTANT


@dataclass(frozen=True, eq=False)
class Run:
    """Rows at one temperature."""

    rows: Index
    temperature: float
    uncertainty: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """`deviation`, in σ, is the largest of `count` trials. `text` is said if it is too large."""

    deviation: float
    rows: Index
    text: str
    coldest: float
    count: int = 1


def runs_of(observations: Observations, chosen: Mask, least_rows: int) -> list[Run]:
    """The chosen rows by temperature, coldest first, each run well apart from the last."""
    rows = np.flatnonzero(chosen)
    runs: list[Run] = []
    for group in by_temperature(observations, rows):
        if len(group) >= least_rows:
            run = _run_of(observations, group)
            if not runs or run.temperature - runs[-1].temperature >= LEAST_GAP:
                runs.append(run)
    return runs


def by_temperature(observations: Observations, rows: Index) -> list[Index]:
    temperature = observations.data.temperature[rows]
    return [rows[members] for members in clusters(temperature, SAME_RUN, LEAST_GAP)]


def _run_of(observations: Observations, rows: Index) -> Run:
    temperature = observations.data.temperature[rows]
    stated = np.nan_to_num(observations.data.stated("temperature")[rows]).max()
    spread = np.linalg.norm([TEMPERATURE_UNCERTAINTY, temperature.std(), stated])
    return Run(rows, float(temperature.mean()), float(spread))


def inverse_gap(cold: Run, hot: Run) -> tuple[float, float]:
    """(1/T₁ − 1/T₂)/R, by which a heat multiplies to a shift in ln f, and its relative error."""
    gap = (1 / cold.temperature - 1 / hot.temperature) / GAS_CONSTANT
    error = np.hypot(cold.uncertainty, hot.uncertainty) / (hot.temperature - cold.temperature)
    return gap, float(error)


def loading_error(observations: Observations, rows: Index) -> Array:
    """(rows, C): each loading's uncertainty when it is compared with another run."""
    between = np.where(observations.assumed[rows], BETWEEN_RUNS, BETWEEN_STATED_RUNS)
    own = observations.loading_uncertainty[rows]
    return np.asarray(np.hypot(own, between[:, None] * observations.loading[rows]))


def reported_heats(observations: Observations, rows: Index) -> tuple[Array, Array]:
    """Heats and their uncertainty. The other sign is a convention, and no fault."""
    data = observations.data
    heat, stated = np.abs(data.heat[rows]), data.stated("heat")[rows]
    error = np.where(np.isnan(stated), TYPICAL_HEAT * heat, stated)
    return heat, np.hypot(error, data.step("heat")[rows] / 2)


def span_of(observations: Observations, cold: Run, hot: Run) -> str:
    show = observations.data.units.temperature.text
    return f"{show(cold.temperature)} to {show(hot.temperature)}"
