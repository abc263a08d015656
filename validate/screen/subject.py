"""What is screened: anything that turns fugacities into loadings."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from ...datasets.model import Model
from ...datasets.units import DisplayUnits
from ...eos.gas import Gas, IdealGas
from ...gibbs.mixture import Mixture
from ...gibbs.solution import Reason
from ...gibbs.stable import stable_state
from ...numeric import Array, Index, Mask


@dataclass(frozen=True, eq=False)
class States:
    """The answers to a batch of fugacities. `psi` is NaN for a rule that has no potential."""

    loading: Array
    psi: Array
    reason: Index
    multiple: Mask
    proven: Mask
    unphysical: Mask

    @classmethod
    def of_loadings(cls, loading: Array, psi: Array | float = np.nan) -> Self:
        """From a rule that gives one answer, and NaN where it has none."""
        solved = np.asarray(np.isfinite(loading).all(axis=1))
        return cls(
            loading=np.where(solved[:, None], loading, np.nan),
            psi=np.where(solved, psi, np.nan),
            reason=np.where(solved, Reason.SOLVED, Reason.NOT_CONVERGED),
            multiple=np.zeros_like(solved),
            proven=solved,
            unphysical=np.zeros_like(solved),
        )

    @property
    def solved(self) -> Mask:
        return np.asarray(self.reason == Reason.SOLVED)

    @property
    def total(self) -> Array:
        return np.asarray(self.loading.sum(axis=1))

    @property
    def x(self) -> Array:
        return np.asarray(self.loading / self.total[:, None])

    def take(self, rows: Index | Mask) -> Self:
        return type(self)(*(getattr(self, item.name)[rows] for item in fields(self)))


Solver = Callable[[Array, Array], States]
"""From fugacities (N, C) and temperatures (N,)."""


@dataclass(frozen=True)
class Subject:
    """`model` supplies the pure isotherms, the gas and the units, where there is one.

    `mixture` is given if the states come from its Gibbs energy, and `ln_gamma`, of an (N, C) array
    of x, if they come from the user's activity coefficients. Those alone, with no isotherms, have
    no states to `solve`.
    """

    components: tuple[str, ...]
    description: str
    solve: Solver | None
    model: Model | None = None
    mixture: Mixture | None = None
    ln_gamma: Callable[[Array], Array] | None = None

    @property
    def gas(self) -> Gas:
        return self.model.gas if self.model else IdealGas()

    @property
    def units(self) -> DisplayUnits:
        return self.model.units if self.model else DisplayUnits()

    def states(self, fugacity: Array, temperature: Array | float) -> States:
        if self.solve is None or not len(fugacity):
            return States.of_loadings(np.full(fugacity.shape, np.nan))
        return self.solve(fugacity, np.broadcast_to(temperature, len(fugacity)))

    def alone(self, gas: int, fugacity: Array, temperature: Array | float) -> Array:
        """The loading of one gas with no other present: its isotherm, if there is one."""
        if self.model is None:
            only = np.outer(fugacity, np.eye(len(self.components))[gas])
            return self.states(only, temperature).loading[:, gas]
        return self.model.mixture.components[gas].pure_state(fugacity, temperature)[1]


def stable_states(mixture: Mixture) -> Solver:
    def solve(fugacity: Array, temperature: Array) -> States:
        found = stable_state(mixture, fugacity, temperature)
        return States(*(getattr(found, item.name) for item in fields(States)))

    return solve


def solved_ln_gamma(
    mixture: Mixture, fugacity: Array, states: States, temperature: Array | float
) -> Array:
    """ln γᵢ = ln(fᵢ/(xᵢ fᵢ°(ψ))), as an experimenter gets it: the excess model is not asked."""
    ln_standard, _ = mixture.standard_states(states.psi, temperature)
    return np.asarray(np.log(fugacity) - np.log(states.x) - ln_standard)
