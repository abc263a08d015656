"""The measurements that would settle an inconclusive verdict."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...numeric import Array
from .. import criteria
from ..measurements.observations import Observations
from ..potential.bias import Bias
from ..potential.linear import LinearModel
from ..potential.mixture import MixtureFit
from ..potential.surface import split
from .evidence import Evidence
from .gases import GasVerdict, richer

# A measurement is worth asking for if it would remove this share of the uncertainty.
WORTHWHILE = 0.12
# It is imagined as pure points this far in ln f from the last one, with this relative error.
NEW_POINTS, NEW_POINT_ERROR = np.array([0.8, 2.0, 4.0]), 0.01
# New low-pressure points should lie where this share of the first point's ψ remains below them.
REMAINING_START = 0.2
# An extension is asked for up to the pressure needed, but no further than this factor.
LONGEST_EXTENSION = 100.0
# New rows near a pure end should have about this mole fraction of the gas in the adsorbed phase.
TARGET_FRACTION = 0.9
WIDE_SCATTER = 2.0


def measurements_needed(evidence: Evidence, gases: Sequence[GasVerdict]) -> tuple[str, ...]:
    """Most useful first."""
    obs = evidence.obs
    if not obs.is_mixture.any():
        if obs.usable.any():
            return ("Add mixture rows at the temperature of the pure isotherms.",)
        return ("Give each row a temperature, a pressure and a gas composition.",)
    advice = list(_missing(evidence))
    open_ = [one for one in gases if one.verdict == "inconclusive"]
    for one in open_:
        advice += _sharpen(one.bias) if one.bias else ()
    if open_ and not any(bias.by_law and bias.route == "potential" for bias in evidence.biases):
        advice += [_isobar(fit) for fit in evidence.fits if not fit.group.isobars][:1]
    if open_ and not advice:
        advice = [f"{_verb(evidence.obs)} more mixture rows, or report a smaller uncertainty."]
    return tuple(dict.fromkeys(advice))


def _verb(obs: Observations) -> str:
    return "Simulate" if obs.data.category == "simulated" else "Measure"


def _missing(evidence: Evidence) -> Iterator[str]:
    obs = evidence.obs
    units = obs.data.units
    for fit in evidence.fits:
        reported = fit.reported
        top = units.pressure.text(obs.pressure[fit.group.rows].max(), 2)
        for gas, pure in enumerate(fit.pure):
            if not pure.known or pure.moved:
                temperature = units.temperature.text(pure.temperature, 4)
                yield f"{_verb(fit.obs)} pure {fit.name(gas)} at {temperature}, up to {top}."
            if not reported[gas]:
                yield f"{_verb(fit.obs)} the loading of {fit.name(gas)} in the mixture too."
        if fit.assumed and fit.strict.targets.scale > WIDE_SCATTER:
            yield (
                f"The mixture rows scatter {fit.strict.targets.scale:.0f} times as much as their "
                "assumed uncertainty. Repeat some of them."
            )


def _culprits(bias: Bias, end: int, beyond: Array) -> list[int]:
    """The gases whose new pure points, `beyond` one `end` of the range, would sharpen a test."""
    fit = bias.fit
    prior = fit.allowing(bias.column)
    model = fit.relaxed.under(prior)
    present = model.covariance_root(fit.unit(bias.column) * prior)

    def new_points(gas: int) -> Array:
        curve, design = fit.surface.curves[gas], np.zeros((len(beyond), fit.surface.size))
        ln_f = np.log(curve.measured[end]) + beyond
        design[:, fit.surface.curve_columns(gas)] = curve.at(curve.basis, ln_f)
        return model.covariance_root(design * prior) / NEW_POINT_ERROR

    def helps(gases: list[int]) -> bool:
        design = np.vstack([new_points(gas) for gas in gases])
        after = LinearModel(design, np.zeros(len(design))).estimate(present)[1]
        return bool(after < (1 - WORTHWHILE) * np.linalg.norm(present))

    known = [gas for gas, pure in enumerate(fit.pure) if pure.known]
    return [gas for gas in known if helps([gas])] or (known if known and helps(known) else [])


def _sharpen(bias: Bias) -> Iterator[str]:
    fit = bias.fit
    text = fit.obs.data.units.pressure.text
    for gas in _culprits(bias, 0, -NEW_POINTS):
        curve = fit.pure[gas].curve
        likely = curve.realise()
        first = curve.at(likely.ln_psi, np.log(curve.measured[:1]))
        below = np.exp(likely.standard_state(first + np.log(REMAINING_START))[0][0])
        yield f"{_verb(fit.obs)} two pure {fit.name(gas)} points below {text(below, 1)}."
    for gas in _culprits(bias, 1, NEW_POINTS):
        curve = fit.pure[gas].curve
        needed = curve.realise().standard_state(split(fit.relaxed.states)[0])[0].max()
        reach = np.clip(np.exp(needed) / curve.measured[1], 2, LONGEST_EXTENSION)
        yield f"{_verb(fit.obs)} pure {fit.name(gas)} up to {text(reach * curve.measured[1], 1)}."
    if fit.x[:, bias.gas].max() < (criteria.NEAR_END + TARGET_FRACTION) / 2:
        pressure = text(np.median(fit.obs.pressure[fit.group.rows]), 2)
        where = richer(fit, bias.gas, TARGET_FRACTION)
        yield f"{_verb(fit.obs)} mixtures rich in {fit.name(bias.gas)}: {where}, at {pressure}."
    elif fit.assumed:
        yield "State the uncertainty of the loadings, if it is smaller than the assumed one."


def _isobar(fit: MixtureFit) -> str:
    pressure = fit.obs.data.units.pressure.text(np.median(fit.obs.pressure[fit.group.rows]), 2)
    return (
        f"{_verb(fit.obs)} an isobar at about {pressure}, from almost pure {fit.name(0)} to almost "
        f"pure {fit.name(1)}: on {fit.group.description} only the major gas is tested."
    )
