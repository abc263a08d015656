"""Which rows belong together, and what shape they have. The shape decides what can be tested."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...numeric import Array, Index, Mask
from .. import criteria
from .observations import Observations

Shape = Literal["point", "isobar", "sweep", "path", "area"]

# More rows than this are fitted in parts: together they would test the basis, not the data.
MOST_ROWS = 500
GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True, eq=False)
class RowGroup:
    """Mixture rows of the same gases at one temperature. `isobars` hold positions in `rows`."""

    rows: Index
    gases: Index
    temperature: float
    shape: Shape
    isobars: tuple[Index, ...]
    description: str


def same_temperature(one: Array | float, other: Array | float) -> Mask:
    """Whether temperatures are close enough to belong to one isotherm."""
    return np.asarray(np.abs(one - other) <= criteria.SAME_TEMPERATURE * np.abs(other))


def by_temperature(temperatures: Array) -> list[Index]:
    """The positions of each isotherm among the temperatures, coldest first."""
    return clusters(np.log(temperatures), criteria.SAME_TEMPERATURE, criteria.TEMPERATURE_SPAN)


def isotherms(obs: Observations) -> list[tuple[float, Index]]:
    """The usable rows of each temperature. Desorption rows count only if there are no others."""
    usable = np.flatnonzero(obs.usable)
    found = []
    for members in by_temperature(obs.data.temperature[usable]):
        rows = usable[members]
        if not obs.data.desorption[rows].all():
            rows = rows[~obs.data.desorption[rows]]
        mixed = rows[obs.is_mixture[rows]]
        found.append((float(np.median(obs.data.temperature[mixed if len(mixed) else rows])), rows))
    return found


def groups(obs: Observations, temperature: float, rows: Index) -> list[RowGroup]:
    """The mixture rows among `rows`, by the gases that they hold."""
    reported = (np.isfinite(obs.loading) & obs.present).any(axis=1) | np.isfinite(obs.total)
    rows = without_copies(obs, rows[(obs.is_mixture & reported)[rows]])
    present = obs.present[rows]
    return [
        _group(obs, part, np.flatnonzero(gases), temperature)
        for gases in np.unique(present, axis=0)[::-1]
        for part in _parts(rows[(present == gases).all(axis=1)])
    ]


def without_copies(obs: Observations, rows: Index) -> Index:
    """A table that is printed twice was measured once."""
    values = np.column_stack([obs.fugacity[rows], obs.loading[rows], obs.total[rows]])
    return rows[np.sort(np.unique(np.nan_to_num(values), axis=0, return_index=True)[1])]


def _parts(rows: Index) -> list[Index]:
    """Each part samples all the rows. The golden ratio keeps in step with no grid."""
    shuffled = rows[np.argsort(np.arange(len(rows)) * GOLDEN_RATIO % 1)]
    return [np.sort(part) for part in np.array_split(shuffled, -(-len(rows) // MOST_ROWS))]


def clusters(values: Array, gap: float, span: float) -> list[Index]:
    """Positions of values that lie together: split at the widest gap until both limits hold."""
    pending, found = [np.argsort(values, kind="stable")] if len(values) else [], []
    while pending:
        members = pending.pop()
        gaps = np.diff(values[members])
        if gaps.sum() <= span and gaps.max(initial=0) <= gap:
            found.append(np.sort(members))
            continue
        wide = np.flatnonzero(gaps >= min(gap, 0.9 * gaps.max()))
        pending += reversed(np.split(members, wide + 1))
    return found


def _group(obs: Observations, rows: Index, gases: Index, temperature: float) -> RowGroup:
    ln_f, y = np.log(obs.fugacity[np.ix_(rows, gases)]), obs.y[np.ix_(rows, gases)]
    ln_p, ratios = np.log(obs.pressure[rows]), np.log(y[:, :-1] / y[:, -1:])
    isobars = tuple(
        members
        for members in clusters(ln_p, criteria.SAME_PRESSURE, criteria.PRESSURE_SPAN)
        if len(gases) == 2
        and len(members) >= criteria.ISOBAR_SHARE * len(rows)
        and len(np.unique((ratios[members] / criteria.SWEEP_SPAN).round()))
        >= criteria.ISOBAR_COMPOSITIONS
    )
    fixed_y = np.ptp(ratios, axis=0).max() <= criteria.SWEEP_SPAN
    views = (ln_f, np.column_stack([ln_p, ratios]), np.column_stack([ln_p, 8 * y]))
    shape: Shape
    if fixed_y and np.ptp(ln_p) <= criteria.PRESSURE_SPAN:
        shape, words = "point", "a single state"
    elif fixed_y:
        shape, words = "sweep", "a sweep at constant y"
    elif len(gases) == 2 and np.ptp(ln_p) <= criteria.PRESSURE_SPAN:
        shape, words = "isobar", "an isobar"
    elif (
        len(rows) < criteria.AREA_ROWS or min(_width(view) for view in views) < criteria.AREA_WIDTH
    ):
        shape, words = "path", "a single path"
    elif 2 * sum(map(len, isobars)) > len(rows):
        shape, words = "area", "a grid"
    elif (np.diff(obs.total[rows]) > 0).mean() > 0.75:
        shape, words = "area", "dosing paths or sweeps"
    else:
        shape, words = "area", "scattered rows"
    return RowGroup(rows, gases, temperature, shape, isobars, words)


def _width(points: Array) -> float:
    """The scatter about a polynomial along the points' longest direction."""
    centred = points - points.mean(axis=0)
    along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
    powers = np.vander(along / np.abs(along).max(), min(len(points) // 3, 3) + 1)
    residuals = centred - powers @ np.linalg.lstsq(powers, centred)[0]
    return float(np.sqrt((residuals**2).sum() / len(points)))
