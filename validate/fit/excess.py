"""The fit of one excess model to one group of mixture rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...numeric import Array, Mask
from .excess_fit import ExcessFit, Rival
from .heats import HeatStep
from .minima import find_minima, refine, total
from .problem import Problem
from .profile import End, profile_ends
from .pure import PureFit
from .search import Minimum, Misfit, at_bounds, filled
from .standard_errors import Errors, estimate_errors, varied_isotherms

# In K. Over less, an error of 1 % in gᴱ moves A by more than a third of gᴱ itself.
TEMPERATURE_SPAN = 10.0
# Rows whose temperatures drift couple Siperstein's two steps weakly; twice round settles them.
HEAT_ROUNDS = 2


class NoFit(InputError):
    """A model cannot be fitted to these rows. `cause` says why in a few words."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause


def free_coordinates(problem: Problem, from_heats: bool = False) -> Mask:
    """What the loadings determine: all but B, unless they span temperatures."""
    spans = np.ptp(problem.group.objective.points.temperature) >= TEMPERATURE_SPAN
    return np.asarray(~problem.is_entropy | (spans and not from_heats))


def search(problem: Problem, free: Mask, spare_rows: int = 1) -> tuple[Misfit, list[Minimum]]:
    """The minima over the free coordinates, the lowest first."""
    group, label = problem.group, problem.candidate.label
    rows, needed = group.objective.points.distinct_states, int(free.sum()) + spare_rows
    if rows < needed:
        raise NoFit(
            f"too few points to fit the {label} model to {group.title}. Its {free.sum()} constants "
            f"need mixture rows at {needed} different states or more, and there are {rows}. Add "
            "rows, or choose a model with fewer constants (--excess anrtl has one, ideal none).",
            "too few rows",
        )
    misfit = problem.misfit.holding(np.zeros(len(free)), free)
    minima = find_minima(misfit, problem.start_ranges[free], group.objective.power)
    _require_converged(problem, free, misfit, minima[0] if minima else None)
    return misfit, minima


def fit_excess(problem: Problem, pure: Sequence[PureFit]) -> ExcessFit:
    """`pure` holds the isotherms of the group's gases."""
    heats = HeatStep.of(problem)
    free = free_coordinates(problem, from_heats=heats is not None)
    _, minima = search(problem, free)
    points = [filled(np.zeros(len(free)), free, minimum.point) for minimum in minima]
    if problem.group.objective.weighted:
        problem = replace(problem, group=problem.group.weighted_at(problem.mixture_at(points[0])))
    point, minimum, others = _polish(problem, free, points)
    if heats:
        for _ in range(HEAT_ROUNDS):
            point, minimum, _ = _polish(problem, free, [heats.fitted(point)])
        moved = [heats.fitted(place) for place, _ in others]
        point, minimum, others = _polish(problem, free, [point, *moved])

    misfit = problem.misfit.holding(point, free)
    objective = problem.group.objective
    errors = estimate_errors(objective, misfit, minimum, _pure_moves(problem, point, pure))
    ends = _ends(problem, free, point, minimum, errors)
    fit = ExcessFit.of(problem, point, free, errors, ends)
    beyond = [(place, other) for place, other in others if not fit.covers(place)]
    if beyond:
        place, other = beyond[0]
        as_good = other.cost - minimum.cost < errors.blur(minimum.jacobian)
        more = _ends(problem, free, place, other, errors) if as_good else {}
        ends = {index: [*found, *more.get(index, ())] for index, found in ends.items()}
        rival = Rival(place, objective.value(other.residuals), as_good)
        fit = replace(ExcessFit.of(problem, point, free, errors, ends), rival=rival)
    return heats.completed(fit, ends, errors.coverage, pure) if heats else fit


def _polish(
    problem: Problem, free: Mask, points: Sequence[Array]
) -> tuple[Array, Minimum, list[tuple[Array, Minimum]]]:
    """Descend from each point. The lowest minimum with its point, and then the others."""
    power = problem.group.objective.power
    found = []
    for point in points:
        misfit = problem.misfit.holding(point, free)
        if minimum := refine(misfit, point[free], power):
            found.append((filled(point, free, minimum.point), minimum))
    found.sort(key=lambda item: total(item[1].residuals, power))
    _require_converged(problem, free, misfit, found[0][1] if found else None)
    (point, lowest), *others = found
    return point, lowest, others


def _require_converged(
    problem: Problem, free: Mask, misfit: Misfit, minimum: Minimum | None
) -> None:
    cause = "it found no minimum at which every row has a solution"
    if minimum is not None:
        coordinates = [item for item, kept in zip(problem.coordinates, free, strict=True) if kept]
        # A model has a limit where a positive constant is zero or infinite, and may end there.
        runaway = [
            item.label
            for item, stuck in zip(
                coordinates, at_bounds(minimum.point, misfit.bounds), strict=True
            )
            if stuck and item.size is not None
        ]
        if not runaway:
            return
        cause = f"{runaway[0]} grows without limit"
    raise NoFit(
        f"the fit of the {problem.candidate.label} model to {problem.group.title} did not "
        f"converge: {cause}. Test the rows with `duhem check`, or try --excess auto.",
        "did not converge",
    )


def _pure_moves(problem: Problem, point: Array, pure: Sequence[PureFit]) -> Array:
    """The change of the residuals that each variation of an isotherm makes, as columns."""
    objective = problem.group.objective
    states = objective.solve(problem.mixture_at(point))
    here = objective.residuals(states)
    columns = [
        variation.scale * (objective.residuals(states, problem.mixture_at(point, varied)) - here)
        for variation, varied in varied_isotherms(pure).items()
    ]
    return np.nan_to_num(np.reshape(columns, (-1, len(here))).T)


def _ends(
    problem: Problem, free: Mask, point: Array, minimum: Minimum, errors: Errors
) -> dict[int, list[End]]:
    """The ends of each free coordinate's interval, as whole points."""
    found = profile_ends(problem.misfit.holding(point, free), minimum, errors)
    return {
        int(index): [replace(end, point=filled(point, free, end.point)) for end in ends]
        for index, ends in zip(np.flatnonzero(free), found, strict=True)
    }
