"""From the several things that one check looked at to its one finding."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...numeric import Array, Index
from ...report.figure import Figure
from ...report.finding import Estimate, Finding, FindingVerdict
from ..potential.bias import Bias
from ..potential.mixture import MixtureFit
from ..potential.outliers import Outlier
from .evidence import Evidence

# A test that would miss an error of this share has not tested much: it is inconclusive.
USEFUL = 0.2
# A database pairs isotherms by the adsorbent's name and a rounded temperature, and states no
# uncertainty. Below this many σ a smooth fault of a record is reported as a doubt.
RECORD_LIMIT = 4.0
MAX_MESSAGES = 4
MAX_FIGURES = 6
END_ADVICE = "Measure two more rows beyond the outermost one, nearer to the pure gas."
BIAS_ADVICE = (
    "Check that the mixture and the pure isotherms come from the same sample, activation and "
    "units, and check the calibration of the gas analysis."
)


@dataclass(frozen=True)
class Signal:
    """One comparison, in standard deviations.

    It fires above `threshold`. One that is `excused` fires without failing, since something that
    was not stated may explain it. Silence counts as a pass only if it is `sensitive`.
    """

    deviations: float
    threshold: float
    message: str
    sensitive: bool = True
    rows: tuple[int, ...] = ()
    estimate: Estimate | None = None
    advice: str = ""
    excused: bool = False

    @property
    def fired(self) -> bool:
        return self.deviations > self.threshold


def conclude(
    check: str, signals: Iterable[Signal], otherwise: str, figures: Iterable[Figure] = ()
) -> Finding:
    """`otherwise` says why the check does not apply, if there are no signals."""
    ranked = sorted(signals, key=lambda signal: -signal.deviations / signal.threshold)
    if not ranked:
        return Finding(check, "not-applicable", otherwise)
    fired = [signal for signal in ranked if signal.fired]
    failed = [signal for signal in fired if not signal.excused]
    sensitive = [signal for signal in ranked if signal.sensitive]
    verdict: FindingVerdict = "pass" if sensitive and not fired else "inconclusive"
    shown = failed or fired or (sensitive or ranked)[:2]
    messages = list(dict.fromkeys(signal.message for signal in shown))
    if len(messages) > MAX_MESSAGES:
        messages[MAX_MESSAGES:] = [f"There are {len(messages) - MAX_MESSAGES} more of the kind."]
    return Finding(
        check,
        "fail" if failed else verdict,
        " ".join(messages),
        statistic=shown[0].deviations,
        threshold=shown[0].threshold,
        rows=tuple(sorted({int(row) for signal in failed or fired for row in signal.rows})),
        estimate=shown[0].estimate,
        advice=shown[0].advice if fired else "",
        figures=tuple(figures)[:MAX_FIGURES],
    )


def percent(share: float) -> str:
    """The size of a relative difference: "3.4 %", "25 %"."""
    size = 100 * abs(share)
    return f"{size:.1f} %" if size < 10.95 and round(size, 6) % 1 else f"{size:.0f} %"


def apart(share: float) -> str:
    """ "25 % above", "3.4 % below", or for gross differences "22.4 times"."""
    if not -0.9 < share < 2:
        return f"{1 + share:.3g} times"
    return f"{percent(share)} {'above' if share > 0 else 'below'}"


def sentence(text: str) -> str:
    """Capitalised, unless it starts with a file's name."""
    return text.capitalize()[0] + text[1:] if text.startswith("line ") else text


