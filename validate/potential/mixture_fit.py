"""Two fits of a group's rows: one that obeys thermodynamics, and one that may break it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numeric import Array, Index, Mask
from ..observations import Observations
from ..shapes import Group
from .linear import LinearModel, constraint_deviations
from .noise import Outlier
from .pure_fit import PureFit
from .regression import Fit
from .special_sites import on_special_sites
from .surface import Surface, ideal_loadings, split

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
