"""Compositions that cover the simplex, closer together towards its edges."""

import itertools
import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..numeric import Array, Index
from .batch import normalised

# Added to each count, so that the outermost points lie near an edge and not on it.
EDGE = 0.35
# Amounts are this power of the counts: even steps in √x are even steps in the entropy of mixing.
POWER = 2
# ln x of the minor gases at a corner. From here Newton's method goes on to any smaller trace.
CORNER = -12.0


@dataclass(frozen=True)
class Lattice:
    """`ln_x` and `x` are (C, S). `neighbours` is (K, S); a point stands in for one it lacks.

    `rim` is ln x of the outermost points, moved out until their minor gases are traces.
    """

    ln_x: Array
    x: Array
    neighbours: Index
    rim: Array


@cache
def lattice(gases: int, most_points: int) -> Lattice:
    """The finest lattice within a number of points, but with at least the pairs' midpoints."""
    divisions = 2
    while math.comb(divisions + gases, gases - 1) <= most_points:
        divisions += 1
    draws = itertools.combinations_with_replacement(range(gases), divisions)
    counts = [tuple(draw.count(gas) for gas in range(gases)) for draw in draws]
    place = {count: position for position, count in enumerate(counts)}

    def neighbour(count: tuple[int, ...], giver: int, taker: int) -> int:
        moved = tuple(n - (gas == giver) + (gas == taker) for gas, n in enumerate(count))
        return place.get(moved, place[count])

    moves = itertools.permutations(range(gases), 2)
    neighbours = np.array([[neighbour(count, *move) for count in counts] for move in moves])
    table = np.ascontiguousarray(np.transpose(counts))
    ln_x, x = normalised(POWER * np.log(table + EDGE))
    rim = np.where(table == 0, CORNER, ln_x)[:, (table == 0).any(axis=0)]
    return Lattice(ln_x, x, neighbours, normalised(rim)[0])


def corners(gases: int) -> Array:
    """ln x of each gas when nearly pure, (C, C)."""
    return normalised(CORNER * (1 - np.eye(gases)))[0]
