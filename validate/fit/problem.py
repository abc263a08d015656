"""One excess model, the pairs of gases that it is fitted for, and the rows that decide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Self

import numpy as np

from ...gibbs.component import Component
from ...gibbs.excess.abc_model import AbcModel
from ...gibbs.excess.base import LOADING_FACTOR_RANGE, Excess, ExcessModel, Range
from ...gibbs.mixture import Mixture
from ...gibbs.parameters import parameters_of
from ...numeric import GAS_CONSTANT, Array, Mask
from .coordinates import Coordinate, bounds_of, decoded
from .objectives import Objective
from .search import Misfit, Residuals, guarded
from .tangent import Tangent

Pair = tuple[int, int]

LOADING_FACTOR = "C"
ENTROPY = "B"
# A constant may end this many times as far out as its usual range goes. C stays within its range:
# below it the factor is linear in ψ, and above it one.
BEYOND_RANGE = 20.0
# The usual range of a constant is this many of the optimiser's units wide.
UNITS_PER_RANGE = 10.0
# ABC's B in units of R. Siperstein and Myers (2001), Table 4, reach 2.3.
LARGEST_ENTROPY = 200.0
# The ψ, in mol/kg, for which the ranges of C are meant; loadings on another basis are scaled to it.
TYPICAL_PSI = 5.0


@dataclass(frozen=True)
class Candidate:
    """An excess model, with the loading factor added or as it is."""

    model: type[ExcessModel]
    loading_factor: bool = False

    @property
    def label(self) -> str:
        return f"{self.model.name} + loading factor" if self.loading_factor else self.model.name

    def ranges(self, temperature: float) -> dict[str, Range | tuple[Range, ...]]:
        added = {LOADING_FACTOR: LOADING_FACTOR_RANGE} if self.loading_factor else {}
        return {**added, **self.model.search_ranges(temperature)}


@dataclass(frozen=True, eq=False)
class Group:
    """Pairs that are fitted together, and their rows. `gases` are positions in the whole mixture.

    `pairs` and the objective's columns count within `gases`. `psi_scale` is one unless the loadings
    are on another basis than mass.
    """

    gases: tuple[int, ...]
    pairs: tuple[Pair, ...]
    objective: Objective
    psi_scale: float

    @property
    def components(self) -> tuple[Component, ...]:
        return self.objective.reference.components

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(component.name for component in self.components)

    @property
    def title(self) -> str:
        return "–".join(self.names)

    def weighted_at(self, reference: Mixture) -> Self:
        return replace(self, objective=replace(self.objective, reference=reference))


@dataclass(frozen=True, eq=False)
class Problem:
    """A point holds each pair's `coordinates` in turn. Starts are drawn from `start_ranges`."""

    group: Group
    candidate: Candidate
    temperature: float

    @cached_property
    def _layout(self) -> list[tuple[Coordinate, Range]]:
        """Of one pair, in the order of the model's own keys."""
        ranges = self.candidate.ranges(self.temperature)
        layout = []
        for key in sorted(ranges, key=lambda key: key == LOADING_FACTOR):
            given = np.reshape(ranges[key], (-1, 2))
            terms = range(len(given)) if np.ndim(ranges[key]) == 2 else [None]
            layout += [self._entry(key, *item) for item in zip(terms, given, strict=True)]
        if self.candidate.model is AbcModel:
            limit = LARGEST_ENTROPY * GAS_CONSTANT
            layout.insert(1, (Coordinate(ENTROPY, None, -limit, limit, GAS_CONSTANT), (0.0, 0.0)))
        return layout

    @cached_property
    def coordinates(self) -> tuple[Coordinate, ...]:
        return tuple(coordinate for coordinate, _ in self._layout) * len(self.group.pairs)

    @property
    def start_ranges(self) -> Array:
        """(K, 2), as coordinates."""
        ranges = [[coordinate.encode(end) for end in ends] for coordinate, ends in self._layout]
        return np.array(ranges * len(self.group.pairs))

    @property
    def is_entropy(self) -> Mask:
        """ABC's B, which rows at one temperature cannot tell from A."""
        is_abc = self.candidate.model is AbcModel
        return np.array([is_abc and item.key == ENTROPY for item in self.coordinates])

    def pair_of(self, index: int) -> Pair:
        """The gases, within the group, to which a coordinate belongs."""
        return self.group.pairs[index // len(self._layout)]

    def pairs_at(self, point: Array) -> dict[Pair, ExcessModel]:
        own = self.coordinates[: len(self._layout)]
        parts = np.split(point, len(self.group.pairs))
        return {
            pair: self.candidate.model(**decoded(own, part), temperature=self.temperature)
            for pair, part in zip(self.group.pairs, parts, strict=True)
        }

    def mixture_at(self, point: Array, components: Sequence[Component] = ()) -> Mixture:
        return Mixture(tuple(components) or self.group.components, Excess(self.pairs_at(point)))

    @cached_property
    def misfit(self) -> Misfit:
        objective = self.group.objective
        count = len(objective.row_of)

        @lru_cache(maxsize=1)
        def solved(point: tuple[float, ...]) -> Tangent:
            return objective.solve(self.mixture_at(np.array(point)))

        def near(point: Array) -> Residuals:
            states = cache(lambda: solved(tuple(point)))

            def local(other: Array) -> Array:
                moved = None if (other == point).all() else self.mixture_at(other)
                return objective.residuals(states(), moved)

            return guarded(local, count)

        return Misfit(lambda point: near(point)(point), near, bounds_of(self.coordinates))

    def _entry(self, key: str, term: int | None, ends: Array) -> tuple[Coordinate, Range]:
        parameter = parameters_of(self.candidate.model)[key]
        low, high = (float(end) * self.group.psi_scale**parameter.loading for end in ends)
        if key == LOADING_FACTOR:
            return Coordinate(key, term, low, high), (low, high)
        if parameter.above == 0:
            return Coordinate(key, term, low / BEYOND_RANGE, high * BEYOND_RANGE), (low, high)
        limit = BEYOND_RANGE * max(abs(low), abs(high))
        floor = max(-limit, parameter.at_least, parameter.above)
        return Coordinate(key, term, floor, limit, (high - low) / UNITS_PER_RANGE), (low, high)


def in_whole_mixture(group: Group, pairs: Mapping[Pair, ExcessModel]) -> dict[Pair, ExcessModel]:
    """The pairs, keyed by their gases' positions in the whole mixture."""
    return {(group.gases[i], group.gases[j]): model for (i, j), model in pairs.items()}
