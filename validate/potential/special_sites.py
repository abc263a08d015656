"""A sound shape that the smooth potential cannot follow: sites that fill before the rows start.

If a few sites take one gas far more strongly than the rest, its loading does not head for zero with
its y. The outermost row of an isobar then looks too high, and much of ψ hides beyond it.
"""

import numpy as np

from ..observations import Observations
from ..shapes import Group
from .noise import Outlier

# The row must continue a parabola in y through this many neighbours, within so many σ.
NEIGHBOURS, AGREEMENT = 5, 2.0


def on_special_sites(obs: Observations, group: Group, outlier: Outlier) -> bool:
    """Whether a gas's most dilute row is high, yet simply continues the rows before it."""
    order = group.rows[np.argsort(obs.y[group.rows, outlier.gas])][: NEIGHBOURS + 1]
    if group.shape != "isobar" or len(order) <= NEIGHBOURS or order[0] != outlier.row:
        return False
    y, loading = obs.y[order, outlier.gas], obs.loading[order, outlier.gas]
    weights = np.append(-1, np.linalg.pinv(np.vander(y[1:] - y[0], 3))[-1])
    spread = np.linalg.norm(weights * obs.loading_uncertainty[order, outlier.gas])
    return bool(outlier.miss > 0 and abs(weights @ loading) < AGREEMENT * spread)
