"""Stability: ψ is convex in ln f, so loadings rise with the fugacities taken together."""

from ..evidence import Evidence
from ..report.figure import Axis, Figure, Series
from ..report.finding import Finding
from ..report.phrases import places
from ..shapes import Group
from ..significance import STABILITY_ALARMS
from .convexity import Cycle, may_be_excess, worst_cycle
from .signals import Signal, conclude, sentence

EXCESS_ADVICE = (
    "If these are excess loadings, state '# basis: excess' and '# pore volume: … cm3/g'."
)


def stability(evidence: Evidence) -> Finding:
    """Applies to two or more mixture rows at one temperature that report every loading."""
    obs, groups = evidence.obs, evidence.groups
    cycles = [
        (group, cycle)
        for group in groups
        if (cycle := worst_cycle(obs, group.rows, group.gases, STABILITY_ALARMS / len(groups)))
    ]
    return conclude(
        "stability",
        [_signal(evidence, group, cycle) for group, cycle in cycles],
        "It needs two mixture rows at one temperature, each with the loading of every gas.",
        [_figure(evidence, group, cycle) for group, cycle in cycles if cycle.weight > 1],
    )


def _signal(evidence: Evidence, group: Group, cycle: Cycle) -> Signal:
    if cycle.weight <= 1:
        message = "Between any rows, the loadings rise with the fugacities."
        return Signal(cycle.deviations, cycle.threshold, message)
    excused = may_be_excess(evidence.obs, cycle, group.gases)
    message = (
        f"{sentence(places(evidence.obs.data, cycle.rows))}: the loadings fall where the "
        f"fugacities rise ({cycle.deviations:.1f} σ), which no stable adsorbed phase does."
    )
    if excused:
        message += " Excess loadings can, so the basis may be the cause."
    advice = EXCESS_ADVICE if excused else "Check these rows, and which column is which gas."
    return Signal(
        cycle.deviations, cycle.threshold, message, True, cycle.rows, None, advice, excused
    )


def _figure(evidence: Evidence, group: Group, cycle: Cycle) -> Figure:
    obs, series = evidence.obs, []
    for gas in group.gases:
        fugacity, loading = obs.fugacity[:, gas], obs.loading[:, gas]
        error, flagged = obs.loading_uncertainty[group.rows, gas], list(cycle.rows)
        name = obs.data.components[gas]
        series += [
            Series(name, fugacity[group.rows], loading[group.rows], error=error, colour=int(gas)),
            Series("", fugacity[flagged], loading[flagged], "flagged"),
        ]
    return Figure(
        f"Each loading against its own fugacity{evidence.at(group.temperature)}",
        Axis("Fugacity", "pressure", log=True),
        Axis("Loading", "loading"),
        tuple(series),
        "The ringed rows cannot both be stable states.",
    )
