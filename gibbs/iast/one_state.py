"""FastIAS for a single state, in plain numbers: with arrays of one, NumPy's calls cost the most."""

import math
import operator
from collections.abc import Sequence

import numpy as np

from ..component import Component
from ..solution import Solution
from .fastias import CLOSURE, TOLERANCE

# A state that needs more than this is left to the general solvers.
MAX_STEPS = 20


def one_state(
    gases: Sequence[Component], fugacity: Sequence[float], temperature: float, start: float | None
) -> Solution | None:
    """The steps of `fastias`. None for anything unusual, such as an absent gas or an overflow."""
    try:
        ln_f = [math.log(f) for f in fugacity]
        if 0 < temperature < math.inf:
            return _iterate(gases, ln_f, temperature, _starts(gases, fugacity, temperature, start))
    except (ArithmeticError, ValueError):
        pass
    return None


def _starts(
    gases: Sequence[Component], fugacity: Sequence[float], temperature: float, psi: float | None
) -> list[float]:
    if psi is not None and 0 < psi < math.inf:
        return [float(gas.isotherm.rough_coordinate(np.asarray(psi))) for gas in gases]
    # In each isotherm's own fugacity, at its own temperature.
    own = [f * math.exp(-gas.offset(temperature)) for gas, f in zip(gases, fugacity, strict=True)]
    henry = [gas.isotherm.henry_constant or math.nan for gas in gases]
    pressure, linear = sum(own), sum(map(operator.mul, henry, own))
    return [math.log(min(pressure, linear / constant)) for constant in henry]


def _iterate(
    gases: Sequence[Component], ln_f: Sequence[float], temperature: float, u: list[float]
) -> Solution | None:
    curves = []
    for gas, given in zip(gases, ln_f, strict=True):
        curve, offset = gas.plain_curve(temperature)
        curves.append((curve, given - offset, 1 / gas.isotherm.initial_exponent))
    for count in range(1, MAX_STEPS + 1):
        total = weight = moment = miss = 0.0
        terms = []
        for i, (curve, given, least_span) in enumerate(curves):
            ln_standard, psi, loading, growth = curve(u[i])
            share, level, ratio = math.exp(given - ln_standard), math.log(psi), psi / loading
            total += share
            weight += share * ratio
            moment += share * ratio * level
            terms.append((share, level, ratio, psi / growth, least_span))
        rise = total * math.log(total) / weight
        ln_psi = moment / weight + math.copysign(math.log1p(abs(rise)), rise)
        for i, (_, level, _, span, least_span) in enumerate(terms):
            gap = ln_psi - level
            exponential = span if span < least_span else least_span
            u[i] += exponential * gap + (span - exponential) * math.expm1(gap)
            miss += abs(gap)
        if miss <= TOLERANCE and abs(total - 1) <= CLOSURE:
            x = [share * (1 - (ln_psi - level) * ratio) for share, level, ratio, _, _ in terms]
            return _solution(x, math.exp(moment / weight) * total / weight, math.exp(ln_psi), count)
    return None


def _solution(x: Sequence[float], total: float, psi: float, count: int) -> Solution:
    closure = sum(x)
    fractions = np.array([[share / closure for share in x]])
    return Solution(
        x=fractions,
        loading=fractions * total,
        psi=np.array([psi]),
        reason=np.zeros(1, dtype=np.intp),
        multiple=np.zeros(1, dtype=bool),
        coexistence=np.zeros(1, dtype=bool),
        proven=np.array([True]),
        unphysical=np.zeros(1, dtype=bool),
        iterations=np.array([count]),
    )
