"""Spurious solutions: where isofugacity has several roots, and how wrong a plain solver could be.

Only the root on the common tangent plane is stable (Santori, Luberti and Brandani, 2015). Near a
critical point the band of several roots is thinner than any grid in y, so it is also sought from
the other side: every adsorbed phase that is not convex is a spurious root for some gas.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...equilibrium.picture import tangent_figures
from ...equilibrium.text import roots_table
from ...gibbs.mixture import Mixture
from ...gibbs.solution import Root
from ...gibbs.specifications import from_composition, gas_state
from ...gibbs.stable import roots_of_states
from ...numeric import Array, Index
from ...report.figure import Figure, Table
from ...report.finding import Estimate, Finding
from .outcome import Outcome
from .plane import Plane, close_up, plane_figure, solve_plane
from .survey import Points, State, Survey, fractions, product, solve_points
from .window import all_compositions

CHECK = "multiple-roots"
ADVICE = (
    "Use a solver that tests stability, as `duhem solve` does. Unless the adsorbed phase is known "
    "to demix, also refit: positive deviations this strong are rare."
)
# All the pairs of three gases; of more, the non-ideal pairs go first.
MOST_PLANES = 3
# Adsorbed compositions and pressures that are probed for convexity.
PROBE_COMPOSITIONS, PROBE_PRESSURES = 301, 8
# Listing every root is slow, so it is done for an even sample of the states.
MOST_PROBES, MOST_LISTED = 100, 40


@dataclass(frozen=True, eq=False)
class Case:
    """A state with several roots. The first is the one that `duhem solve` returns."""

    state: State
    fugacity: Array
    temperature: float
    roots: tuple[Root, ...]

    @property
    def furthest(self) -> Root:
        return max(self.roots[1:], key=self.distance)

    def distance(self, root: Root) -> float:
        """The largest error in a gas's loading, as a share of the stable total."""
        stable = self.roots[0].loading
        return float(np.abs(root.loading - stable).max() / abs(stable.sum()))


def multiple_roots(survey: Survey) -> Outcome:
    model, mixture, window = survey.subject.model, survey.subject.mixture, survey.window
    if model is None or mixture is None:
        return Outcome(Finding(CHECK, "not-applicable", "The rule gives one answer by itself."))
    if not survey.pairs:
        return Outcome(Finding(CHECK, "not-applicable", "It needs two gases."))
    on_edges = window.corners is None or len(window.gases) == 2
    pairs = survey.pairs[:MOST_PLANES] if on_edges else []
    planes = [solve_plane(survey, pair, t) for pair in pairs for t in window.temperatures()]
    points = Points.join([survey.grid, *(plane.cells for plane in planes)])
    if not mixture.ideal:
        points = Points.join([points, _probes(survey, mixture)])

    several = points.take(points.states.multiple)
    cases = _cases(mixture, several)
    azeotropes = [p.azeotropes.state(row) for p in planes for row in range(len(p.azeotropes))]
    results = {
        "multiple_roots": [c.state | {"roots": [vars(root) for root in c.roots]} for c in cases],
        "azeotropes": azeotropes,
    }
    tables: tuple[Table, ...]
    if not cases:
        finding, tables = _unique(points), ()
    else:
        worst = max(cases, key=lambda case: case.distance(case.furthest))
        pictures = tangent_figures(model, worst.fugacity, worst.temperature, worst.roots)
        finding = replace(_failure(survey, several, worst), figures=pictures)
        tables = (roots_table(model, worst.roots, f"The roots at {survey.describe(worst.state)}"),)
    message = finding.message + _azeotrope_text(survey, azeotropes)
    figures = (*_maps(survey, planes), *finding.figures)
    return Outcome(replace(finding, message=message, figures=figures), results, tables)


