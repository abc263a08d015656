"""Which rows belong together, and what shape they have. The shape decides what can be tested."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...numeric import Array, Index
from .observations import Observations

Shape = Literal["point", "isobar", "sweep", "path", "area"]

# Rows share an isotherm if no gap between their ln T, nor the whole range, is wider than this:
# 3 K and 8 K at room temperature. The drift within is corrected with the heat of adsorption.
TEMPERATURE_GAP, TEMPERATURE_SPAN = 0.0102, 0.027
# The same for the ln P of an isobar, and for the ln(yᵢ/yⱼ) of a sweep.
PRESSURE_GAP, PRESSURE_SPAN = 0.04, 0.1
SWEEP_SPAN = 0.25
# An isobar has this many compositions, and this share of the rows: fewer meet by accident.
ISOBAR_COMPOSITIONS, ISOBAR_SHARE = 3, 0.12
# Rows cover an area if they lie off every smooth curve by this much in ln f, on average.
AREA_WIDTH = 0.12
AREA_ROWS = 6
# More rows than this are fitted in parts: together they would test the basis, not the data.
MOST_ROWS = 500
GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True, eq=False)
class Group:
    """Mixture rows of the same gases at one temperature. `isobars` hold positions in `rows`."""

    rows: Index
    gases: Index
    temperature: float
    shape: Shape
    isobars: tuple[Index, ...]
    description: str


def isotherms(obs: Observations) -> list[tuple[float, Index]]:
    """The usable rows of each temperature. Desorption rows count only if there are no others."""
    usable = np.flatnonzero(obs.usable)
    found = []
    for members in clusters(
        np.log(obs.data.temperature[usable]), TEMPERATURE_GAP, TEMPERATURE_SPAN
    ):
        rows = usable[members]
        if not obs.data.desorption[rows].all():
            rows = rows[~obs.data.desorption[rows]]
        mixed = rows[obs.is_mixture[rows]]
        found.append((float(np.median(obs.data.temperature[mixed if len(mixed) else rows])), rows))
    return found


def groups(obs: Observations, temperature: float, rows: Index) -> list[Group]:
    """The mixture rows among `rows`, by the gases that they hold."""
    reported = (np.isfinite(obs.loading) & obs.present).any(axis=1) | np.isfinite(obs.total)
    rows = rows[(obs.is_mixture & reported)[rows]]
    present = obs.present[rows]
    return [
        _group(obs, part, np.flatnonzero(gases), temperature)
        for gases in np.unique(present, axis=0)[::-1]
        for part in _parts(rows[(present == gases).all(axis=1)])
    ]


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


def _group(obs: Observations, rows: Index, gases: Index, temperature: float) -> Group:
    ln_f, y = np.log(obs.fugacity[np.ix_(rows, gases)]), obs.y[np.ix_(rows, gases)]
    ln_p, ratios = np.log(obs.pressure[rows]), np.log(y[:, :-1] / y[:, -1:])
    isobars = tuple(
        members
        for members in clusters(ln_p, PRESSURE_GAP, PRESSURE_SPAN)
        if len(gases) == 2
        and len(members) >= ISOBAR_SHARE * len(rows)
        and len(np.unique((ratios[members] / SWEEP_SPAN).round())) >= ISOBAR_COMPOSITIONS
    )
    fixed_y = np.ptp(ratios, axis=0).max() <= SWEEP_SPAN
    views = (ln_f, np.column_stack([ln_p, ratios]), np.column_stack([ln_p, 8 * y]))
    shape: Shape
    if fixed_y and np.ptp(ln_p) <= PRESSURE_SPAN:
        shape, words = "point", "a single state"
    elif fixed_y:
        shape, words = "sweep", "a sweep at constant y"
    elif len(gases) == 2 and np.ptp(ln_p) <= PRESSURE_SPAN:
        shape, words = "isobar", "an isobar"
    elif len(rows) < AREA_ROWS or min(_width(view) for view in views) < AREA_WIDTH:
        shape, words = "path", "a single path"
    elif 2 * sum(map(len, isobars)) > len(rows):
        shape, words = "area", "a grid"
    elif (np.diff(obs.total[rows]) > 0).mean() > 0.75:
        shape, words = "area", "dosing paths or sweeps"
    else:
        shape, words = "area", "scattered rows"
    return Group(rows, gases, temperature, shape, isobars, words)


def _width(points: Array) -> float:
    """The scatter about a polynomial along the points' longest direction."""
    centred = points - points.mean(axis=0)
    along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
    powers = np.vander(along / np.abs(along).max(), min(len(points) // 3, 3) + 1)
    misses = centred - powers @ np.linalg.lstsq(powers, centred)[0]
    return float(np.sqrt((misses**2).sum() / len(points)))
