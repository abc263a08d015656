"""Sites that only one gas can use: non-ideality that a smooth excess energy cannot follow.

A gas on such sites displaces no other, and they may have filled long before the first row. Its pure
isotherm bounds them. Moving it onto them obeys thermodynamics (docs/theory.md, Eq. 4.6), so a test
for a bias must allow for it.
"""

import numpy as np

from ...numeric import Array
from .. import criteria
from .pure import PureCurveFit
from .regression import Regression
from .surface import split

# Sites of this many capacities are tried, from a gas's smallest loading to above its largest.
LEVELS = 3


def own_sites(fit: Regression, pure: tuple[PureCurveFit, ...]) -> Array:
    """The changes of ln nᵢ as each gas moves onto sites of its own, (N, C, C · LEVELS)."""
    ln_f, x = fit.targets.ln_f, split(fit.states)[1]
    held = fit.loadings / np.exp(fit.potential.ln_bias(x))
    curves = enumerate(fit.potential.pure)
    alone = np.exp([gas.curve.at(gas.ln_n, ln_f[:, i]) for i, gas in curves]).T
    displaced = np.clip(alone / held - 1, -1, 1)

    changes = []
    for j, gas in enumerate(pure):
        for capacity in (held[:, j].min(), held[:, j].max() / 2, held[:, j].max() * 1.5):
            now, free = (capacity * np.tanh(n[:, j] / capacity) for n in (held, alone))
            change = displaced * (now / held[:, j] * x[:, j])[:, None] / (1 - x + 1e-12)
            change[:, j] = (free - now) / held[:, j] * gas.known
            changes.append(change)
    return np.asarray(np.nan_to_num(np.stack(changes, axis=2)))


def own_share(amplitude: float) -> tuple[float, float]:
    """The prior mean and standard deviation of each of those changes' coefficients."""
    mean = min(criteria.OWN_SITES * amplitude, criteria.MOST_OWN_SITES)
    return mean / LEVELS, (criteria.LEAST_OWN_SITES + 0.7 * mean) / LEVELS**0.5


def dilute_end(ln_f: Array, held: Array, gas: int) -> Array:
    """How a gas's ln n may bend in its most dilute rows, (N, C, 2): Eq. 3.5 for a first row.

    A loading that does not yet fall in proportion to its fugacity may be on sites that are full.
    """
    place, ln_n = ln_f[:, gas], np.log(held[:, gas])
    _, second, third, fourth = np.argsort(place)[:4]
    slope = (ln_n[fourth] - ln_n[second]) / (place[fourth] - place[second])
    change = criteria.EXTENSION_SHARE * np.clip(np.nan_to_num(1 - slope), 0, 1) / 2
    bends = np.zeros((*held.shape, 2))
    bends[:, gas] = change * np.maximum(place[[second, third]] - place[:, None], 0)
    return bends