def outlier_signal(evidence: Evidence, outlier: Outlier, limit: float, standard: str) -> Signal:
    """`standard` is what the row was compared with."""
    data = evidence.obs.data
    reported = np.isfinite(evidence.obs.loading[outlier.row, outlier.gas])
    subject = data.components[outlier.gas] if reported else "total"
    message = (
        f"{sentence(data.where(outlier.row))}: the {subject} loading at "
        f"{data.units.pressure.text(data.pressure[outlier.row], 4)} is {apart(outlier.miss)} what "
        f"{standard} ({outlier.deviations:.1f} σ)."
    )
    rows: tuple[int, ...] = (outlier.row,)
    if outlier.rival is not None:
        message += f" The fault may instead lie in {data.where(outlier.rival)}."
        rows += (outlier.rival,)
    estimate = Estimate("Excess of the loading", 100 * outlier.miss, None, "%")
    advice = f"Check {data.where(outlier.row)} against the source, or measure it again."
    return Signal(outlier.deviations, limit, message, True, rows, estimate, advice)


def bias_signal(evidence: Evidence, bias: Bias, subject: str, standard: str) -> Signal:
    """ "`subject` is 10 % above `standard`"."""
    share, spread = float(np.expm1(bias.measure.value)), bias.measure.uncertainty
    limit, fit = evidence.bias_limit, bias.fit
    sensitive = limit * spread < USEFUL
    fired = bias.measure.deviations > limit
    error = abs(share) / bias.measure.deviations if fired else spread * (1 + share)
    size = f"{bias.measure.deviations:.1f} σ" if fired else f"uncertainty {percent(spread)}"
    message = f"{subject}{evidence.at(fit.group.temperature)} {apart(share)} {standard} ({size})."
    signal = Signal(
        bias.measure.deviations,
        limit,
        message,
        sensitive,
        rows=tuple(fit.group.rows[bias.members].tolist()) if bias.route != "potential" else (),
        estimate=Estimate(
            f"Bias of {'pure ' * bias.of_pure}{fit.name(bias.gas)}",
            100 * share,
            100 * error,
            "%",
        ),
    )
    return weighed(signal, fit)


def weighed(signal: Signal, fit: MixtureFit) -> Signal:
    """A signal of a smooth fault, with its advice, and excused if it has an innocent reading."""
    if not signal.fired:
        return signal
    if fit.special_sites:
        doubt, advice = "Sites that fill before the rows start could cause that.", END_ADVICE
    elif any(pure.ambiguous for pure in fit.pure):
        doubt = "But the pure isotherms disagree among themselves."
        advice = "Give only the pure isotherms of the sample on which the mixture was measured."
    elif fit.obs.data.is_record and fit.assumed and signal.deviations < RECORD_LIMIT:
        doubt = "That is too near the limit to fail a record that states no uncertainty."
        advice = "Take the uncertainty from the paper, and state it."
    else:
        return replace(signal, advice=BIAS_ADVICE)
    return replace(signal, message=f"{signal.message} {doubt}", advice=advice, excused=True)


def scale_signals(evidence: Evidence, area: bool) -> list[Signal]:
    """The best single factor that the potential asks for, on areas or on isobars."""
    signals = []
    for fit in evidence.fits:
        found = [bias for bias in evidence.biases if bias.fit is fit and bias.route == "potential"]
        if found and (fit.group.shape == "area") == area:
            bias = max(found, key=lambda bias: bias.measure.deviations)
            name = fit.name(bias.gas)
            subject = f"pure {name} loadings" if bias.of_pure else f"{name} mixture loadings"
            standard = "what all other measurements together imply"
            signals.append(bias_signal(evidence, bias, f"The {subject} lie", standard))
    return signals


def measured_x(evidence: Evidence, rows: Index, gases: Index) -> tuple[Array, Array]:
    """The adsorbed mole fractions of rows, and their standard uncertainty."""
    obs = evidence.obs
    total = np.where(obs.total[rows] > 0, obs.total[rows], np.nan)[:, None]
    x = obs.loading[np.ix_(rows, gases)] / total
    slopes = (np.eye(len(gases)) - x[..., None]) / total[..., None]
    variance = slopes @ obs.loading_covariance[np.ix_(rows, gases, gases)] @ slopes.swapaxes(1, 2)
    return x, np.sqrt(np.abs(np.diagonal(variance, axis1=1, axis2=2)))
