"""The second step of Siperstein and Myers (2001): A and B from heats, at a fixed A₀ = A + BT."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...gibbs.component import Component
from ...gibbs.mixture import Mixture
from ...gibbs.properties import differential_enthalpies
from ...numeric import Array, Mask
from .excess_fit import ExcessFit
from .mixture_points import MixturePoints
from .objectives import states_at_loadings
from .problem import Problem
from .profile import End
from .pure import SMALL_STEP, PureFit
from .pure_points import TYPICAL_HEAT_ERROR
from .search import inverse_curvature, variance_scale
from .standard_errors import square_root, varied_isotherms

# Of each pair: one for B, and two to show the scatter.
FEWEST_HEATS = 3


def measured_heats(points: MixturePoints) -> Mask:
    """(N, C): the heats that can be compared with a model at the row's loadings."""
    return np.isfinite(points.heat) & points.present & points.complete[:, None]


def heat_misses(mixture: Mixture, points: MixturePoints) -> Array:
    """Eq. 20 at the measured loadings, less each measured heat."""
    states = states_at_loadings(mixture, points.loading, points.temperature)
    with np.errstate(all="ignore"):
        heats = differential_enthalpies(mixture, states.x, states.psi, points.temperature)
    return np.asarray((heats - points.heat)[measured_heats(points)])


@dataclass(frozen=True, eq=False)
class HeatStep:
    """The heats are linear in B while A₀ stays the same."""

    problem: Problem

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        """None unless the model is ABC, and the mixture and its pure gases all have heats."""
        points = problem.group.objective.points
        count = measured_heats(points).sum(axis=1)
        enough = all(
            count[points.present[:, pair].all(axis=1)].sum() >= FEWEST_HEATS
            for pair in problem.group.pairs
        )
        pure_heats = all(component.heat for component in problem.group.components)
        return cls(problem) if problem.is_entropy.any() and enough and pure_heats else None

    @property
    def temperature(self) -> float:
        """Where A₀ holds."""
        return float(self._points.temperature.mean())

    def fitted(self, point: Array) -> Array:
        """The point with the same A₀ and C that fits the heats best."""
        here = self._residuals(point)
        step = np.linalg.lstsq(self._slopes(point, here), -here)[0]
        return np.asarray(np.clip(point + self._directions @ step, *self.problem.misfit.bounds))

    def completed(
        self,
        fit: ExcessFit,
        ends: Mapping[int, Sequence[End]],
        coverage: float,
        pure: Sequence[PureFit],
    ) -> ExcessFit:
        """Add what the heats, the pure gases and the first step leave uncertain in A and B."""
        here = self._residuals(fit.point)
        slopes = self._slopes(fit.point, here)
        answer = -self._directions @ np.linalg.pinv(slopes)

        def shift(point: Array, components: Sequence[Component] = ()) -> Array:
            """How the second step answers a small change of the first, or of an isotherm."""
            return np.asarray(answer @ (self._residuals(point, components) - here))

        identity = np.eye(len(fit.point))
        shifts = [shift(fit.point + SMALL_STEP * move) / SMALL_STEP for move in identity]
        carried = identity + np.column_stack(shifts)
        varied = varied_isotherms(pure).items()
        columns = [variation.scale * shift(fit.point, isotherms) for variation, isotherms in varied]
        direct = np.reshape(columns, (-1, len(fit.point))).T
        scatter = self._scatter(here, slopes)
        margin = coverage * np.linalg.norm(np.hstack([scatter, direct]), axis=1)
        return replace(
            fit,
            fitted=np.ones(len(fit.point), dtype=bool),
            own=np.hstack([carried @ fit.own, scatter]),
            inherited=carried @ fit.inherited + direct,
            intervals=self._intervals(fit, ends, margin),
            first_step=fit,
        )

    @property
    def _points(self) -> MixturePoints:
        return self.problem.group.objective.points

    @cached_property
    def _directions(self) -> Array:
        """For each pair, the move that raises B by one unit and keeps A + BT. A stands before B."""
        coordinates = self.problem.coordinates
        directions = np.eye(len(coordinates))[:, self.problem.is_entropy]
        for column, index in enumerate(np.flatnonzero(self.problem.is_entropy)):
            lowered = -self.temperature * coordinates[index].decode(1.0)
            directions[index - 1, column] = coordinates[index - 1].encode(lowered)
        return directions

    def _residuals(self, point: Array, components: Sequence[Component] = ()) -> Array:
        """A row whose loadings the model cannot hold says nothing of B."""
        stated = self._points.heat_uncertainty[measured_heats(self._points)]
        misses = heat_misses(self.problem.mixture_at(point, components), self._points)
        return np.nan_to_num(misses / np.where(stated > 0, stated, TYPICAL_HEAT_ERROR))

    def _slopes(self, point: Array, here: Array) -> Array:
        moved = [self._residuals(point + SMALL_STEP * move) for move in self._directions.T]
        return (np.column_stack(moved) - here[:, None]) / SMALL_STEP

    def _scatter(self, here: Array, slopes: Array) -> Array:
        assumed = not (self._points.heat_uncertainty[measured_heats(self._points)] > 0).all()
        variance = variance_scale(float(here @ here), len(here) - slopes.shape[1], assumed)
        low, high = (side[self.problem.is_entropy] for side in self.problem.misfit.bounds)
        covariance = variance * inverse_curvature(slopes, (low, high), variance)
        return self._directions @ square_root(covariance)

    def _intervals(self, fit: ExcessFit, ends: Mapping[int, Sequence[End]], margin: Array) -> Array:
        """How far A and B go at the ends of the first step's intervals, widened by `margin`."""
        moves: list[Array] = []
        for index, found in ends.items():
            for end in found:
                move = self.fitted(end.point) - fit.point
                # As C goes to zero, A₀, A and B all grow as 1/C. At large C the factor is just one.
                unlimited = end.open and self._directions[index].any()
                moves += [move, np.copysign(np.inf, fit.point)] if unlimited else [move]
        below, above = np.minimum(np.min(moves, axis=0), 0), np.maximum(np.max(moves, axis=0), 0)
        widened = np.column_stack([-np.hypot(below, margin), np.hypot(above, margin)])
        thermal = np.asarray(self._directions.any(axis=1))
        return np.where(thermal[:, None], fit.point[:, None] + widened, fit.intervals)
