"""The (P, y) plane of a pair of gases: its states, its azeotropes and its map."""

from dataclasses import dataclass, replace

import numpy as np

from ...numeric import Array
from ...report.figure import Axis, Figure, Series
from .survey import Points, Survey, product, solve_points
from .window import Window, binary

# The cells of a map; a range of one pressure or one composition has as many along its line.
PRESSURES, COMPOSITIONS, ALONG_LINE = 20, 49, 400
# False position gains two digits a step on a cell this small. A phase jump never gets there.
AZEOTROPE_STEPS, AZEOTROPE_TOLERANCE = 8, 1e-5
# ln(selectivity) this close to zero on both sides is two gases that are alike, not an azeotrope.
ALIKE = 1e-7
# A region of several roots is redrawn with this margin in ln(y₁/y₂), or more if it is wide.
MARGIN = 1.0
# A map that spans less than this in y, near a pure gas, is drawn against y₁/y₂ instead.
NARROW = 0.1


@dataclass(frozen=True, eq=False)
class Plane:
    pair: tuple[int, int]
    temperature: float
    cells: Points
    azeotropes: Points


def solve_plane(survey: Survey, pair: tuple[int, int], temperature: float) -> Plane:
    window = survey.window
    if len(window.gases) > 2:
        window = replace(window, corners=np.eye(window.count)[list(pair)])
    cells = _cells(survey, window, temperature)
    return Plane(pair, temperature, cells, _azeotropes(survey, pair, cells))


def close_up(survey: Survey, plane: Plane) -> Plane:
    """The part of the plane around its region of several roots, if it has one."""
    logit, several = _logit(plane.cells.y, plane.pair), plane.cells.states.multiple
    if not several.any():
        return plane
    margin = max(MARGIN, np.ptp(logit[several]) / 3)
    ends = np.array([logit[several].min() - margin, logit[several].max() + margin])
    ends = np.unique(np.clip(ends, logit.min(), logit.max()))
    corners = binary(ends) @ np.eye(survey.window.count)[list(plane.pair)]
    cells = _cells(survey, replace(survey.window, corners=corners), plane.temperature)
    marks = _logit(plane.azeotropes.y, plane.pair)
    inside = (marks >= ends[0]) & (marks <= ends[-1])
    return replace(plane, cells=cells, azeotropes=plane.azeotropes.take(inside))


def _cells(survey: Survey, window: Window, temperature: float) -> Points:
    is_isobar, is_sweep = len(window.pressures(2)) == 1, len(window.compositions(2)) == 1
    pressures = window.pressures(ALONG_LINE if is_sweep else PRESSURES)
    y = window.compositions(ALONG_LINE if is_isobar else COMPOSITIONS)
    return solve_points(survey.subject, *product(np.array([temperature]), pressures, y))


def _logit(fractions: Array, pair: tuple[int, int]) -> Array:
    return np.asarray(np.log(fractions[:, pair[0]]) - np.log(fractions[:, pair[1]]))


def _azeotropes(survey: Survey, pair: tuple[int, int], cells: Points) -> Points:
    """Where the selectivity passes through 1 between two neighbouring cells of an isobar."""
    logit = _logit(cells.y, pair)
    value = _logit(cells.states.x, pair) - logit
    crosses = (value[:-1] < 0) != (value[1:] < 0)
    left = np.flatnonzero(crosses & (np.abs(np.diff(value)) > ALIKE) & (np.diff(logit) > 0))
    left = left[cells.pressure[left] == cells.pressure[left + 1]]
    found = cells.take(left)
    old, new, old_value, new_value = logit[left], logit[left + 1], value[left], value[left + 1]
    for _ in range(AZEOTROPE_STEPS if len(left) else 0):
        trial = new - np.nan_to_num(new_value * (new - old) / (new_value - old_value))
        y = binary(trial) @ np.eye(survey.window.count)[list(pair)]
        fugacity = survey.subject.gas.fugacity(found.temperature, found.pressure, y)
        states = survey.subject.states(fugacity, found.temperature)
        found = replace(found, y=y, fugacity=fugacity, states=states)
        trial_value = _logit(states.x, pair) - trial
        passed = trial_value * new_value < 0
        old, old_value = np.where(passed, new, old), np.where(passed, new_value, old_value / 2)
        new, new_value = trial, trial_value
    return found.take(np.abs(new_value) < AZEOTROPE_TOLERANCE)


def plane_figure(survey: Survey, plane: Plane) -> Figure:
    cells, (first, second) = plane.cells, plane.pair
    names = survey.subject.components
    several, solved = cells.states.multiple, cells.states.solved
    rich = cells.states.x[:, first] > cells.states.x[:, second]
    regions = (
        ("one root", solved & ~several, -1),
        (f"several; the stable one is rich in {names[first]}", solved & several & rich, 0),
        (f"several; the stable one is rich in {names[second]}", solved & several & ~rich, 1),
        ("no solution", ~solved, 3),
    )
    share = cells.y[:, first]
    if np.ptp(share) < NARROW and np.ptp(_logit(cells.y, plane.pair)) > MARGIN:
        axis = Axis(f"y of {names[first]} over y of {names[second]}", log=True)
    else:
        axis = Axis(f"y of {names[first]}")

    def across(points: Points) -> Array:
        return np.exp(_logit(points.y, plane.pair)) if axis.log else points.y[:, first]

    series = [
        Series(label, across(cells)[rows], cells.pressure[rows], "cells", colour=colour)
        for label, rows, colour in regions
        if rows.any()
    ]
    if len(marks := plane.azeotropes):
        series.append(Series("azeotrope", across(marks), marks.pressure, colour=2))
    return Figure(
        f"Roots of isofugacity: {names[first]} + {names[second]}",
        axis,
        Axis("Pressure", "pressure", log=True),
        tuple(series),
        f"At {survey.subject.units.temperature.text(plane.temperature, 5)}. Where there are "
        "several roots a plain solver may return any of them. An azeotrope is no fault.",
    )
