"""Which rows are desorption: by a column of such words, or by the order in which they were run."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...numeric import Array, Index, Mask
from ..thresholds import RUN_DRIFT, SHORTEST_BRANCH, SHORTEST_RISE, TURN_NEAR_TOP, TURNS_IN_A_RUN
from ..units import plain
from .numbers import MISSING

_AFTER = r"(?:[ _-]?(?:data|branch|isotherm|points|curve|run|cycle|step)?[ _-]?\d*)[.:]?"
_WORDS = {
    "adsorption": re.compile(
        rf"(?:ads(?:orp|orption|orb|orbing)?|sorption){_AFTER}|吸[着附](?:データ)?"
    ),
    "desorption": re.compile(rf"des(?:orp|orption|orb|orbing)?{_AFTER}|脱[着附](?:データ)?"),
}
# These mean a branch only as a pair.
_PAIRS = [("a", "d"), ("up", "down"), ("increasing", "decreasing"), ("ascending", "descending")]
_PAIRS += [("forward", "reverse"), ("forward", "backward"), ("loading", "unloading")]
# A column with more different words than this holds remarks.
MOST_WORDS = 40


def branch_named(text: str) -> str:
    """The branch that a cell or the title of a section names, or ""."""
    word = plain(text).lower().strip("#-=*[] ")
    return next((branch for branch, words in _WORDS.items() if words.fullmatch(word)), "")


def branches(cells: Sequence[str]) -> list[str] | None:
    """The branch of each row, if a column holds such words and no others.

    A word that stands only at the start of each branch holds until the next.
    """
    if len(distinct := set(cells)) > MOST_WORDS:
        return None
    words = {cell: plain(cell).lower() for cell in distinct if cell.lower() not in MISSING}
    pairs = (dict(zip(pair, _WORDS, strict=True)) for pair in _PAIRS)
    paired = next((pair for pair in pairs if pair.keys() == set(words.values())), {})
    names = {cell: paired.get(word) or branch_named(word) for cell, word in words.items()}
    if not names or not all(names.values()):
        return None
    found = [names.get(cell, "") for cell in cells]
    if not any(one and one == other for one, other in pairwise(found)):
        for row in range(1, len(found)):
            found[row] = found[row] or found[row - 1]
    return [name or "adsorption" for name in found]


def on_the_way_down(
    series: Index, temperature: Array, y: Array, pressure: Array, loading: Array
) -> Mask:
    """The rows in which the pressure of a run falls again after it has risen.

    A run is consecutive rows of one series, temperature and composition.
    """
    changes = (np.diff(series) != 0) | (np.abs(np.diff(temperature)) > RUN_DRIFT)
    changes |= (np.diff(y, axis=0) != 0).any(axis=1)
    falling = np.zeros(len(pressure), dtype=bool)
    for rows in np.split(np.arange(len(pressure)), np.flatnonzero(changes) + 1):
        if len(rows) > SHORTEST_RISE + SHORTEST_BRANCH:
            rows = rows[np.isfinite(pressure[rows])]
            falling[rows] = _falling(pressure[rows], np.nansum(loading[rows], axis=1))
    return falling


def _falling(pressure: Array, loading: Array) -> Mask:
    """A single step against the trend changes nothing: it is a repeat, a slip or a new run.

    Nor do steps in which the loading goes on rising, as in the scatter at the top of a steep run.
    """
    falling = np.zeros(len(pressure), dtype=bool)
    steps = np.flatnonzero(np.diff(pressure))
    down = pressure[steps + 1] < pressure[steps]
    stretches = np.split(steps, np.flatnonzero(np.diff(down)) + 1)
    if len(stretches) - 1 > max(1, TURNS_IN_A_RUN * len(steps)):
        return falling
    has_risen, top, highest = False, 0, pressure.max()
    for stretch in (each for each in stretches if len(each) >= SHORTEST_BRANCH):
        start = stretch[0]
        if pressure[start + 1] > pressure[start]:
            is_dip = start - top <= SHORTEST_BRANCH  # a new run whose first rows are out of order
            falling[(top if is_dip else start) + 1 :] = False
            has_risen |= len(stretch) >= SHORTEST_RISE
        elif has_risen and not falling[start] and pressure[start] >= TURN_NEAR_TOP * highest:
            releases = (loading[stretch + 1] <= loading[stretch]).sum()
            if releases >= SHORTEST_BRANCH:
                top, falling[start + 1 :] = start, True
    return falling
