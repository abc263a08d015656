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
from .surface import ideal_loadings, split

# Sites of this many capacities are tried, from a gas's smallest loading to its largest.
LEVELS = 3


def own_sites(fit: Regression, pure: tuple[PureCurveFit, ...]) -> tuple[Array, Array]:
    """The changes of ln nᵢ as each gas moves onto sites of its own, (N, C, K), and their priors."""
    ln_f, curves = fit.targets.ln_f, fit.potential.pure
    x = split(fit.states)[1]
    held = fit.loadings / np.exp(fit.potential.ln_bias(x))
    alone = np.exp([gas.curve.at(gas.ln_n, ln_f[:, i]) for i, gas in enumerate(curves)]).T
    ideal = ideal_loadings(curves, ln_f)
    displaced = np.clip(alone / held - 1, -1, 1)

    changes, sizes = [], []
    for j, gas in enumerate(pure):
        # 0 where the gas is displaced as IAST says, and 1 where it is not displaced at all.
        escaped = np.log(fit.loadings[:, j] / ideal[:, j]).mean()
        escaped /= np.log(alone[:, j] / ideal[:, j]).clip(0).mean() + criteria.LOADING_UNCERTAINTY
        undisplaced = np.clip(escaped, 0, 1) if gas.known else 1.0
        for capacity in np.geomspace(held[:, j].min(), held[:, j].max(), LEVELS):
            now, free = (capacity * np.tanh(n[:, j] / capacity) for n in (held, alone))
            change = displaced * (now / held[:, j] * x[:, j])[:, None] / (1 - x + 1e-12)
            change[:, j] = (free - now) / held[:, j] * gas.known
            changes.append(change)
            size = np.hypot(criteria.OWN_SITES, criteria.OWN_SITES_UNDISPLACED * undisplaced)
            sizes.append(size)
    return np.nan_to_num(np.stack(changes, axis=2)) / np.sqrt(LEVELS), np.nan_to_num(sizes)