def _probes(survey: Survey, mixture: Mixture) -> Points:
    """The gases, within the range, that hold an adsorbed phase which is not convex."""
    window, gas = survey.window, survey.subject.gas
    shares = (
        all_compositions(len(window.gases), PROBE_COMPOSITIONS) @ np.eye(window.count)[window.gases]
    )
    temperature, pressure, x = product(
        window.temperatures(), window.pressures(PROBE_PRESSURES), shares
    )
    held = from_composition(mixture, pressure, x, temperature, gas.ln_phi)
    matrix = np.moveaxis(mixture.excess.stability_matrix(x, held.psi, temperature), -1, 0)
    lowest = np.linalg.eigvals(np.nan_to_num(matrix, posinf=0.0, neginf=0.0)).real.min(axis=1)
    concave = np.flatnonzero(lowest < 0)
    temperature, pressure = temperature[concave], pressure[concave]
    _, y = gas_state(held.fugacity[concave], temperature, gas.ln_phi)
    inside = np.flatnonzero(window.holds(pressure, y))
    rows = inside[_sample(len(inside), MOST_PROBES)]
    return solve_points(survey.subject, temperature[rows], pressure[rows], y[rows])


def _sample(count: int, most: int) -> Index:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def _cases(mixture: Mixture, several: Points) -> list[Case]:
    if not len(several):
        return []
    conditions = np.column_stack([several.temperature, several.pressure, several.y])
    _, distinct = np.unique(conditions, axis=0, return_index=True)
    listed = several.take(distinct[_sample(len(distinct), MOST_LISTED)])
    found = roots_of_states(mixture, listed.fugacity, listed.temperature)
    return [
        Case(listed.state(row), listed.fugacity[row], listed.temperature[row], roots)
        for row, roots in enumerate(found)
        if len(roots) > 1
    ]


def _unique(points: Points) -> Finding:
    solved = points.take(points.states.solved)
    if not len(solved):
        return Finding(CHECK, "not-applicable", "No state was solved.")
    if solved.states.multiple.any():
        message = "The solver met other roots, but the search that lists them did not."
        return Finding(
            CHECK, "inconclusive", message, state=solved.state(solved.states.multiple.argmax())
        )
    how = "convexity proves it" if solved.states.proven.all() else "a search found no other"
    message = f"Isofugacity has one root at each of {len(solved)} states: {how}."
    return Finding(CHECK, "pass", message, 1, 1, state=solved.state(solved.states.psi.argmax()))


def _failure(survey: Survey, several: Points, worst: Case) -> Finding:
    subject, units = survey.subject, survey.subject.units
    stable, wrong = worst.roots[0], worst.furthest
    pressures = dict.fromkeys(units.pressure.text(f(several.pressure)) for f in (np.min, np.max))
    gas = int(np.ptp(several.y, axis=0).round(6).argmax())
    shares = dict.fromkeys(f"{f(several.y[:, gas]):.4g}" for f in (np.min, np.max))

    def text(root: Root) -> str:
        return f"x = {fractions(root.x)} and n = {units.loading.text(root.loading.sum())}"

    message = (
        f"The model has several solutions, of which only one is stable, in a region that spans "
        f"{' to '.join(pressures)} and y({subject.components[gas]}) = {' to '.join(shares)}. "
        f"At {survey.describe(worst.state)} "
        f"the {stable.kind} state has {text(stable)}, but a plain solver could return the "
        f"{wrong.kind} root, with {text(wrong)}."
    )
    error = Estimate(
        "largest error in a loading, of the total", 100 * worst.distance(wrong), unit="%"
    )
    return Finding(
        CHECK,
        "fail",
        message,
        statistic=len(worst.roots),
        threshold=1,
        estimate=error,
        advice=ADVICE,
        state=worst.state,
    )


def _azeotrope_text(survey: Survey, azeotropes: list[State]) -> str:
    if not azeotropes:
        return ""
    return (
        f" There is an azeotrope, which is no fault, such as at {survey.describe(azeotropes[-1])}."
    )


def _maps(survey: Survey, planes: list[Plane]) -> list[Figure]:
    """For each pair, the temperature with the most to show; of many gases, only pairs with any."""

    def interest(plane: Plane) -> tuple[int, int]:
        return int(plane.cells.states.multiple.sum()), len(plane.azeotropes)

    best = {plane.pair: plane for plane in sorted(planes, key=interest)}
    shown = [p for p in best.values() if len(p.cells) and (len(best) == 1 or any(interest(p)))]
    return [plane_figure(survey, close_up(survey, plane)) for plane in shown]
