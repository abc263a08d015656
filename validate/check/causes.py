"""The usual causes of a failure, each as a change to a copy of the data."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import combinations
from typing import Any

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.units import parse_unit
from ...eos.reference import has_reference
from ...eos.substances import identify
from ...numeric import Array, Index, Mask
from ...report.finding import Finding
from ...report.phrases import places
from .. import criteria
from ..potential.bias import Bias
from ..potential.curve import PureCurve
from ..potential.surface import ideal_loadings
from .comparisons import apart
from .evidence import Evidence
from .laws.columns import SWAPS, exchanges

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
# Two columns of fractions that differ by less than this are one.
NEARLY_EQUAL = 0.1
# A temperature in °C or °F is seldom a larger number than this.
HIGHEST_MISREAD = 250.0
# A gross change is worth a fit if it cuts the mean |ln(n/n by IAST)| to this share, and below this.
NEARER, NEAR_IDEAL, GROSS_DEVIATION = 0.7, 0.8, 10.0
# Rows that are already nearer than this had no gross change.
GROSS_FROM_IAST = 0.15


@dataclass(frozen=True, eq=False)
class Cause:
    """`data` is the data set with the cause undone. `story` completes "It may be that …".

    A `slip` has an evident mend, which is reported even if the mended copy fails another test.
    `gas` is the equation of state to try, if another.
    """

    name: str
    story: str
    data: Dataset
    slip: bool = False
    gas: str | None = None


def slips(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    """The evident mends of a failure of arithmetic."""
    data = evidence.obs.data
    named = [row for finding in failed if finding.check == "arithmetic" for row in finding.rows]
    if not named:
        return
    rows, y_sum = np.isin(np.arange(len(data)), named), data.y.sum(axis=1)
    for found in exchanges(data):
        story = f"the {found.what} change places in {places(data, np.flatnonzero(found.rows))}"
        swap = partial(_exchanged, found.rows[:, None], np.array([1, 0]))
        yield Cause("swapped", story, _changed(_without_derived(data), found.keys, swap), slip=True)
    series = np.isin(data.series, data.series[rows])
    if (np.abs(y_sum[rows] / 100 - 1) < criteria.SUM_TOLERANCE).all():
        mended = _changed(data, ("y",), np.where(series, 0.01, 1.0)[:, None].__mul__)
        yield Cause("fractions", "the gas fractions are percentages", mended, slip=True)
    elif len(data.components) == 2 and (np.abs(y_sum[rows] - 1) > criteria.SUM_TOLERANCE).any():
        copied = np.median(np.ptp(data.y[series], axis=1)) < NEARLY_EQUAL
        wrong = series & (np.abs(y_sum - 1) > criteria.SUM_TOLERANCE) if copied else rows
        for right, other in ((0, 1), (1, 0)):
            y, names = data.y.copy(), data.components
            y[wrong, other] = 1 - y[wrong, right]
            story = f"y({names[other]}) should be 1 − y({names[right]})"
            if copied:
                story = f"the gas fraction of {names[right]} was given for both gases, so {story}"
            else:
                story += f" in {places(data, np.flatnonzero(wrong))}"
            yield Cause("fractions", story, replace(data, y=y), slip=True)
    if (np.isfinite(data.loading[rows]).all(axis=1) & ~data.from_total[rows]).all():
        derived = np.column_stack([data.total, data.selectivity, data.x])[rows]
        if np.isfinite(derived).any():
            story = "the loadings are right, and the total, x or selectivity beside them is not"
            yield Cause("derived-column", story, _without_derived(data), slip=True)
    for gas, name in enumerate(data.components):
        own = rows & (data.y[:, gas] > 0) & (data.y[:, gas] < 1)
        lost = (data.loading[:, gas] == 0)[own].all()
        shown = data.units.loading.from_si(data.loading[own, gas, None])
        if own.any() and (lost or np.isclose(shown, data.y[own]).any(axis=1).all()):
            loading = data.loading.copy()
            loading[own, gas] = np.nan
            story = f"the loadings of {name} were lost, and should be left empty"
            yield Cause(
                "lost-column", story, replace(_without_derived(data), loading=loading), slip=True
            )


def other_layout(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    if (other := evidence.obs.data.other_layout) is not None:
        story = "the columns are pure isotherms side by side, and no mixture (--layout pure)"
        yield Cause("layout", story, other)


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
        swap = partial(_exchanged, mixed, order)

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
    fired = sorted(evidence.fired_biases, key=lambda bias: bias.route != "potential")
    for bias in fired:
        rivals = [one for one in fired if one.fit is bias.fit and one.route == "potential"]
        least = min((one.discrepancy.deviance for one in rivals), default=np.inf)
        if bias.discrepancy.deviance <= least + criteria.BLAME_MARGIN and bias.estimator.suffices(
            bias.discrepancy
        ):
            best.setdefault((bias.component, bias.of_pure), bias)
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
    if bias := next(iter(evidence.fired_biases), None):
        columns = bias.fit.surface.bias_columns("scale")
        found = bias.estimator(lambda at: at.design[:, columns].sum(axis=1, keepdims=True))
        if found.statistic > evidence.bias_limit and bias.estimator.suffices(found):
            story = (
                "the pure isotherms are of another sample, or another sample mass: the mixture's "
                f"loadings lie {apart(np.expm1(found.value))} what they imply"
            )
            factors = np.where(obs.is_mixture, np.exp(-found.value), 1.0)[:, None]
            yield Cause("other-sample", story, _scaled(obs.data, factors))


def equation_of_state(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    """Another equation than the one in use, where the gas is far enough from ideal to matter."""
    obs = evidence.obs
    real = obs.usable & ~obs.data.is_fugacity
    substances = [identify(name) for name in obs.data.components]
    if not (real.any() and all(substances)) or obs.pressure[real].max() < criteria.EXCESS_PRESSURE:
        return
    best = "reference" if has_reference(tuple(filter(None, substances))) else "pr"
    if obs.gas.name != best and obs.data.category != "simulated":
        story = f"the equation of state is not good enough here, and --gas {best} is needed"
        yield Cause("equation-of-state", story, obs.data, gas=best)
    if obs.gas.name != "ideal" and obs.data.category in ("simulated", "modelled"):
        story = "the equation of state does not apply: the pressures are fugacities (--gas ideal)"
        yield Cause("equation-of-state", story, obs.data, gas="ideal")


def excess_basis(evidence: Evidence, failed: Sequence[Finding]) -> Iterator[Cause]:
    """One basis for all rows is already allowed for, so only two different ones are tried."""
    obs, data = evidence.obs, evidence.obs.data
    in_pores = PORE_VOLUMES[-1] * obs.density[:, None] * obs.y
    noticeable = (in_pores > NOTICEABLE * np.abs(obs.loading))[obs.is_mixture].any()
    if data.pore_volume is not None or data.loading_unit != "mol/kg" or not noticeable:
        return
    if not evidence.fired_biases or obs.pressure[obs.usable].max() < criteria.EXCESS_PRESSURE:
        return
    bias = max(evidence.fired_biases, key=lambda bias: bias.discrepancy.statistic)
    too_low = (bias.discrepancy.value < 0) != bias.of_pure
    rows, which = (
        (obs.is_mixture, "the mixture's") if too_low else (~obs.is_mixture, "the pure gases'")
    )
    stated = replace(data, is_excess=rows, basis_stated=np.ones_like(rows))
    for volume in PORE_VOLUMES:
        story = f"only {which} loadings are excess ones, in pores of about {1e3 * volume:g} cm³/g"
        yield Cause("excess", story, replace(stated, pore_volume=volume))


CAUSES = (
    other_layout,
    slips,
    temperature_scales,
    bad_rows,
    swapped_gases,
    loading_units,
    pressure_units,
    scaled_gases,
    other_sample,
    excess_basis,
    equation_of_state,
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

    def distance(fugacity: Array, loading: Array) -> float:
        ideal = _by_iast(tuple(gas.curve for gas in pure), fugacity[block].tobytes())
        deviation = np.minimum(np.abs(np.log(loading[block] / ideal)), GROSS_DEVIATION)
        return float(np.nan_to_num(deviation).mean())

    before = distance(obs.fugacity, obs.loading)
    return before > GROSS_FROM_IAST and distance(fugacity, loading) < min(
        NEARER * before, NEAR_IDEAL
    )


@lru_cache(maxsize=2)
def _by_iast(curves: tuple[PureCurve, ...], fugacity: bytes) -> Array:
    ln_f = np.log(np.frombuffer(fugacity)).reshape(-1, len(curves))
    return ideal_loadings([curve.realise() for curve in curves], ln_f)


def _exchanged(rows: Mask, order: Index, values: Array) -> Array:
    return np.where(rows, values[:, order], values)


def _without_derived(data: Dataset) -> Dataset:
    """Without a printed total, x or selectivity, where the loadings do not come from them."""
    kept = np.where(data.from_total, 1.0, np.nan)
    selectivity = np.full(len(data), np.nan)
    return replace(data, total=data.total * kept, x=data.x * kept[:, None], selectivity=selectivity)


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
