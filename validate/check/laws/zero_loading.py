"""Zero loading: in Henry's region every gas adsorbs as if it were alone, nᵢ = Hᵢ fᵢ."""

import numpy as np

from ....report.figure import Axis, Figure, Series
from ....report.finding import Finding
from ...potential.mixture import MixtureFit
from ..comparisons import bias_comparison, conclude
from ..evidence import Evidence


def zero_loading(evidence: Evidence) -> Finding:
    """Applies to mixture rows at low coverage, with the pure isotherms of their gases."""
    found = [bias for bias in evidence.biases if bias.route == "zero-loading"]
    comparisons = [
        bias_comparison(
            evidence,
            bias,
            f"Toward zero loading{evidence.at(bias.fit.group.temperature)}, "
            f"{bias.fit.name(bias.gas)} in the mixture ends",
            "Henry's law of the pure gas",
        )
        for bias in found
    ]
    otherwise = "It needs the pure isotherms, and mixture rows at which those are still straight."
    fits = dict.fromkeys(bias.fit for bias in found)
    return conclude(
        "zero-loading", comparisons, otherwise, [_figure(evidence, fit) for fit in fits]
    )


def _figure(evidence: Evidence, fit: MixtureFit) -> Figure:
    obs, rows, targets = evidence.obs, fit.group.rows, fit.strict.targets
    ideal = fit.ideal_loadings(targets.ln_f, targets.drift)
    total = ideal.sum(axis=1)
    series = [
        Series(
            fit.name(i),
            total,
            obs.loading[rows, gas] / ideal[:, i],
            error=obs.loading_uncertainty[rows, gas] / ideal[:, i],
            colour=int(gas),
        )
        for i, gas in enumerate(fit.group.gases)
    ]
    level = Series("Required at zero", np.array([0, total.max()]), np.ones(2), "dashed", colour=-1)
    return Figure(
        f"The approach to zero loading{evidence.at(fit.group.temperature)}",
        Axis("Total loading by IAST", "loading"),
        Axis("Measured loading / IAST"),
        (level, *series),
        "IAST is exact at zero loading, so every gas must head for 1 there.",
    )
