"""Everything that the checks share: the shapes of the rows, and the fits to them."""

from dataclasses import dataclass

import numpy as np

from ...numeric import Index
from .. import criteria
from ..measurements.observations import Observations
from ..measurements.shapes import RowGroup, groups, isotherms
from ..potential.bias import Bias, biases
from ..potential.isobar import TracedIsobar, trace_isobar
from ..potential.mixture import MixtureFit, fit_mixture
from ..potential.pure import PureCurveFit, fit_pure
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
        """The threshold, in σ, of every test that looks for a smooth fault."""
        tested = {(id(bias.fit), bias.gas) for bias in self.biases}
        return threshold(criteria.BIAS_ALARMS, criteria.BIAS_TESTS_PER_GAS * max(len(tested), 2))

    @property
    def fired_biases(self) -> list[Bias]:
        limit = self.bias_limit
        return [bias for bias in self.biases if bias.discrepancy.statistic > limit]

    @property
    def outlying_rows(self) -> set[int]:
        """The pure and the mixture rows that stand apart."""
        return {outlier.row for fit in self.fits + self.pure for outlier in fit.outliers}

    def at(self, temperature: float) -> str:
        """Words that place a result, if there are several temperatures: " at 298 K"."""
        unit = self.obs.data.units.temperature
        return f" at {unit.text(temperature, 4)}" if len(self.isotherms) > 1 else ""


# Trial steps may leave the physical region. Each result is tested for being finite instead.
@np.errstate(all="ignore")
def gather(obs: Observations) -> Evidence:
    """Fit whatever the rows allow."""
    evidence = Evidence(obs, isotherms(obs), [], [], [], [], [])
    for temperature, rows in evidence.isotherms:
        _gather_isotherm(evidence, temperature, rows)
    return evidence


def unfitted(obs: Observations) -> Evidence:
    """The shapes alone, for the checks that need no fit."""
    found = isotherms(obs)
    return Evidence(
        obs, found, [], [], [g for t, rows in found for g in groups(obs, t, rows)], [], []
    )


def _gather_isotherm(evidence: Evidence, temperature: float, rows: Index) -> None:
    obs = evidence.obs
    present = np.flatnonzero(obs.present[rows].any(axis=0)).tolist()
    pure = {gas: one for gas in present if (one := fit_pure(obs, gas, temperature, rows))}
    evidence.pure.extend(pure.values())
    for group in groups(obs, temperature, rows):
        fit = None
        if len(group.gases) <= MAX_GASES:
            fit = fit_mixture(obs, group, tuple(pure[gas] for gas in group.gases))
        if fit is None:
            evidence.unfitted.append(group)
            continue
        traced = [trace_isobar(fit, members) for members in group.isobars if fit.complete]
        isobars = [isobar for isobar in traced if isobar]
        evidence.fits.append(fit)
        evidence.isobars.extend(isobars)
        evidence.biases.extend(biases(fit, any(isobar.anchored for isobar in isobars)))
