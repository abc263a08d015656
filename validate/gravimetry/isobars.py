"""One isobar: its limiting slopes, both γ∞, and the models that follow, ranked by the curve."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...gibbs.excess.base import Excess, ExcessModel
from ...gibbs.excess.isac import Isac
from ...gibbs.mixture import Mixture
from ...gibbs.stable import stable_state
from ...numeric import Array, Index
from ..measurements.observations import Observations
from .constants import FROM_LIMITS
from .dilution import SOLVENTS, Limits, dilute_limits, isac_models, ras_gamma
from .increments import Ends, ends_of_curve
from .isotherms import Isotherms
from .table import Uptake

# Two ends with a slope each, and one more to show the scatter.
FEWEST_COMPOSITIONS = 5
# Of an input's uncertainty: small enough for the result to be linear in it.
NUDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Dilute:
    """ln γ∞ of each gas with its standard uncertainty; NaN where the slope gives none."""

    ln_gamma: Array
    ln_uncertainty: Array

    @property
    def gamma(self) -> Array:
        return np.exp(self.ln_gamma)

    @property
    def uncertainty(self) -> Array:
        return self.gamma * self.ln_uncertainty


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model, and its relative deviations from the curve (Table 7): NaN with no curve or state."""

    mixture: Mixture
    rms: float
    mean: float

    @property
    def name(self) -> str:
        return self.mixture.excess.name

    @property
    def pair(self) -> ExcessModel | None:
        return self.mixture.excess.pairs.get((0, 1))


@dataclass(frozen=True, eq=False)
class Isobar:
    """`curve` lists the rows with an uptake, which give `ends`. The best candidate is first."""

    temperature: float
    pressure: float
    curve: Index
    ends: Ends | None
    solvent_uncertainty: Array
    limits: Limits
    slope: Array
    slope_uncertainty: Array
    ras: Dilute
    isac: Dilute | None
    candidates: tuple[Candidate, ...]


def has_curve(seen: Observations, uptake: Uptake, rows: Index) -> bool:
    y = seen.y[rows[np.isfinite(uptake.value[rows])], 0]
    return len(np.unique(y.round(6))) >= FEWEST_COMPOSITIONS


def analyse_isobar(seen: Observations, uptake: Uptake, rows: Index, pure: Isotherms) -> Isobar:
    temperature = float(seen.data.temperature[rows].mean())
    pressure = float(seen.pressure[rows].mean())

    def limits_of(mixture: Mixture, tilt: Array | float = 0.0) -> Limits:
        return dilute_limits(mixture, uptake.weights, temperature, pressure, seen.gas, tilt)

    limits, curve = limits_of(pure.mixture), rows[np.isfinite(uptake.value[rows])]
    if not np.isfinite(limits.r).all():
        place = seen.data.units.pressure.text(pressure)
        raise InputError(f"{seen.data.name}: the pure isotherms do not reach {place}.")
    ends = None
    if has_curve(seen, uptake, rows):
        ends = ends_of_curve(seen, uptake, curve, pure.mixture, limits)
    slope, slope_uncertainty = _slopes(seen, uptake, rows, ends)

    def estimate(ln_gamma: Callable[[Limits, Array], Array]) -> Dilute:
        centre = ln_gamma(limits, slope)
        nudges = NUDGE * np.diag(np.nan_to_num(slope_uncertainty))
        from_slopes = [(ln_gamma(limits, slope + nudge) - centre) / NUDGE for nudge in nudges]
        from_pure = pure.spread(lambda mixture: ln_gamma(limits_of(mixture), slope))
        tilts = NUDGE * np.diag(pure.concavity_uncertainty[::-1])
        from_tilts = [(ln_gamma(limits_of(pure.mixture, t), slope) - centre) / NUDGE for t in tilts]
        return Dilute(centre, np.linalg.norm([*from_slopes, *from_tilts, from_pure], axis=0))

    ras = estimate(lambda limits, slope: np.log(ras_gamma(limits, slope)))
    pairs: list[ExcessModel] = []
    if np.isfinite(ras.ln_gamma).all():
        pairs += [pair for solve in FROM_LIMITS.values() for pair in solve(*ras.ln_gamma.tolist())]
    pairs += isac_models(limits, slope, temperature)
    candidates = _ranked(seen, uptake, curve if ends else curve[:0], pure.mixture, pairs)
    chosen = next((c.pair for c in candidates if isinstance(c.pair, Isac)), None)
    return Isobar(
        temperature=temperature,
        pressure=pressure,
        curve=curve,
        ends=ends,
        solvent_uncertainty=pure.spread(
            lambda m: limits_of(m).solvent_loading * uptake.weights[::-1]
        ),
        limits=limits,
        slope=slope,
        slope_uncertainty=slope_uncertainty,
        ras=ras,
        isac=None if chosen is None else estimate(_following(chosen, temperature)),
        candidates=candidates,
    )


def _slopes(
    seen: Observations, uptake: Uptake, rows: Index, ends: Ends | None
) -> tuple[Array, Array]:
    """A slope that the table gives goes before the curve's; several of one end are averaged."""
    slope, uncertainty = np.full((2, 2), np.nan)
    if ends:
        slope, uncertainty = ends.slope.copy(), ends.slope_uncertainty.copy()
    for trace in range(2):
        given = rows[np.isfinite(uptake.slope[rows]) & (seen.y[rows, trace] == 0)]
        if len(given):
            slope[trace] = uptake.slope[given].mean()
            uncertainty[trace] = np.linalg.norm(uptake.slope_uncertainty[given]) / len(given)
    return slope, uncertainty


def _following(chosen: Isac, temperature: float) -> Callable[[Limits, Array], Array]:
    """ln γ∞ on the branch of ISAC's solutions that holds the chosen one."""

    def ln_gamma(limits: Limits, slope: Array) -> Array:
        models = isac_models(limits, slope, temperature)
        if not models:
            return np.full(2, np.nan)
        nearest = min(models, key=lambda model: abs((model.C or 0.0) - (chosen.C or 0.0)))
        at_ends = Excess({(0, 1): nearest}).ln_gamma(SOLVENTS, limits.psi, temperature)
        return np.diagonal(at_ends)

    return ln_gamma


def _ranked(
    seen: Observations, uptake: Uptake, curve: Index, ideal: Mixture, pairs: list[ExcessModel]
) -> tuple[Candidate, ...]:
    """The best solution of each model, and IAST. With no curve they keep their order."""
    candidates = []
    for mixture in (*(replace(ideal, excess=Excess({(0, 1): pair})) for pair in pairs), ideal):
        miss = np.full(1, np.nan)
        if len(curve):
            solved = stable_state(mixture, seen.fugacity[curve], seen.data.temperature[curve])
            miss = np.abs(solved.loading @ uptake.weights / uptake.value[curve] - 1)
        candidates.append(Candidate(mixture, float(np.sqrt(np.mean(miss**2))), float(miss.mean())))
    best: dict[str, Candidate] = {}
    for candidate in sorted(candidates, key=lambda c: np.inf if np.isnan(c.rms) else c.rms):
        best.setdefault(candidate.name, candidate)
    return tuple(best.values())
