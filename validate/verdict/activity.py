"""Experimental activity coefficients: γᵢ = fᵢ/(xᵢ fᵢ°(ψ)), with each row's measured x.

ψ is that of the consistent potential, so these obey Gibbs–Duhem by construction. They are a
result, and no evidence for the verdict.
"""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array, Index
from ..checks.signals import measured_x
from ..evidence import Evidence
from ..potential.mixture_fit import MixtureFit
from ..potential.surface import split

# The rows determine ψ, and a coefficient, if their relative uncertainties are below these.
PSI_KNOWN, GAMMA_KNOWN = 0.1, 0.5


@dataclass(frozen=True, eq=False)
class Activities:
    """Of `rows`; arrays are (N,) or (N, C). NaN marks a coefficient that is not determined."""

    fit: MixtureFit
    rows: Index
    x: Array
    psi: Array
    psi_uncertainty: Array
    gamma: Array
    gamma_uncertainty: Array


def activities(evidence: Evidence) -> list[Activities]:
    """Wherever the rows are tied to a state of known ψ, and agree with it."""
    anchored = {id(bias.fit) for bias in evidence.biases}
    anchored -= {id(bias.fit) for bias in evidence.fired_biases}
    fits = [fit for fit in evidence.fits if id(fit) in anchored and fit.complete]
    found = [_of(evidence, fit) for fit in fits if all(pure.known for pure in fit.pure)]
    return [part for part in found if len(part.rows)]


def _of(evidence: Evidence, fit: MixtureFit) -> Activities:
    strict, rows, gases = fit.strict, fit.group.rows, fit.group.gases
    potential, warmth = strict.potential, strict.targets.warmth
    ln_psi, smooth_x = split(strict.states)
    psi = np.exp(ln_psi)
    ln_standard, ln_pure = potential.standard_states(ln_psi, warmth)
    x, x_error = measured_x(evidence, rows, gases)

    of_psi = psi[:, None] * (smooth_x[..., None] * strict.state_sensitivities).sum(axis=1)
    of_standard = of_psi[:, None] * np.exp(-ln_pure)[..., None]
    for i, pure in enumerate(potential.pure):
        of_standard[:, i, fit.surface.curve_columns(i)] += pure.sensitivities(ln_psi, warmth)[0]

    def spread(weights: Array) -> Array:
        return np.asarray(np.linalg.norm(strict.model.spread(weights * strict.prior), axis=-1))

    own = np.hypot(x_error / x, evidence.obs.ln_f_uncertainty[np.ix_(rows, gases)])
    error = np.hypot(spread(of_standard), own * strict.targets.scale)
    gamma = np.exp(strict.targets.ln_f - ln_standard) / x
    gamma = np.where((error < GAMMA_KNOWN) & (gamma > 0), gamma, np.nan)
    psi_error = spread(of_psi)
    kept = strict.targets.observed.any(axis=1) & np.isfinite(gamma).any(axis=1)
    kept &= psi_error < PSI_KNOWN * psi
    columns = (x, psi, psi_error, gamma, gamma * error)
    return Activities(fit, rows[kept], *(column[kept] for column in columns))
