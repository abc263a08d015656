"""The ranking of excess models by how well each predicts rows that it was not fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from ...datasets.model_file.reader import IDEAL
from ...gibbs.excess import EXCESS_MODELS
from ...numeric import Array, Index
from .. import criteria
from .excess import NoFit, free_coordinates, search
from .optimiser import INFEASIBLE, Minimum, Residuals, deletion_steps, descend
from .pairs import LOADING_FACTOR, ExcessForm, ExcessProblem, PairGroup

# The rows that move the constants most are refitted. For the rest one Gauss–Newton step suffices.
REFITTED_ROWS = 8
REFIT_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class RankedExcess:
    """`errors` holds each row's held-out mean squared residual. No candidate means IAST."""

    candidate: ExcessForm | None
    constants: int
    errors: Array

    @property
    def label(self) -> str:
        return self.candidate.label if self.candidate else IDEAL

    @property
    def error(self) -> float:
        """The root mean square, in standard uncertainties."""
        return float(np.sqrt(self.errors.mean()))

    def matches(self, best: "RankedExcess") -> bool:
        """Whether it lies within one standard error of the best, comparing row by row."""
        excess = self.errors - best.errors
        margin = excess.std(ddof=1) / np.sqrt(len(excess))
        close = self.error <= (1 + criteria.RANKING_TIE) * best.error + criteria.RANKING_TIE
        return bool(close or excess.mean() <= min(margin, best.errors.mean()))


@dataclass(frozen=True, eq=False)
class Ranking:
    """`entries` has the lowest error first. `failures` says why other models have no place."""

    entries: tuple[RankedExcess, ...]
    failures: dict[str, str]
    chosen: RankedExcess


def rank(
    groups: Sequence[PairGroup], temperature: float, gases: int, loading_factor: bool
) -> Ranking:
    """The choice is the model with the fewest constants that matches the best."""
    entries = [RankedExcess(None, 0, np.concatenate([_ideal_errors(group) for group in groups]))]
    failures, refusals = {}, []
    for candidate in _candidates(temperature, gases, loading_factor):
        try:
            entries.append(
                _entry([ExcessProblem(group, candidate, temperature) for group in groups])
            )
        except NoFit as refusal:
            failures[candidate.label] = refusal.cause
            refusals.append(refusal)
    if len(entries) == 1:
        rows = min(group.objective.points.distinct_states for group in groups)
        if rows < (fewest := criteria.RANKING_SPARE_ROWS + 1):
            raise NoFit(
                f"too few points to rank excess models. That needs mixture rows at "
                f"{fewest} different states or more for each pair, and there are {rows}."
            )
        raise refusals[0]
    ranked = sorted(entries, key=lambda entry: entry.error)
    matching = [entry for entry in entries if entry.matches(ranked[0])]
    fewest = min(entry.constants for entry in matching)
    simplest = [entry for entry in matching if entry.constants == fewest]
    lowest = min(entry.error for entry in simplest)
    chosen = next(
        e for e in simplest if e.error <= (1 + criteria.RANKING_TIE) * lowest + criteria.RANKING_TIE
    )
    return Ranking(tuple(ranked), failures, chosen)


def _candidates(temperature: float, gases: int, loading_factor: bool) -> list[ExcessForm]:
    """Every model with the loading factor, and, unless that is asked for, without."""
    candidates = []
    for model in EXCESS_MODELS.values():
        built_in = LOADING_FACTOR in model.search_ranges(temperature)
        if model.multicomponent or gases == 2:
            options = [False] if built_in else [True] if loading_factor else [False, True]
            candidates += [ExcessForm(model, added) for added in options]
    return candidates


def _entry(problems: Sequence[ExcessProblem]) -> RankedExcess:
    errors, constants = [], 0
    for problem in problems:
        free = free_coordinates(problem)
        misfit, minima = search(problem, free, criteria.RANKING_SPARE_ROWS)
        errors.append(held_out_errors(misfit, minima[0], problem.group.objective.row_of))
        constants += int(free.sum())
    if max(part.max() for part in errors) >= INFEASIBLE**2:
        raise NoFit("a row that is left out has no solution.", "a held-out row has no solution")
    return RankedExcess(problems[0].candidate, constants, np.concatenate(errors))


def _ideal_errors(group: PairGroup) -> Array:
    objective = group.objective
    return _mean_squares(objective.residuals_of(objective.reference), objective.row_of)


def held_out_errors(misfit: Residuals, minimum: Minimum, row_of: Index) -> Array:
    """Each row's mean squared residual, when the constants are fitted to the other rows."""
    steps = deletion_steps(misfit, minimum, row_of)
    influence = np.sum(steps @ (minimum.jacobian.T @ minimum.jacobian) * steps, axis=1)
    rows, position = np.unique(row_of, return_inverse=True)
    residuals = minimum.residuals + np.sum(minimum.jacobian * steps[position], axis=1)
    local = misfit.local(minimum.point)
    for row in rows[np.argsort(-influence, kind="stable")[:REFITTED_ROWS]]:
        own = row_of == row
        without = descend(local.then(itemgetter(~own)), minimum.point, REFIT_TOLERANCE)
        residuals[own] = local.values(without.point)[own]
    return _mean_squares(residuals, row_of)


def _mean_squares(residuals: Array, row_of: Index) -> Array:
    return np.bincount(row_of, residuals**2) / np.bincount(row_of)
