"""Everything that the checks share: the shapes of the rows, and the fits to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numeric import Index
from .. import criteria
from ..measurements.observations import Observations
from ..measurements.shapes import RowGroup, groups, isotherms
from ..potential.bias import Bias, biases
from ..potential.isobar import TracedIsobar, trace_isobar
from ..potential.mixture import MixtureFit, fit_mixture
from ..potential.pure import PureCurveFit, fit_pure, move_pure
from ..potential.volume import with_fitted_volume, with_gas_errors
from ..significance import threshold

# The excess energy has terms for every pair and triple of gases.
MAX_GASES = 6


@dataclass(frozen=True, eq=False)
class Evidence:
    """`unfitted` are the groups for which there is no fit; `isotherms` the rows by temperature."""

    obs: Observations
    isotherms: list[tuple[float, Index]]
    pure: list[PureCurveFit]
    fits: list[MixtureFit]
    unfitted: list[RowGroup]
    isobars: list[TracedIsobar]
    biases: list[Bias]

    @property
    def groups(self) -> list[RowGroup]:
        return [fit.group for fit in self.fits] + self.unfitted

    @property
    def closed(self) -> list[TracedIsobar]:
        """The isobars with a pure isotherm at both ends."""
        return [isobar for isobar in self.isobars if isobar.anchored]

    @property
    def bias_limit(self) -> float:
        """The threshold, in σ, of every test that looks for a bias."""
        tested = {(id(bias.fit), bias.gas) for bias in self.biases if bias.is_test}
        return threshold(criteria.BIAS_ALARMS, criteria.BIAS_TESTS_PER_GAS * max(len(tested), 1))

    @property
    def fired_biases(self) -> list[Bias]:
        limit = self.bias_limit
        return [bias for bias in self.biases if bias.is_test and bias.discrepancy.statistic > limit]

    @property
    def outlying_rows(self) -> set[int]:
        """The pure and the mixture rows that stand apart."""
        return {outlier.row for fit in self.fits + self.pure for outlier in fit.outliers}

    @cached_property
    def scattered(self) -> Observations:
        """The rows with their observed scatter for their uncertainty, where that is larger."""
        scale = np.ones(len(self.obs.data))
        for pure in self.pure:
            scale[pure.rows] = pure.scale
        for fit in self.fits:
            # A few rows cannot tell their scatter from a contradiction.
            enough = len(fit.group.rows) >= criteria.AREA_ROWS
            own = fit.relaxed.targets.scale if enough else max(one.scale for one in fit.pure)
            scale[fit.group.rows] = own
        return self.obs.scattered(scale)

    def factors(self, fit: MixtureFit) -> list[Bias]:
        """The factor on each gas's mixture loadings, where the rows of a fit bound it."""
        own = (bias for bias in self.biases if bias.fit is fit and bias.route == "potential")
        return [bias for bias in own if not bias.of_pure]

    def blamed(self, fit: MixtureFit) -> list[int]:
        """The gases of a fit whose bias would explain its rows best; all of them if none would."""
        found = [one for one in self.factors(fit) if one.discrepancy.statistic > criteria.COVERAGE]
        best = min((one.discrepancy.deviance for one in found), default=0.0)
        likely = [
            one.gas for one in found if one.discrepancy.deviance <= best + criteria.BLAME_MARGIN
        ]
        return likely or list(range(len(fit.pure)))

    def at(self, temperature: float) -> str:
        """Words that place a result, if there are several temperatures: " at 298 K"."""
        unit = self.obs.data.units.temperature
        return f" at {unit.text(temperature, 4)}" if len(self.isotherms) > 1 else ""


# Trial steps may leave the physical region. Each result is tested for being finite instead.
@np.errstate(all="ignore")
def gather(
    obs: Observations, earlier: Evidence | None = None, hopeless: float = np.inf
) -> Evidence:
    """Fit whatever the rows allow. Pure isotherms that an `earlier` copy shares are kept.

    A group whose rows scatter more than `hopeless` times their uncertainty is left unfitted.
    """
    obs = with_gas_errors(with_fitted_volume(obs))
    evidence = Evidence(obs, isotherms(obs), [], [], [], [], [])
    for temperature, rows in evidence.isotherms:
        for gas in np.flatnonzero(obs.present[rows].any(axis=0)).tolist():
            kept = _unchanged(obs, gas, temperature, earlier) if earlier else None
            if pure := kept or fit_pure(obs, gas, temperature, rows):
                evidence.pure.append(pure)
    evidence.pure[:] = [
        pure if pure.known else move_pure(obs, pure, evidence.pure) for pure in evidence.pure
    ]
    for temperature, rows in evidence.isotherms:
        for group in groups(obs, temperature, rows):
            _fit_group(evidence, group, hopeless)
    return evidence


def _unchanged(
    obs: Observations, gas: int, temperature: float, earlier: Evidence
) -> PureCurveFit | None:
    old, rows = earlier.obs, obs.is_pure(gas)
    if not np.array_equal(rows, old.is_pure(gas)) or not all(
        np.array_equal(getattr(obs, key)[rows], getattr(old, key)[rows])
        for key in ("fugacity", "loading")
    ):
        return None
    same = (one for one in earlier.pure if (one.gas, one.temperature) == (gas, temperature))
    return next((one for one in same if len(one.rows) >= criteria.ROWS_FOR_ANY_CHOICE), None)


def _fit_group(evidence: Evidence, group: RowGroup, hopeless: float) -> None:
    pure = {one.gas: one for one in evidence.pure if one.temperature == group.temperature}
    fit = None
    if len(group.gases) <= MAX_GASES:
        fit = fit_mixture(evidence.obs, group, tuple(pure[gas] for gas in group.gases), hopeless)
    if fit is None:
        evidence.unfitted.append(group)
        return
    traced = [trace_isobar(fit, members) for members in group.isobars if fit.complete]
    isobars = [isobar for isobar in traced if isobar]
    evidence.fits.append(fit)
    evidence.isobars.extend(isobars)
    evidence.biases.extend(biases(fit, any(isobar.anchored for isobar in isobars)))
