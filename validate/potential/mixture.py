"""Fitting a group of mixture rows, while choosing the priors and setting wrong rows aside.

A sound shape that the smooth potential cannot follow: sites that fill before the rows start.

If a few sites take one gas far more strongly than the rest, its loading does not head for zero with
its y. The outermost row of an isobar then looks too high, and much of ψ hides beyond it.

The mixture row that contradicts the others most.

Two fits of a group's rows: one that obeys thermodynamics, and one that may break it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numeric import Array, Index, Mask
from ..measurements.observations import Observations
from ..measurements.shapes import Group
from ..significance import ROW_ALARMS, threshold
from .linear import LinearModel, choose_prior, constraint_deviations, row_surprises
from .outliers import FLOOR, Outlier, most_wrong, trust, worst_row
from .pure import PureFit
from .regression import Fit, Targets
from .surface import Surface, ideal_loadings, split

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


# Prior standard deviations of a fault that is free, and of one where the rows are to be smoothed.
GROSS_FAULTS, SMOOTHING_FAULTS = 3.0, 0.5
# From this many standard deviations on, a result is tried against these multiples of the amplitude.
SUSPICIOUS, FREEDOMS = 2.5, (1.0, 1.6, 2.5, 4.0, 8.0)

Columns = Callable[[Fit], Array]


@dataclass(frozen=True)
class Measure:
    """A quantity that thermodynamics makes zero."""

    value: float
    uncertainty: float
    deviations: float


@dataclass(frozen=True, eq=False)
class MixtureFit:
    """Both fits leave out the `outliers`. `worst` is the worst remaining row in σ, if judged."""

    obs: Observations
    group: Group
    pure: tuple[PureFit, ...]
    strict: Fit
    relaxed: Fit
    outliers: tuple[Outlier, ...]
    worst: float | None
    row_limit: float

    @property
    def surface(self) -> Surface:
        return self.strict.potential.surface

    @property
    def assumed(self) -> bool:
        return bool(self.obs.assumed[self.group.rows].any())

    @property
    def reported(self) -> Mask:
        """The gases whose own loading is given."""
        return np.asarray(self.strict.targets.is_loading.any(axis=0))

    @property
    def complete(self) -> bool:
        return bool(self.reported.all())

    @property
    def x(self) -> Array:
        return split(self.relaxed.states)[1]

    @cached_property
    def special_sites(self) -> bool:
        """Whether its outliers may be sound, so that the fit's ends cannot be trusted."""
        sound = [on_special_sites(self.obs, self.group, row) for row in self.outliers]
        return bool(sound) and all(sound)

    @cached_property
    def smoothed(self) -> Fit:
        """A fit that only smooths the mixture rows, with their faults free."""
        fit, surface = self.relaxed, self.surface
        scale, pure = surface.fault_columns("scale"), surface.fault_columns("pure")
        prior, c = fit.prior.copy(), fit.potential.c.copy()
        prior[surface.is_fault] = max(SMOOTHING_FAULTS, prior[scale[0]])
        prior[surface.excess_columns] *= FREEDOMS[1]
        prior[pure] = c[pure] = 0
        return replace(fit, prior=prior, potential=surface.realise(c)).minimised()

    def ideal_loadings(self, ln_f: Array, warmth: Array | float = 0.0) -> Array:
        """What IAST makes of the pure isotherms."""
        return ideal_loadings([pure.curve.realise() for pure in self.pure], ln_f, warmth)

    def name(self, gas: int) -> str:
        """Of a gas, by its position in the group."""
        return self.obs.data.components[int(self.group.gases[gas])]

    def allowing(self, columns: Index | int) -> Array:
        """The strict prior, with some faults set free."""
        prior = self.strict.prior.copy()
        prior[columns] = GROSS_FAULTS
        return prior

    def measure(self, weights: Array, prior: Array, extra: Columns | None = None) -> Measure:
        """`weights` · coefficients, where `extra` may append further columns to the design.

        An alarm must hold when linearised at either fit, and when the consistent explanation may
        take a larger excess energy than the one that suits the inconsistent.
        """

        def model(fit: Fit, freedom: float = 1.0) -> tuple[LinearModel, Array]:
            spread = prior.copy()
            spread[self.surface.excess_columns] *= freedom
            design = fit.design if extra is None else np.hstack([fit.design, extra(fit)])
            return LinearModel(design * spread, fit.values), weights * spread

        value, uncertainty = LinearModel.estimate(*model(self.relaxed))
        if abs(value) < SUSPICIOUS * uncertainty:
            return Measure(value, uncertainty, abs(value) / uncertainty)
        deviations = [
            constraint_deviations([model(fit, freedom) for freedom in FREEDOMS])
            for fit in (self.relaxed, self.strict)
        ]
        return Measure(value, uncertainty, min(abs(value) / uncertainty, *deviations))

    def unit(self, column: int) -> Array:
        """The weights that pick one coefficient."""
        return np.eye(1, self.surface.size, column).ravel()


