"""End points: a gas's loading must approach that of the pure gas as the others vanish."""

import numpy as np

from ....report.figure import Axis, Figure, Series
from ....report.finding import Finding
from ...potential.bias import Bias
from ..comparisons import bias_comparison, conclude, measured_x
from ..evidence import Evidence


def end_point(evidence: Evidence) -> Finding:
    """Applies to a gas with a pure isotherm, and with mixture rows in which it dominates."""
    found = [bias for bias in evidence.biases if bias.route == "end-point"]
    comparisons = [
        bias_comparison(
            evidence,
            bias,
            f"Toward pure {bias.fit.name(bias.gas)}{evidence.at(bias.fit.group.temperature)}, "
            "its mixture loading ends",
            "the pure isotherm",
        )
        for bias in found
    ]
    otherwise = "It needs a gas's pure isotherm, and mixture rows in which that gas dominates."
    return conclude(
        "end-point", comparisons, otherwise, [_figure(evidence, bias) for bias in found]
    )


def _figure(evidence: Evidence, bias: Bias) -> Figure:
    obs, fit = evidence.obs, bias.fit
    rows, gas, name = fit.group.rows, fit.group.gases[bias.gas], fit.name(bias.gas)
    curve = fit.pure[bias.gas].curve
    alone = np.log(obs.fugacity[rows, gas] / obs.y[rows, gas])
    pure = np.exp(curve.at(curve.mean, alone))
    x = measured_x(evidence, rows, fit.group.gases)[0][:, bias.gas]
    x = np.where(np.isfinite(x), x, fit.x[:, bias.gas])
    ratio, error = obs.loading[rows, gas] / pure, obs.loading_uncertainty[rows, gas] / pure
    limit = np.exp([bias.discrepancy.value])
    return Figure(
        f"The approach to pure {name}{evidence.at(fit.group.temperature)}",
        Axis(f"x of {name}"),
        Axis("Loading / pure loading at the same P"),
        (
            Series("Required", np.array([0.0, 1.0]), np.ones(2), "dashed", colour=-1),
            Series("Measured", x, ratio, error=error),
            Series(
                "Limit",
                np.ones(1),
                limit,
                error=limit * min(bias.discrepancy.uncertainty, 1),
                colour=1,
            ),
        ),
        "The measured points must head for 1 at x = 1.",
    )
