"""Stability: ψ is convex in ln f, so loadings rise with the fugacities taken together.

No convex ψ passes through a cycle of rows with Σ nₖ·(ln fₖ₊₁ − ln fₖ) > 0 (docs/theory.md,
Eq. 6.4). The test takes no model and no fit.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....numeric import Array, Index
from ....report.figure import Axis, Figure, Series
from ....report.finding import Finding
from ....report.phrases import places
from ... import criteria
from ...measurements.observations import Observations
from ...measurements.shapes import RowGroup
from ...significance import threshold
from ..comparisons import Comparison, conclude, loadings_of, percent, sentence
from ..evidence import Evidence

# Rows are compared within blocks of this many, which keeps the cost in proportion to the rows.
BLOCK = 200
# Beyond this many σ the numbers say nothing more.
CLEAR = 99.0
EXCESS_ADVICE = (
    "If these are excess loadings, state '# basis: excess' and '# pore volume: … cm3/g'."
)


@dataclass(frozen=True)
class Cycle:
    """Rows with Σ nₖ·(ln fₖ₊₁ − ln fₖ) > 0 by `statistic` σ. Of two rows: Σ Δnᵢ Δln fᵢ < 0."""

    rows: tuple[int, ...]
    statistic: float
    threshold: float

    @property
    def weight(self) -> float:
        return self.statistic / self.threshold

    def fall(self, obs: Observations) -> float:
        """The least relative change of the loadings that would make the cycle stable."""
        rows = list(self.rows)
        ln_f = np.log(np.where(obs.present[rows], obs.fugacity[rows], 1.0))
        terms = (np.roll(ln_f, -1, axis=0) - ln_f) * obs.loading[rows]
        return float(2 * terms.sum() / np.abs(terms).sum())


@dataclass(frozen=True, eq=False)
class _Rows:
    rows: Index
    ln_f: Array
    loading: Array
    of_ln_f: Array
    of_loading: Array

    def statistic(self, cycles: Index) -> Array:
        """Of cycles of equal length, given as positions: (cycles, length)."""
        ln_f, loading = self.ln_f[cycles], self.loading[cycles]
        step, fall = np.roll(ln_f, -1, axis=1) - ln_f, np.roll(loading, 1, axis=1) - loading
        of_ln_f, of_loading = self.of_ln_f[cycles], self.of_loading[cycles]
        variance = np.einsum("cki,ckij,ckj->c", step, of_loading, step)
        variance += np.einsum("cki,ckij,ckj->c", fall, of_ln_f, fall)
        variance += np.einsum("cij,cij->c", of_loading.sum(axis=1), of_ln_f.sum(axis=1))
        return np.asarray((step * loading).sum(axis=(1, 2)) / np.sqrt(variance + 1e-300))


def worst_cycle(obs: Observations, rows: Index, gases: Index, alarms: float) -> Cycle | None:
    """The cycle that comes nearest to failing; None with fewer than two complete rows."""
    rows = rows[np.isfinite(obs.loading[np.ix_(rows, gases)]).all(axis=1)]
    if len(rows) < 2:
        return None
    blocks = np.array_split(rows, len(rows) // BLOCK + 1)
    cycles = [_worst(_prepare(obs, block, gases), alarms / len(blocks)) for block in blocks]
    return max(cycles, key=lambda cycle: cycle.weight)


def may_be_excess(obs: Observations, cycle: Cycle, gases: Index) -> bool:
    """Whether the cycle would pass with as much gas in the pores as the data leave possible."""
    rows, data = np.array(cycle.rows), obs.data
    if data.loading_unit != "mol/kg" or data.is_fugacity[rows].any():
        return bool((data.is_excess | data.is_net)[rows].any())
    rest = (criteria.LARGEST_PORE_VOLUME - obs.volume[0]) * obs.density[:, None] * obs.y
    more = np.where(obs.open_basis[:, None], rest, cycle.threshold * obs.shared_errors[1][..., -1])
    block = _prepare(obs, rows, gases)
    absolute = replace(block, loading=block.loading + more[np.ix_(rows, gases)])
    return bool(absolute.statistic(np.arange(len(rows))[None])[0] <= cycle.threshold)


def _prepare(obs: Observations, rows: Index, gases: Index) -> _Rows:
    block, loading = np.ix_(rows, gases, gases), obs.loading[np.ix_(rows, gases)]
    drift = criteria.TYPICAL_HEAT * (
        obs.data.temperature[rows] / obs.data.temperature[rows].mean() - 1
    )
    floor = criteria.LEAST_UNCERTAINTY**2 * np.eye(len(gases))
    allowance = obs.allowance(rows) ** 2
    return _Rows(
        rows,
        np.log(obs.fugacity[np.ix_(rows, gases)]),
        loading,
        allowance * obs.ln_f_covariance[block] + floor + drift[:, None, None] ** 2,
        allowance * obs.loading_covariance[block] + floor * loading[..., None] ** 2,
    )


def _worst(block: _Rows, alarms: float) -> Cycle:
    count = len(block.rows)

    def judged(cycle: Index) -> Cycle:
        statistic = float(np.clip(block.statistic(cycle[None])[0], 0, CLEAR))
        limit = threshold(alarms, float(count) ** min(len(cycle), 100) / len(cycle))
        return Cycle(tuple(block.rows[cycle].tolist()), statistic, limit)

    pairs = np.column_stack(np.triu_indices(count, 1))
    worst = judged(pairs[np.argmax(block.statistic(pairs))])
    if worst.weight > 1 or block.ln_f.shape[1] == 1 or count < 3:
        return worst
    return max([worst, *map(judged, _best_cycles(block))], key=lambda cycle: cycle.weight)


def _best_cycles(block: _Rows) -> list[Index]:
    """The cycles of the permutation with the largest sum. A convex ψ makes it the identity."""
    from scipy.optimize import linear_sum_assignment

    successor = linear_sum_assignment(block.loading @ block.ln_f.T, maximize=True)[1]
    cycles, unseen = [], set(np.flatnonzero(successor != np.arange(len(successor))).tolist())
    while unseen:
        cycle = [min(unseen)]
        while successor[cycle[-1]] != cycle[0]:
            cycle.append(int(successor[cycle[-1]]))
        unseen -= set(cycle)
        cycles.append(np.array(cycle))
    return cycles


def stability(evidence: Evidence) -> Finding:
    """Applies to two or more mixture rows at one temperature that report every loading."""
    obs, groups = evidence.scattered, evidence.groups
    cycles = [
        (group, cycle)
        for group in groups
        if (
            cycle := worst_cycle(
                obs, group.rows, group.gases, criteria.STABILITY_ALARMS / len(groups)
            )
        )
    ]
    return conclude(
        "stability",
        [_comparison(evidence, group, cycle) for group, cycle in cycles],
        "It needs two mixture rows at one temperature, each with the loading of every gas.",
        [_figure(evidence, group, cycle) for group, cycle in cycles if cycle.weight > 1],
    )


def _comparison(evidence: Evidence, group: RowGroup, cycle: Cycle) -> Comparison:
    if cycle.weight <= 1:
        message = "Between any rows, the loadings rise with the fugacities."
        return Comparison(cycle.statistic, cycle.threshold, message)
    excused = may_be_excess(evidence.scattered, cycle, group.gases)
    message = (
        f"{sentence(places(evidence.obs.data, cycle.rows))}: the loadings fall by about "
        f"{percent(cycle.fall(evidence.obs))} where the fugacities rise "
        f"({cycle.statistic:.1f} σ), which no stable adsorbed phase does."
    )
    if excused:
        message += " Excess loadings can, so the basis may be the cause."
    advice = EXCESS_ADVICE if excused else "Check these rows, and which column is which gas."
    return Comparison(
        cycle.statistic,
        cycle.threshold,
        message,
        True,
        cycle.rows,
        None,
        advice,
        excused,
        concerns=loadings_of(cycle.rows, group.gases),
    )


def _figure(evidence: Evidence, group: RowGroup, cycle: Cycle) -> Figure:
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