# Trial sizes of the excess energy. Even rows that look ideal are allowed the first.
AMPLITUDES = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
FIRST_AMPLITUDE = 2.0
# The prior standard deviation of the faults, until one turns out to exceed `GROSS`.
FAULTS, GROSS = 0.15, 0.25
# A change of ln(noise scale) that moves the fit enough for another round.
RESCALED = 0.3
# The first steps are taken with these relative errors on every number, which smooths chi-square.
BLURS, BLURRED_STEPS = (0.15, 0.03), 4
MAX_ROUNDS = 8
ROWS_TO_JUDGE_ONE = 4
# A total loading this far from the ideal one, as a logarithm, is no matter of non-ideality.
WRONG_UNIT = 1.0


def fit_mixture(obs: Observations, group: Group, pure: tuple[PureFit, ...]) -> MixtureFit | None:
    """None if no smooth potential could be fitted."""
    targets = Targets.of(obs, group.rows, group.gases, group.temperature)
    assumed = bool(obs.assumed[group.rows].any())
    limit = threshold(ROW_ALARMS, int(obs.is_mixture.sum()))
    fit, amplitude, faults = _first_fit(targets, pure), FIRST_AMPLITUDE, FAULTS
    surface = fit.potential.surface
    if fit.chi_square == np.inf:
        return None

    outliers: list[Outlier] = []
    worst = None
    for _ in range(MAX_ROUNDS):
        before = amplitude, faults, len(outliers)
        if np.abs(fit.potential.c[surface.is_fault]).max() > GROSS:
            faults = GROSS_FAULTS
        stated = replace(fit, targets=replace(targets, scale=1.0))
        models = [stated.under(surface.prior(size, faults)) for size in AMPLITUDES]
        chosen, scale = choose_prior(models, targets.count, trust(assumed))
        amplitude = AMPLITUDES[chosen]
        if fit.settled and len(group.rows) - len(outliers) >= ROWS_TO_JUDGE_ONE:
            suspect = most_suspect(stated, models, group, assumed)
            worst = suspect.deviations
            if worst > limit and len(outliers) < most_wrong(len(group.rows)):
                outliers.append(suspect)
                worst = 0.0
                targets = targets.without(int(np.searchsorted(group.rows, suspect.row)))
        rescaled = abs(np.log(scale / fit.targets.scale)) > RESCALED
        targets = replace(targets, scale=scale)
        fit = replace(fit, targets=targets, prior=surface.prior(amplitude, faults)).minimised()
        if before == (amplitude, faults, len(outliers)) and not rescaled:
            break
    if not fit.settled:
        return None
    sized = tuple(with_miss(outlier, fit, group) for outlier in outliers)
    return MixtureFit(obs, group, pure, _without_faults(fit), fit, sized, worst, limit)


def _first_fit(targets: Targets, pure: tuple[PureFit, ...]) -> Fit:
    """From the ideal ψ and the measured x, with ever less blur."""
    surface, ideal = Surface.over([gas.curve for gas in pure], targets.ln_f)
    measured = (targets.is_loading & (targets.amounts > targets.knee)).all(axis=1, keepdims=True)
    ln_x = np.log(split(np.log(np.where(measured, targets.amounts, 1.0)))[1])
    states = np.where(measured, split(ideal)[0][:, None] + ln_x, ideal)
    prior = surface.prior(FIRST_AMPLITUDE, FAULTS)
    c = np.zeros(surface.size)
    ideal_amounts = targets.pick @ np.exp(
        surface.realise(c).outputs(ideal, targets.warmth)[:, len(pure) :, None]
    )
    ratio = (targets.amounts * targets.observed).sum() / ideal_amounts[targets.observed].sum()
    if ratio > 0 and abs(np.log(ratio)) > WRONG_UNIT:
        c[surface.fault_columns("scale")] = np.log(ratio)
        prior = surface.prior(FIRST_AMPLITUDE, GROSS_FAULTS)
    fit = Fit(targets, prior, surface.realise(c), states)
    for blur in BLURS:
        fit = replace(fit, targets=replace(targets, blur=blur)).minimised(BLURRED_STEPS)
    return replace(fit, targets=replace(targets, blur=FLOOR)).minimised()


def _without_faults(fit: Fit) -> Fit:
    surface = fit.potential.surface
    allowed = ~surface.is_fault
    potential = surface.realise(fit.potential.c * allowed)
    strict = replace(fit, prior=fit.prior * allowed, potential=potential)
    return strict.minimised() if strict.chi_square < np.inf else fit
