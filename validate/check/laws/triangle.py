"""The triangle: ∫ Σ nᵢ d ln fᵢ round the three binary isobars of three gases is zero.

The pure isotherms cancel, so it tests the mixture rows alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ....eos.substances import identify
from ....report.finding import Estimate, Finding
from ... import criteria
from ...measurements.shapes import same_temperature
from ...significance import threshold
from ..comparisons import Comparison, conclude, percent
from ..evidence import Evidence


@dataclass(frozen=True)
class Closure:
    """One isobar's `integral` from the second gas to the first, and the larger ψ of its ends."""

    components: Sequence[str]
    temperature: float
    pressure: float
    integral: float
    uncertainty: float
    psi: float
    loading_unit: str


def closures(evidence: Evidence) -> list[Closure]:
    """Of every binary isobar that reports both loadings, with or without pure isotherms."""
    return [
        Closure(
            (isobar.fit.name(0), isobar.fit.name(1)),
            isobar.fit.group.temperature,
            isobar.pressure,
            isobar.integral,
            isobar.integral_uncertainty,
            max(float(isobar.ends.max()), abs(isobar.integral)),
            evidence.obs.data.loading_unit,
        )
        for isobar in evidence.isobars
    ]


def triangle(sides: Sequence[Closure]) -> Finding:
    """Applies to the isobars of all three pairs of three gases, at one temperature and pressure."""
    found = list(triangles(sides))
    otherwise = "It needs the three binary isobars of three gases, at one temperature and pressure."
    return conclude("triangle", [_comparison(three, len(found)) for three in found], otherwise)


def triangles(sides: Sequence[Closure]) -> Iterator[tuple[Closure, Closure, Closure]]:
    """Every three isobars that form a loop."""
    for first, second, third in combinations(sides, 3):
        pairs = {frozenset(_gases(side)) for side in (first, second, third)}
        if len(pairs) == len(frozenset.union(*pairs)) == 3 and all(
            same_temperature(side.temperature, first.temperature)
            and abs(np.log(side.pressure / first.pressure)) <= criteria.SAME_PRESSURE
            and side.loading_unit == first.loading_unit
            for side in (second, third)
        ):
            yield first, second, third


def _gases(side: Closure) -> list[str]:
    return [found.key if (found := identify(name)) else name for name in side.components]


def _comparison(sides: tuple[Closure, Closure, Closure], count: int) -> Comparison:
    a, b, c = sorted({gas for side in sides for gas in _gases(side)})
    forward = ([a, b], [b, c], [c, a])
    total = sum(side.integral * (1 if _gases(side) in forward else -1) for side in sides)
    psi = max(side.psi for side in sides)
    # What differences of P and T remain go into the uncertainty: dψ = n d ln f, and n < ψ.
    mismatch = np.ptp(np.log([side.pressure for side in sides]))
    mismatch += criteria.TYPICAL_HEAT * np.ptp(np.log([side.temperature for side in sides]))
    sigma = float(np.linalg.norm([*(side.uncertainty for side in sides), mismatch * psi]))
    limit = threshold(criteria.TRIANGLE_ALARMS, count)
    size = f"uncertainty {percent(sigma / psi)}"
    if abs(total) > limit * sigma:
        size = f"{abs(total) / sigma:.1f} σ"
    message = (
        f"Round the isobars {', '.join('/'.join(side.components) for side in sides)} at "
        f"{sides[0].pressure / 1e3:.4g} kPa and {sides[0].temperature:.4g} K, ψ differs from its "
        f"start by {percent(total / psi)} ({size})."
    )
    return Comparison(
        abs(total) / sigma,
        limit,
        message,
        sensitive=limit * sigma < criteria.USEFUL_SENSITIVITY * psi,
        estimate=Estimate("Sum of the three closures", total, sigma, sides[0].loading_unit),
        advice="One of the three isobars is biased, or of another sample. Check each on its own.",
    )
