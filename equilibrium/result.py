"""What `solve` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..gibbs import properties
from . import states as binary
from .states import States, notes

if TYPE_CHECKING:
    from ..report.report import Report

Values = Any
"""A plain number, flag or text for a single state, and otherwise an array shaped like the input."""


@dataclass(eq=False, repr=False)
class Equilibrium:
    """Stable states in SI, with the gases on the last axis. NaN marks a state with no solution.

    Properties are computed when they are asked for. `eq[i]` picks states from a batch.
    """

    _states: States
    shape: tuple[int, ...]

    @property
    def components(self) -> tuple[str, ...]:
        return self._states.model.components

    @property
    def temperature(self) -> Values:
        return self._shaped(self._states.temperature)

    @property
    def pressure(self) -> Values:
        return self._shaped(self._states.pressure)

    @property
    def y(self) -> Values:
        return self._shaped(self._states.y)

    @property
    def fugacity(self) -> Values:
        return self._shaped(self._states.fugacity)

    @property
    def x(self) -> Values:
        return self._shaped(self._states.solution.x)

    @property
    def loading(self) -> Values:
        """The absolute loading of each gas."""
        return self._shaped(self._states.solution.loading)

    @property
    def psi(self) -> Values:
        """The reduced grand potential."""
        return self._shaped(self._states.solution.psi)

    @cached_property
    def converged(self) -> Values:
        return self._shaped(self._states.solved)

    @cached_property
    def reason(self) -> Values:
        """None, or why there is no solution: "no-solution", "beyond-domain" and so on."""
        return self._shaped(self._states.reason)

    @property
    def message(self) -> Values:
        """The reason in words, with the highest pressure where that is the limit."""
        return self._shaped(self._states.messages)

    @property
    def multiple(self) -> Values:
        """Whether isofugacity has other roots."""
        return self._shaped(self._states.solution.multiple)

    @property
    def coexistence(self) -> Values:
        """Whether two phases tie. The state is then the denser one."""
        return self._shaped(self._states.solution.coexistence)

    @property
    def proven(self) -> Values:
        """Whether convexity proves the root unique; otherwise others were searched for."""
        return self._shaped(self._states.solution.proven)

    @property
    def highest_pressure(self) -> Values:
        """Where an ideal mixture of BET-type isotherms ends at this y; otherwise infinite."""
        return self._shaped(self._states.highest_pressure)

    @cached_property
    def activity_coefficients(self) -> Values:
        return self._shaped(self._states.derive(properties.activity_coefficients))

    @cached_property
    def selectivity(self) -> Values:
        """`[..., i, j]` is (xᵢ/yᵢ)/(xⱼ/yⱼ), or its limit where a gas is absent."""
        return self._shaped(self._states.selectivity())

    @cached_property
    def excess_gibbs(self) -> Values:
        return self._shaped(self._states.excess("gibbs"))

    @cached_property
    def excess_enthalpy(self) -> Values:
        return self._shaped(self._states.excess("enthalpy"))

    @cached_property
    def excess_entropy(self) -> Values:
        return self._shaped(self._states.excess("entropy"))

    @cached_property
    def differential_enthalpies(self) -> Values:
        """Of desorption, for each gas. NaN unless the gases have heats."""
        return self._shaped(self._states.derive(properties.differential_enthalpies))

    @cached_property
    def jacobian(self) -> Values:
        """`[..., i, j]` is ∂nᵢ/∂ln fⱼ."""
        return self._shaped(self._states.derive(properties.jacobian))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Each assumption and warning."""
        return notes(self._states)

    @property
    def azeotropes(self) -> Values:
        """Each x₁ = y₁ of a binary at this pressure and temperature."""
        return binary.azeotropes(self._states)

    @property
    def binodal(self) -> Values:
        """x₁ of both phases of each miscibility gap at this ψ and temperature, shape (K, 2)."""
        return binary.binodal(self._states)

    @property
    def spinodal(self) -> Values:
        """Each x₁ at which a binary turns unstable at this ψ and temperature."""
        return binary.spinodal(self._states)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document, with every root of every state."""
        from .document import document

        return document(self)

    def to_text(self) -> str:
        from .document import solve_text

        return solve_text(self)

    @property
    def report(self) -> "Report":
        """The tables and the tangent-plane picture, to save or to display."""
        from .document import solve_report

        return solve_report(self)

    def __getitem__(self, index: Any) -> "Equilibrium":
        if not self.shape:
            raise InputError("This is a single state, not a batch.")
        rows = np.asarray(self._rows[index])
        return Equilibrium(self._states.take(rows.ravel()), rows.shape)

    def __repr__(self) -> str:
        if self.shape:
            return (
                f"<Equilibrium: {self._states.solved.sum()} of {len(self._states)} states solved>"
            )
        if self.reason:
            return f"<Equilibrium: {self.message}>"
        return f"<Equilibrium: x={self.x}, loading={self.loading}, psi={self.psi:.7g}>"

    @cached_property
    def _rows(self) -> NDArray[np.intp]:
        return np.arange(len(self._states)).reshape(self.shape)

    def _shaped(self, flat: NDArray[Any]) -> Values:
        if self.shape:
            return flat.reshape(self.shape + flat.shape[1:])
        return flat[0] if flat.ndim > 1 else flat.item()


def states_of(equilibrium: Equilibrium) -> States:
    """The flat arrays, for the modules that present a result."""
    return equilibrium._states
