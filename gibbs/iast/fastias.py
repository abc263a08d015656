"""FastIAS: Newton's method on all the standard states at once."""

from collections.abc import Sequence

import numpy as np

from ...numeric import Array
from ..batch import Batch, take
from ..component import Component
from ..isotherms.base import Point
from ..solution import Solution
from .tables import tabulated_starts

# The sum of the relative differences between the gases' ψ, after which one more step is taken.
TOLERANCE = 1e-11
# Largest |Σxᵢ − 1| before that step. Beyond a domain the gases' ψ agree too, on their way to ∞.
CLOSURE = 1e-6
# Ten is many; what is left after this goes to the nested loop.
MAX_STEPS = 60
# From so many states on, tables save more than it costs to make them.
WORTH_TABLES = 4000


def fastias(batch: Batch, start: Array | None = None) -> Solution:
    """Mangano et al. (2015), Eqs. 22 to 30, in logarithms.

    The unknowns are the coordinates along the isotherms, on which no step can leave a domain, so
    Eqs. 31 and 37 are not needed, and no standard fugacity overflows.
    """
    components = batch.mixture.components
    ln_f, temperature = list(batch.ln_f), batch.temperature
    u = _starts(batch, start)
    x = np.full(batch.ln_f.shape, np.nan)
    total, psi = np.full((2, len(batch)), np.nan)
    iterations = np.zeros(len(batch), dtype=np.intp)
    rows = np.arange(len(batch))
    for count in range(1, MAX_STEPS + 1):
        points = [gas.point(v, temperature) for gas, v in zip(components, u, strict=True)]
        ln_psi, shares, gaps = _common_psi(ln_f, points)
        miss = _add([np.abs(gap) for gap in gaps])
        going = np.flatnonzero(miss > TOLERANCE)
        settling = 2 * len(going) <= len(rows) or count == MAX_STEPS
        if settling:
            place = slice(None) if len(rows) == len(batch) else rows
            x[:, place], total[place] = _composition(shares, points, gaps)
            solved = (miss <= TOLERANCE) & (np.abs(_add(shares) - 1) <= CLOSURE)
            psi[place], iterations[place] = np.where(solved, np.exp(ln_psi), np.nan), count
        if not going.size:
            break
        u = _advance(components, u, points, gaps)
        if settling:
            rows, temperature = rows[going], take(temperature, going)
            u, ln_f = [v[going] for v in u], [v[going] for v in ln_f]
    return Solution.of(x.T, total, psi, iterations)


def _henry_fugacities(batch: Batch) -> Array:
    """ln(P K_ave/Kᵢ), the standard fugacities in Henry's region (Eq. 32); ln P without K."""
    constants = [gas.henry_constant(batch.temperature) for gas in batch.mixture.components]
    known = [constant for constant in constants if constant is not None]
    weights = np.ones((len(constants), 1))
    if len(known) == len(constants):
        weights = np.array(np.broadcast_arrays(*known)).reshape(len(known), -1)
    return np.asarray(np.log((weights * np.exp(batch.ln_f)).sum(axis=0)) - np.log(weights))


def _starts(batch: Batch, psi: Array | None) -> list[Array]:
    """From tables, which beat any guess; or at a guess of ψ; or the safe starts of Eq. 33."""
    components, temperature = batch.mixture.components, batch.temperature
    if len(batch) >= WORTH_TABLES:
        tabulated = tabulated_starts(batch)
        if np.isfinite(_add(tabulated)).all():
            return tabulated
    ln_pressure = np.log(np.exp(batch.ln_f).sum(axis=0))
    safe = np.minimum(_henry_fugacities(batch), ln_pressure)
    cold = [ln_f - gas.offset(temperature) for gas, ln_f in zip(components, safe, strict=True)]
    if psi is None:
        return cold
    usable = (psi > 0) & (psi < np.inf)
    warm = [gas.isotherm.rough_coordinate(psi) for gas in components]
    return [np.where(usable, w, c) for w, c in zip(warm, cold, strict=True)]


def _common_psi(
    ln_f: Sequence[Array], points: Sequence[Point]
) -> tuple[Array, list[Array], list[Array]]:
    """Eliminate the Jacobian's last row (Eqs. 26 to 28): ln ψ, each fᵢ/fᵢ°, each ln(ψ/ψᵢ)."""
    shares = [np.exp(given - point.ln_f) for given, point in zip(ln_f, points, strict=True)]
    weights = [share * p.psi / p.loading for share, p in zip(shares, points, strict=True)]
    levels = [np.log(point.psi) for point in points]
    moments = [weight * level for weight, level in zip(weights, levels, strict=True)]
    total, weight = _add(shares), _add(weights)
    rise = total * np.log(total) / weight
    # Newton's step in ln ψ overshoots when it is long, and can cycle: take it as one in ψ or 1/ψ.
    ln_psi = _add(moments) / weight + np.copysign(np.log1p(abs(rise)), rise)
    return ln_psi, shares, [ln_psi - level for level in levels]


def _advance(
    components: Sequence[Component],
    u: Sequence[Array],
    points: Sequence[Point],
    gaps: Sequence[Array],
) -> list[Array]:
    """Back-substitution (Eq. 29), exact both at low loading and at saturation.

    ψ is exponential in u at first and linear at last. Newton's step is split between the two.
    """
    moved = []
    for gas, v, point, gap in zip(components, u, points, gaps, strict=True):
        span = point.psi / point.growth
        exponential = np.minimum(span, 1 / gas.isotherm.initial_exponent)
        moved.append(v + exponential * gap + (span - exponential) * np.expm1(gap))
    return moved


def _composition(
    shares: Sequence[Array], points: Sequence[Point], gaps: Sequence[Array]
) -> tuple[list[Array], Array]:
    """x after the last step, and the total loading (Eq. 3)."""
    x = [s * (1 - gap * p.psi / p.loading) for s, p, gap in zip(shares, points, gaps, strict=True)]
    total = _add(x)
    x = [share / total for share in x]
    return x, 1 / _add([share / p.loading for share, p in zip(x, points, strict=True)])


def _add(terms: Sequence[Array]) -> Array:
    return sum(terms[1:], terms[0])
