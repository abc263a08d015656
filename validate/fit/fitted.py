"""The parts of a fit put together: its mixture, and predictions with their uncertainty."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...gibbs.component import Component
from ...gibbs.excess.base import Excess, ExcessModel
from ...gibbs.mixture import Mixture
from ...numeric import Array
from .correlation import LN_ERRORS
from .excess_fit import ExcessFit
from .objectives import stable_states
from .problem import Group, Pair, in_whole_mixture
from .pure import SMALL_STEP, PureFit
from .ranking import Ranking
from .standard_errors import varied_isotherms


@dataclass(frozen=True, eq=False)
class Fitted:
    """`fits` is empty for an ideal mixture. `estimates` are for pairs that have no rows."""

    pure: tuple[PureFit, ...]
    groups: tuple[Group, ...] = ()
    fits: tuple[ExcessFit, ...] = ()
    estimates: Mapping[Pair, ExcessModel] = field(default_factory=dict)
    ranking: Ranking | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(fit.component.name for fit in self.pure)

    @cached_property
    def mixture(self) -> Mixture:
        pairs = dict(self.estimates)
        for fit in self.fits:
            pairs |= in_whole_mixture(fit.problem.group, fit.problem.pairs_at(fit.point))
        components = tuple(fit.component for fit in self.pure)
        return Mixture(components, Excess(dict(sorted(pairs.items()))))

    def loading(self, fugacity: Array, temperature: Array) -> tuple[Array, Array]:
        """The stable loadings, (N, C), and their standard uncertainties, to first order.

        A variation of an isotherm also moves the constants of every pair that was fitted with it,
        which undoes much of its effect near the rows.
        """
        states = stable_states(self.mixture, fugacity, temperature)
        here = states.loading

        def change(mixture: Mixture) -> Array:
            return np.asarray(states.loading_of(mixture) - here)

        inherited = {
            variation: variation.scale * change(self.with_isotherms(components))
            for variation, components in varied_isotherms(self.pure).items()
        }
        moves = [scale * change(mixture) for mixture, scale in self._varied_estimates()]
        for fit in self.fits:
            slopes = np.stack([change(mixture) / step for mixture, step in self._stepped(fit)], -1)
            moves += [slopes @ column for column in fit.own.T]
            sources = varied_isotherms([self.pure[gas] for gas in fit.problem.group.gases])
            for variation, column in zip(sources, fit.inherited.T, strict=True):
                inherited[variation] = inherited[variation] + slopes @ column
        squares = [move**2 for move in (0 * here, *moves, *inherited.values())]
        return here, np.sqrt(np.sum(squares, axis=0))

    def with_isotherms(self, components: tuple[Component, ...]) -> Mixture:
        return replace(self.mixture, components=components)

    def _with_pairs(self, pairs: Mapping[Pair, ExcessModel]) -> Mixture:
        return replace(self.mixture, excess=Excess({**self.mixture.excess.pairs, **pairs}))

    def _stepped(self, fit: ExcessFit) -> Iterator[tuple[Mixture, float]]:
        """Each coordinate moved a little, away from zero, where a model's domain may end."""
        for position, direction in zip(fit.point, np.eye(len(fit.point)), strict=True):
            step = float(np.copysign(SMALL_STEP, position))
            pairs = fit.problem.pairs_at(fit.point + step * direction)
            yield self._with_pairs(in_whole_mixture(fit.problem.group, pairs)), step

    def _varied_estimates(self) -> Iterator[tuple[Mixture, float]]:
        for pair, model in self.estimates.items():
            for key, ln_error in LN_ERRORS.items():
                larger = replace(model, **{key: getattr(model, key) * (1 + SMALL_STEP)})
                yield self._with_pairs({pair: larger}), ln_error / SMALL_STEP
