"""The mixture row that contradicts the others most."""

from dataclasses import replace

import numpy as np

from ...numeric import Array
from ..shapes import Group
from .linear import LinearModel, row_surprises
from .noise import Outlier, trust, worst_row
from .regression import Fit

# To be called wrong, a row must also stand off any smooth trend in the misses. Each is
# (size, width in ln f, −2 ln of its prior odds): large and sharp trends are the rarer. One kind of
# site fills over about two units of ln f.
TRENDS = ((0.03, 2.0, 0), (0.1, 2.0, 3), (0.4, 2.0, 8), (0.06, 0.8, 6), (0.3, 0.8, 14))
MAX_TREND_CENTRES = 30


def most_suspect(fit: Fit, models: list[LinearModel], group: Group, assumed: bool) -> Outlier:
    """The row that the others explain least."""
    targets, gases = fit.targets, len(group.gases)
    trends = [
        LinearModel(np.hstack([fit.model.design, size * _trend(fit, width)]), fit.values)
        for size, width, _ in TRENDS
    ]
    costs = [0] * len(models) + [cost for _, _, cost in TRENDS]
    surprises, _ = row_surprises(models + trends, targets.count, trust(assumed), gases, costs)
    at, deviations, rival = worst_row(group.rows, surprises, targets.observed.sum(axis=1), assumed)
    return Outlier(int(group.rows[at]), deviations, rival)


def with_miss(outlier: Outlier, fit: Fit, group: Group) -> Outlier:
    """With the loading that misses the fit of the other rows most, and by how much."""
    at, targets = int(np.searchsorted(group.rows, outlier.row)), fit.targets
    outputs = fit.potential.outputs(fit.states, targets.warmth)
    expected = targets.pick[at] @ np.exp(outputs[at, len(group.gases) :])
    spread = np.sqrt(targets.covariance[at].diagonal())
    misses = np.abs(targets.amounts[at] - expected) / np.where(spread > 0, spread, np.inf)
    gas = int(np.argmax(misses))
    miss = float(targets.amounts[at, gas] / expected[gas] - 1)
    return replace(outlier, gas=int(group.gases[gas]), miss=miss)


def _trend(fit: Fit, width: float) -> Array:
    """Columns for misses of each gas's loading that vary smoothly from row to row."""
    place = fit.targets.ln_f
    centres = place[:: len(place) // MAX_TREND_CENTRES + 1]
    waves = np.exp(-((place[:, None] - centres) ** 2).sum(axis=2) / width**2) + 1e-12
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    columns: Array = fit.loading_effects[..., None] * waves[:, None, None]
    return columns.reshape(fit.states.size, -1)
