"""After a failure: which of the usual causes, once undone on a copy, leaves consistent data?

A diagnosis never changes a verdict.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.units import parse_unit
from ...eos.substances import identify
from ...errors import InputError
from ...numeric import Array, Index, Mask
from ...report.finding import Finding
from ...report.phrases import places
from .. import criteria
from ..measurements.observations import observe
from ..potential.bias import Bias
from ..potential.surface import ideal_loadings
from .comparisons import apart
from .evidence import Evidence, gather, unfitted
from .laws.registry import run_checks

# Factors between units that are taken for one another.
LOADING_FACTORS = {22.414: "cm³ STP and mmol", 1000.0: "mmol and mol", 10.0: "wt % and mg/g"}
PRESSURE_FACTORS = {
    1000.0: "Pa and kPa, kPa and MPa, or mbar and bar",
    100.0: "kPa and bar",
    10.0: "bar and MPa, or mbar and kPa",
    7.5006: "torr and kPa",
    750.06: "torr and bar",
    14.504: "psi and bar",
    6.8948: "psi and kPa",
    1e5: "Pa and bar",
}
# A fitted factor is taken for a unit's if their logarithms are this close.
SAME_FACTOR = 0.15
# Trial pore volumes, in m³/kg. They are tried if the largest holds this share of some loading.
PORE_VOLUMES, NOTICEABLE = (0.3e-3, 0.6e-3, 1.2e-3), 0.05
# A temperature in °C or °F is seldom a larger number than this.
HIGHEST_MISREAD = 250.0
SWAPS = (
    (("loading", "x"), "loadings"),
    (("y",), "gas fractions"),
    (("loading", "x", "y"), "names"),
)
# A gross change is worth a fit if it cuts the mean |ln(n/n by IAST)| to this share, and below this.
NEARER, NEAR_IDEAL, GROSS_DEVIATION = 0.7, 0.8, 10.0
# Undoing a cause must not work by leaving the rows so scattered that no test can fire.
MOST_SCATTER = 1.6
# A cause is named beside the best one if its chi-square is within this of the best's.
AS_GOOD = 6.0
MOST_CAUSES = 3
# The chi-square charged for a row that is still impossible, or in which the gas would condense.
UNUSABLE_ROW = 100.0
# These are so unlikely to fit by chance that the search ends with them.
DECISIVE = ("bad-row", "swapped", "unit", "temperature-unit")


@dataclass(frozen=True, eq=False)
class Cause:
    """`data` is the data set with the cause undone. `story` completes "It may be that …"."""

    name: str
    story: str
    data: Dataset


def bad_rows(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    data = evidence.obs.data
    named = evidence.outlying_rows
    named |= {row for f in failed if f.check in ("arithmetic", "plausibility") for row in f.rows}
    pairs = [f.rows for f in failed if f.check in ("stability", "pure-isotherm")]
    for rows in [named] if named else [{row} for pair in pairs if len(pair) == 2 for row in pair]:
        kept = ~np.isin(np.arange(len(data)), list(rows))
        left = np.bincount(data.series, weights=kept)[data.series]
        size = np.bincount(data.series)[data.series]
        if (
            left >= np.minimum((1 - criteria.MOST_WRONG_SHARE) * size, np.maximum(size - 1, 2))
        ).all():
            story = f"only {places(data, rows)} {'is' if len(rows) == 1 else 'are'} wrong"
            yield Cause("bad-row", story, data.take(kept))


def temperature_scales(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    data = evidence.obs.data
    low = data.temperature < HIGHEST_MISREAD
    if low.any() and {finding.check for finding in failed} & {"plausibility", "heats"}:
        for scale in ("°C", "°F"):
            unit = parse_unit(scale, "temperature")
            kelvin = data.temperature * unit.factor + unit.offset
            changed = replace(data, temperature=np.where(low, kelvin, data.temperature))
            yield Cause("temperature-unit", f"temperatures in {scale} were taken for K", changed)


def swapped_gases(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    obs, mixed = evidence.obs, evidence.obs.is_mixture[:, None]
    data = replace(obs.data, selectivity=np.full(len(obs.data), np.nan))
    unstable = any(finding.check == "stability" for finding in failed)
    for i, j in combinations(np.flatnonzero((obs.present & mixed).any(axis=0)), 2):
        order = np.arange(len(data.components))
        order[[i, j]] = j, i

        def swap(values: Array, order: Index = order) -> Array:
            return np.where(mixed, values[:, order], values)

        for keys, what in SWAPS:
            fugacity = swap(obs.fugacity) if "y" in keys else obs.fugacity
            loading = swap(obs.loading) if "loading" in keys else obs.loading
            if unstable or _nearer_ideal(evidence, fugacity, loading):
                pair = f"{data.components[i]} and {data.components[j]}"
                story = f"the {what} of {pair} are swapped in the mixture rows"
                yield Cause("swapped", story, _changed(data, keys, swap))


def loading_units(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    """All loadings, if they are too large for any solid, or those of the mixture alone."""
    obs = evidence.obs
    for size, units in LOADING_FACTORS.items():
        if any(finding.check == "plausibility" for finding in failed):
            story = f"all loadings are {size:g} times too large ({units})"
            yield Cause("unit", story, _scaled(obs.data, np.ones((len(obs.data), 1)) / size))
        for factor, fault in ((size, "small"), (1 / size, "large")):
            if _nearer_ideal(evidence, obs.fugacity, obs.loading * factor):
                story = f"the mixture's loadings are {size:g} times too {fault} ({units})"
                factors = np.where(obs.is_mixture, factor, 1.0)[:, None]
                yield Cause("unit", story, _scaled(obs.data, factors))


def pressure_units(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    obs = evidence.obs
    for size, units in PRESSURE_FACTORS.items():
        for factor, fault in ((size, "small"), (1 / size, "large")):
            if _nearer_ideal(evidence, obs.fugacity * factor, obs.loading):
                story = f"the mixture's pressures are {size:g} times too {fault} ({units})"
                factors = np.where(obs.is_mixture, factor, 1.0)
                yield Cause("unit", story, _changed(obs.data, ("pressure",), factors.__mul__))


def scaled_gases(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    """One gas's mixture loadings, or its pure isotherm, by the factor that the fit asks for."""
    obs = evidence.obs
    best: dict[tuple[int, bool], Bias] = {}
    for bias in sorted(evidence.fired_biases, key=lambda bias: -bias.discrepancy.statistic):
        best.setdefault((int(bias.fit.group.gases[bias.gas]), bias.of_pure), bias)
    for (gas, of_pure), bias in best.items():
        name, size = obs.data.components[gas], bias.discrepancy.value
        how = f"{apart(np.expm1(size))} the truth{_known_factor(size, name)}"
        column = np.arange(len(obs.data.components)) == gas
        if not of_pure:
            factors = np.where(obs.is_mixture[:, None] & column, np.exp(-size), 1.0)
            story = f"the mixture loadings of {name} are {how}"
            yield Cause("gas-scaled", story, _scaled(obs.data, factors))
        elif not obs.pure:
            factors = np.where(obs.is_pure(gas), np.exp(-size), 1.0)[:, None]
            story = f"pure {name} is of another sample or unit, with loadings {how}"
            yield Cause("other-sample", story, _scaled(obs.data, factors))


