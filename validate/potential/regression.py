"""Levenberg–Marquardt for the potential and every row's state at once (errors in variables)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numeric import Array
from .linear import LinearModel
from .surface import Potential
from .targets import Targets

MAX_STEPS = 30
DAMPINGS = (0.0, 1.0, 5.0, 30.0, 300.0, 1e4, 1e6)
# A step that promises less than this fall in chi-square, or this share of it, changes no verdict.
SETTLED, SETTLED_SHARE = 0.05, 0.002
# A fit that ends with more than this promised is no basis for a statistic.
UNSETTLED, UNSETTLED_SHARE = 2.0, 0.05
STATE_STEPS = 5
LONGEST_STATE_STEP = 1.5


@dataclass(frozen=True, eq=False)
class Fit:
    """A potential and the rows' states on it, linearised there. `prior` is that of `Surface`."""

    targets: Targets
    prior: Array
    potential: Potential
    states: Array

    @cached_property
    def _local(self) -> tuple[Array, Array, Array]:
        """The whitened residuals, and the whitened derivatives by the outputs and by the states."""
        outputs, slopes = self.potential.with_slopes(self.states, self.targets.warmth)
        residuals, gain = self.targets.residuals(outputs)
        whitening = self.targets.whitening
        return (
            (whitening @ residuals[..., None])[..., 0],
            whitening @ gain,
            whitening @ gain @ slopes,
        )

    @cached_property
    def _frames(self) -> tuple[Array, Array]:
        """The least-squares inverse for each row's state, and the residuals that no state fits."""
        gases = self.states.shape[1]
        rotation, triangle = np.linalg.qr(self._local[2], mode="complete")
        along, across = np.split(rotation.swapaxes(1, 2), 2, axis=1)
        return np.linalg.solve(triangle[:, :gases] + 1e-9 * np.eye(gases), along), across

    @cached_property
    def _sensitivities(self) -> Array:
        return self._local[1] @ self.potential.sensitivities(self.states, self.targets.warmth)

    @cached_property
    def _row_misfits(self) -> Array:
        misfits = (self._local[0] ** 2).sum(axis=1)
        return np.where(np.isfinite(misfits + self._local[2].sum(axis=(1, 2))), misfits, np.inf)

    @cached_property
    def chi_square(self) -> float:
        """Infinite where the potential has no physical state for a row."""
        free = self.prior > 0
        size = ((self.potential.c[free] / self.prior[free]) ** 2).sum()
        return float(self._row_misfits.sum() + size)

    @cached_property
    def design(self) -> Array:
        """How the coefficients move the residuals that no state can take up, (N·C, K)."""
        return (self._frames[1] @ self._sensitivities).reshape(self.states.size, -1)

    @cached_property
    def values(self) -> Array:
        """Those residuals, continued linearly to where all coefficients are zero."""
        residuals = (self._frames[1] @ self._local[0][..., None]).ravel()
        return np.asarray(residuals + self.design @ self.potential.c)

    @property
    def loading_effects(self) -> Array:
        """(N, C, C): how ln of each loading of a row moves its residuals."""
        return self._frames[1] @ self._local[1][..., self.states.shape[1] :]

    @property
    def state_sensitivities(self) -> Array:
        """(N, C, K): how the rows' states follow the coefficients."""
        return -self._frames[0] @ self._sensitivities

    @cached_property
    def model(self) -> LinearModel:
        return self.under(self.prior)

    @property
    def settled(self) -> bool:
        """Whether the fit is at a minimum, judged by what a further step would gain."""
        return self._promise <= UNSETTLED + UNSETTLED_SHARE * self.chi_square < np.inf

    @property
    def _promise(self) -> float:
        return (
            self.chi_square - float(self.model.chi_square()) if self.chi_square < np.inf else np.inf
        )

    def under(self, prior: Array) -> LinearModel:
        """The linear problem with another prior."""
        return LinearModel(self.design * prior, self.values)

    def estimate(self, weights: Array, prior: Array) -> tuple[float, float]:
        """The mean and standard deviation of `weights` · coefficients under a prior."""
        return self.under(prior).estimate(weights * prior)

    def _follow(self, change: Array | None = None) -> Array:
        """The states that suit a change of the coefficients."""
        residuals = self._local[0]
        residuals = residuals if change is None else residuals - self._sensitivities @ change
        step = (self._frames[0] @ residuals[..., None])[..., 0]
        longest = np.maximum(np.abs(step).max(axis=1, keepdims=True) / LONGEST_STATE_STEP, 1)
        return np.asarray(self.states + step / longest)

    def restated(self) -> "Fit":
        """With each row's state improved, at fixed coefficients."""
        fit, share = self, np.ones((len(self.states), 1))
        for _ in range(STATE_STEPS if self.chi_square < np.inf else 0):
            step = fit._follow() - fit.states
            if ((fit._local[2] @ step[..., None]) ** 2).sum() < SETTLED / 2:
                break
            trial = replace(fit, states=fit.states + share * step)
            better = (trial._row_misfits <= fit._row_misfits)[:, None]
            share = np.where(better, 1.0, share / 3)
            fit = (
                trial
                if better.all()
                else replace(fit, states=np.where(better, trial.states, fit.states))
            )
        return fit

    def _stepped(self, damping: float) -> "Fit":
        start = self.potential.c / np.where(self.prior > 0, self.prior, np.inf)
        change = self.model.toward(start, damping) * self.prior - self.potential.c
        potential = self.potential.surface.realise(self.potential.c + change)
        return replace(self, potential=potential, states=self._follow(change)).restated()

    def minimised(self, steps: int = MAX_STEPS) -> "Fit":
        """The nearest minimum of chi-square."""
        fit, level = self.restated(), 0
        for _ in range(steps):
            if not SETTLED + SETTLED_SHARE * fit.chi_square < fit._promise < np.inf:
                break
            trials = ((k, fit._stepped(DAMPINGS[k])) for k in range(level, len(DAMPINGS)))
            better = next((trial for trial in trials if trial[1].chi_square < fit.chi_square), None)
            if better is None:
                break
            level, fit = max(better[0] - 1, 0), better[1]
        return fit
