"""The ranking of excess models by how well each predicts rows that it was not fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...datasets.model_file.reader import IDEAL
from ...gibbs.excess import EXCESS_MODELS
from ...numeric import Array
from .excess import NoFit, free_coordinates, search
from .influence import held_out_errors, mean_squares
from .problem import LOADING_FACTOR, Candidate, Group, Problem
from .search import INFEASIBLE

# One row to leave out, and one more than the constants among those that remain.
SPARE_ROWS = 2
# Errors this close belong to one model under two names, such as ISAC and ABC at one temperature.
SAME_ERROR = 0.01


@dataclass(frozen=True, eq=False)
class Entry:
    """`errors` holds each row's held-out mean squared residual. No candidate means ideal."""

    candidate: Candidate | None
    constants: int
    errors: Array

    @property
    def label(self) -> str:
        return self.candidate.label if self.candidate else IDEAL

    @property
    def error(self) -> float:
        """The root mean square, in standard uncertainties."""
        return float(np.sqrt(self.errors.mean()))

    def matches(self, best: "Entry") -> bool:
        """Whether it lies within one standard error of the best, comparing row by row."""
        excess = self.errors - best.errors
        margin = excess.std(ddof=1) / np.sqrt(len(excess))
        close = self.error <= (1 + SAME_ERROR) * best.error + SAME_ERROR
        return bool(close or excess.mean() <= min(margin, best.errors.mean()))


@dataclass(frozen=True, eq=False)
class Ranking:
    """`entries` has the lowest error first. `failures` says why other models have no place."""

    entries: tuple[Entry, ...]
    failures: dict[str, str]
    chosen: Entry


def rank(groups: Sequence[Group], temperature: float, gases: int, loading_factor: bool) -> Ranking:
    """The choice is the model with the fewest constants that matches the best."""
    entries = [Entry(None, 0, np.concatenate([_ideal_errors(group) for group in groups]))]
    failures, refusals = {}, []
    for candidate in _candidates(temperature, gases, loading_factor):
        try:
            entries.append(_entry([Problem(group, candidate, temperature) for group in groups]))
        except NoFit as refusal:
            failures[candidate.label] = refusal.cause
            refusals.append(refusal)
    if len(entries) == 1:
        rows = min(group.objective.points.distinct_states for group in groups)
        if rows <= SPARE_ROWS:
            raise NoFit(
                f"too few points to rank excess models. That needs mixture rows at "
                f"{SPARE_ROWS + 1} different states or more for each pair, and there are {rows}."
            )
        raise refusals[0]
    ranked = sorted(entries, key=lambda entry: entry.error)
    matching = [entry for entry in entries if entry.matches(ranked[0])]
    fewest = min(entry.constants for entry in matching)
    simplest = [entry for entry in matching if entry.constants == fewest]
    lowest = min(entry.error for entry in simplest)
    chosen = next(e for e in simplest if e.error <= (1 + SAME_ERROR) * lowest + SAME_ERROR)
    return Ranking(tuple(ranked), failures, chosen)


def _candidates(temperature: float, gases: int, loading_factor: bool) -> list[Candidate]:
    """Every model with the loading factor, and, unless that is asked for, without."""
    candidates = []
    for model in EXCESS_MODELS.values():
        built_in = LOADING_FACTOR in model.search_ranges(temperature)
        if model.multicomponent or gases == 2:
            options = [False] if built_in else [True] if loading_factor else [False, True]
            candidates += [Candidate(model, added) for added in options]
    return candidates


def _entry(problems: Sequence[Problem]) -> Entry:
    errors, constants = [], 0
    for problem in problems:
        free = free_coordinates(problem)
        misfit, minima = search(problem, free, SPARE_ROWS)
        errors.append(held_out_errors(misfit, minima[0], problem.group.objective.row_of))
        constants += int(free.sum())
    if max(part.max() for part in errors) >= INFEASIBLE**2:
        raise NoFit("a row that is left out has no solution.", "a held-out row has no solution")
    return Entry(problems[0].candidate, constants, np.concatenate(errors))


def _ideal_errors(group: Group) -> Array:
    objective = group.objective
    return mean_squares(objective.residuals(objective.solve(objective.reference)), objective.row_of)