def other_sample(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    """All pure isotherms against the mixture, by one factor."""
    obs = evidence.obs
    if fit := next((bias.fit for bias in evidence.biases if bias.route == "potential"), None):
        columns = fit.surface.bias_columns("scale")
        size = np.mean(
            [fit.relaxed.estimate(fit.unit(k), fit.allowing(columns))[0] for k in columns]
        )
        story = (
            "the pure isotherms are of another sample, or another sample mass: the mixture holds "
            f"{apart(np.expm1(size))} what they imply"
        )
        factors = np.where(obs.is_mixture, np.exp(-size), 1.0)[:, None]
        yield Cause("other-sample", story, _scaled(obs.data, factors))


def excess_basis(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    obs, data = evidence.obs, evidence.obs.data
    in_pores = PORE_VOLUMES[-1] * obs.density[:, None] * obs.y
    noticeable = (in_pores > NOTICEABLE * np.abs(obs.loading)).any()
    if data.pore_volume is not None or data.loading_unit != "mol/kg" or not noticeable:
        return
    everything: Mask = np.ones(len(data), dtype=bool)
    for rows, which in (
        (everything, "all"),
        (obs.is_mixture, "the mixture's"),
        (~obs.is_mixture, "the pure gases'"),
    ):
        for volume in PORE_VOLUMES if rows.any() and (which == "all" or not rows.all()) else ():
            story = f"{which} loadings are excess ones, in pores of about {1e3 * volume:g} cm³/g"
            yield Cause("excess", story, replace(data, is_excess=rows, pore_volume=volume))


CAUSES = (
    temperature_scales,
    bad_rows,
    swapped_gases,
    loading_units,
    pressure_units,
    scaled_gases,
    other_sample,
    excess_basis,
)


def _nearer_ideal(evidence: Evidence, fugacity: Array, loading: Array) -> bool:
    """A cheap sieve: whether changed rows are much nearer to IAST than the rows as they are."""
    obs = evidence.obs
    group = max(evidence.groups, key=lambda group: len(group.rows), default=None)
    if group is None:
        return False
    block = np.ix_(group.rows, group.gases)
    pure = [p for p in evidence.pure if p.temperature == group.temperature and p.gas in group.gases]
    if not all(gas.known for gas in pure):
        return False
    curves = [gas.curve.realise() for gas in pure]
    residuals = [
        np.abs(np.log(n[block] / ideal_loadings(curves, np.log(f[block]))))
        for f, n in ((obs.fugacity, obs.loading), (fugacity, loading))
    ]
    before, after = (
        np.mean(np.nan_to_num(np.minimum(residual, GROSS_DEVIATION))) for residual in residuals
    )
    return bool(after < min(NEARER * before, NEAR_IDEAL))


def _known_factor(ln_factor: float, gas: str) -> str:
    """Words for a factor between two units, or nothing."""
    factors = dict(LOADING_FACTORS)
    if substance := identify(gas):
        factors[1e3 * substance.molar_mass] = "mg and mmol"
    near = [units for f, units in factors.items() if abs(abs(ln_factor) - np.log(f)) < SAME_FACTOR]
    return f" ({near[0]})" if near else ""


def _changed(data: Dataset, keys: Sequence[str], change: Callable[[Array], Array]) -> Dataset:
    """Fields, with their uncertainty and their last digit, all changed alike."""
    values: dict[str, Any] = {key: change(getattr(data, key)) for key in keys}
    return replace(
        data,
        uncertainty={**data.uncertainty, **{key: change(data.stated(key)) for key in keys}},
        resolution={**data.resolution, **{key: change(data.step(key)) for key in keys}},
        **values,
    )


def _scaled(data: Dataset, factors: Array) -> Dataset:
    """Loadings times `factors`, (N, C) or (N, 1); a printed total and x follow."""
    before = np.nansum(data.loading, axis=1)
    after = np.nansum(data.loading * factors, axis=1)
    of_total = np.where(before != 0, after / np.where(before != 0, before, 1), factors.mean(axis=1))
    data = _changed(data, ("loading",), factors.__mul__)
    data = _changed(data, ("total",), of_total.__mul__)
    x = data.x * factors / of_total[:, None]
    return replace(data, x=x, selectivity=np.full(len(data), np.nan))


@dataclass(frozen=True)
class Diagnosis:
    """A possibility, never a correction."""

    cause: str
    message: str


def diagnose(evidence: Evidence, findings: Sequence[Finding], gas: str) -> list[Diagnosis]:
    """The best first. `gas` is the option that the data were checked with."""
    failed = [finding for finding in findings if finding.verdict == "fail"]
    found: list[tuple[float, Cause]] = []
    for causes in CAUSES if failed else ():
        trials = [(_misfit(evidence, cause, gas), cause) for cause in causes(evidence, failed)]
        found += [trial for trial in trials if trial[0] < np.inf]
        if any(cause.name in DECISIVE for _, cause in found):
            break
    found.sort(key=lambda trial: trial[0])
    good = [cause for misfit, cause in found if misfit <= found[0][0] + AS_GOOD]
    excess = [cause for cause in good if cause.name == "excess"]
    return [
        Diagnosis(cause.name, f"It may be that {cause.story}: with that undone, no test fails.")
        for cause in good
        if cause not in excess[1:]
    ][:MOST_CAUSES]


def _misfit(before: Evidence, cause: Cause, gas: str) -> float:
    """Chi-square with the cause undone; infinite if the data still fail or go untested."""
    try:
        obs = observe(cause.data, before.obs.pure, gas)
    except InputError:
        return np.inf
    if any(finding.verdict == "fail" for finding in run_checks(unfitted(obs))):
        return np.inf
    after = gather(obs)
    lost = len(after.unfitted) > len(before.unfitted)
    lost |= not obs.usable.any() or (~obs.usable).sum() > (~before.obs.usable).sum()
    scattered = any(fit.strict.targets.scale > MOST_SCATTER for fit in after.fits)
    biased = bool(after.fired_biases)
    if lost or scattered or biased or any(one.verdict == "fail" for one in run_checks(after)):
        return np.inf
    misfit = sum(fit.strict.chi_square * fit.strict.targets.scale**2 for fit in after.fits)
    return misfit + UNUSABLE_ROW * int((~obs.usable & (obs.data.pressure != 0)).sum())
