"""One gas's pure isotherm at one temperature, from its rows or from a model."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ...numeric import Index
from ..observations import Observations
from ..significance import PURE_ALARMS, threshold
from .curve import PureCurve
from .curve_prior import STEPPED_PRIORS, jumps
from .linear import LinearModel, choose_prior, row_surprises
from .noise import ROUGH_SCATTER, Outlier, most_wrong, trust, worst_row
from .pure_trials import (
    ASSUMED_OFFSET,
    Trial,
    posterior,
    pure_points,
    pure_priors,
    set_against_rows,
)
from .tails import continue_ends, doubt_ends

# A loading below this many standard uncertainties has no useful logarithm.
LEAST_SIGNAL = 2.0
ROWS_TO_JUDGE_ONE = 6
# Fewer rows cannot show their own scatter. Against a model they are held to their uncertainty.
FULL_TRUST = 0.01
ROWS_OF_A_REPEAT = 3
# Series this many σ apart are no firm ground for accusing the mixture rows.
DISAGREEMENT = 2.5


@dataclass(frozen=True)
class Repeat:
    """How far one series of rows lies above the other series, or above the model."""

    rows: tuple[int, ...]
    offset: float
    uncertainty: float


@dataclass(frozen=True, eq=False)
class PureFit:
    """`known`: rows or a model stand behind the curve. `worst` is its worst remaining row, in σ."""

    gas: int
    temperature: float
    curve: PureCurve
    rows: Index
    known: bool
    scale: float = 1.0
    worst: float = 0.0
    limit: float = 0.0
    outliers: tuple[Outlier, ...] = ()
    repeats: tuple[Repeat, ...] = ()

    @property
    def ambiguous(self) -> bool:
        """Whether the curve is a blend of series that contradict each other."""
        return any(
            abs(repeat.offset) > DISAGREEMENT * repeat.uncertainty for repeat in self.repeats
        )


def fit_pure(obs: Observations, gas: int, temperature: float, nearby: Index) -> PureFit | None:
    """`nearby` are the usable rows, pure or not, at about that temperature."""
    signal = obs.loading[nearby, gas] > LEAST_SIGNAL * obs.loading_uncertainty[nearby, gas]
    rows = _without_copies(obs, nearby[obs.is_pure(gas)[nearby] & signal], gas)
    mixtures = nearby[obs.is_mixture[nearby] & obs.present[nearby, gas]]
    if not len(rows) and not len(mixtures):
        return None
    priors = pure_priors(obs, gas, temperature, rows, mixtures)
    if not len(rows):
        return PureFit(gas, temperature, doubt_ends(priors[0]), rows, known=obs.pure is not None)

    assumed = bool(obs.assumed[rows].any())
    limit = threshold(PURE_ALARMS / 2, int((obs.usable & ~obs.is_mixture).sum()))
    kept, worst = rows, 0.0
    outliers: list[Outlier] = []
    trials = set_against_rows(obs, gas, temperature, kept, priors)
    while obs.pure or len(kept) >= ROWS_TO_JUDGE_ONE:
        models = [trial.model for trial in trials]
        doubt = trust(assumed) if len(kept) >= ROWS_TO_JUDGE_ONE else FULL_TRUST
        surprises, misses = row_surprises(models, len(kept), doubt, 1)
        at, worst, rival = worst_row(kept, surprises, np.ones_like(kept), assumed)
        if worst <= limit or len(outliers) == most_wrong(len(rows)):
            break
        miss = float(np.expm1(misses[at, 0] * trials[0].spread[at]))
        outlier, rest, worst = (
            Outlier(int(kept[at]), worst, rival, gas, miss),
            np.delete(kept, at),
            0.0,
        )
        if not len(rest):
            curve = doubt_ends(priors[0])
            return PureFit(gas, temperature, curve, rows, True, limit=limit, outliers=(outlier,))
        without = set_against_rows(
            obs, gas, temperature, rest, pure_priors(obs, gas, temperature, rest, mixtures)
        )
        if not obs.pure and _on_a_step(obs, outlier, rest, without, assumed):
            break
        outliers.append(outlier)
        kept, trials = rest, without

    chosen, scale = choose_prior([trial.model for trial in trials], len(kept), trust(assumed))
    repeats = _repeats(obs, gas, kept, trials[chosen], assumed)
    curve = posterior(trials[chosen], scale)
    if not obs.pure:
        offset = max([ASSUMED_OFFSET * assumed, *(abs(repeat.offset) / 2 for repeat in repeats)])
        curve = continue_ends(curve.widened(np.full((len(curve.mean), 1), offset)))
    curve = doubt_ends(curve)
    return PureFit(gas, temperature, curve, rows, True, scale, worst, limit, (*outliers,), repeats)


def _on_a_step(
    obs: Observations, row: Outlier, rest: Index, trials: list[Trial], assumed: bool
) -> bool:
    """Whether the other rows are not smooth either, and the row lies between its neighbours."""
    chosen, scale = choose_prior([trial.model for trial in trials], len(rest), trust(assumed))
    smooth = chosen < len(trials) - STEPPED_PRIORS and scale < ROUGH_SCATTER
    smooth &= not jumps(*pure_points(obs, row.gas, rest))
    fugacity, loading = obs.fugacity[:, row.gas], obs.loading[:, row.gas]
    slack = LEAST_SIGNAL * np.sqrt(2) * obs.loading_uncertainty[row.row, row.gas]
    out_of_order = np.sign(fugacity[rest] - fugacity[row.row]) * (loading[row.row] - loading[rest])
    return not smooth and bool(out_of_order.max() < slack)


def _without_copies(obs: Observations, rows: Index, gas: int) -> Index:
    """A table that is printed twice was measured once."""
    values = np.column_stack([obs.pressure[rows], obs.loading[rows, gas]])
    return rows[np.sort(np.unique(values, axis=0, return_index=True)[1])]


def _repeats(
    obs: Observations, gas: int, rows: Index, trial: Trial, assumed: bool
) -> tuple[Repeat, ...]:
    """Each series, shifted in loading and in pressure. The offset is the largest change of ln n."""
    series = obs.data.series[rows]
    labels, counts = np.unique(series, return_counts=True)
    if len(labels) < 2 and not obs.pure:
        return ()
    slope = np.abs(trial.prior.at(trial.prior.realise().slope, np.log(obs.fugacity[rows, gas])))
    repeats = []
    for label, shape in product(labels[counts >= ROWS_OF_A_REPEAT], (1.0, slope)):
        column = (series == label) * shape
        design = np.column_stack([trial.model.design, column / column.max() / trial.spread])
        model = LinearModel(design, trial.model.values)
        _, scale = choose_prior([model], len(rows), trust(assumed))
        offset, spread = model.estimate(np.eye(design.shape[1])[-1], scale)
        if abs(offset) > spread:
            spread = float(np.hypot(spread, np.sqrt(2) * ASSUMED_OFFSET * assumed))
            repeats.append(Repeat(tuple(rows[series == label].tolist()), offset, spread))
    return tuple(repeats)
