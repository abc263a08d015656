"""Gas states as the solvers hold them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..numeric import Array, Index, Mask
from .mixture import Mixture

# The highest temperature of states that are solved together, over the lowest.
TEMPERATURE_RATIO = 1.5


@dataclass(frozen=True)
class Batch:
    """M states in which every gas is present. Arrays are (C, M), so that each gas is contiguous."""

    mixture: Mixture
    ln_f: Array
    temperature: Array | float

    def __len__(self) -> int:
        return int(self.ln_f.shape[1])

    def take(self, rows: Index) -> "Batch":
        return Batch(self.mixture, self.ln_f.take(rows, axis=1), take(self.temperature, rows))

    def pure_terms(self, psi: Array) -> tuple[Array, Array]:
        """ln(fᵢ°/fᵢ) and 1/nᵢ° at ψ."""
        ln_standard, loading = self.mixture.standard_states(psi, self.temperature)
        return ln_standard.T - self.ln_f, 1 / loading.T

    def reciprocal_loading(self, x: Array, psi: Array, pure_reciprocals: Array) -> Array:
        """1/n = Σ xᵢ/nᵢ° + ∂g/∂ψ."""
        excess = self.mixture.excess.reciprocal_loading(x.T, psi, self.temperature)
        return np.asarray((x * pure_reciprocals).sum(axis=0) + excess)


def take(temperature: Array | float, rows: Index | slice) -> Array | float:
    """The temperatures of some states."""
    return temperature[rows] if isinstance(temperature, np.ndarray) else temperature


def compact(temperature: Array | float) -> Array | float:
    """One number if all states share their temperature, which saves much work."""
    if not isinstance(temperature, np.ndarray):
        return float(temperature)
    if temperature.size == 1 or (temperature.size and (temperature == temperature[0]).all()):
        return float(temperature.flat[0])
    return temperature


def usable(values: Array, temperature: Array | float) -> Mask:
    """The rows of (N, C) amounts that are finite and not negative, at a real temperature."""
    finite = ((values >= 0) & (values < np.inf)).all(axis=1)
    return np.asarray(finite & (temperature > 0) & (temperature < np.inf))


def groups(values: Array, temperature: Array | float) -> Iterator[tuple[Index, Index]]:
    """The usable rows of (N, C) amounts in groups with the same gases present: rows and gases.

    A group's temperatures are alike, so that an absurd one has no bearing on the other states.
    """
    rows = np.flatnonzero(usable(values, temperature))
    present, temperatures = values[rows] > 0, np.full(len(values), temperature)[rows]
    while rows.size:
        alike = (present == present[0]).all(axis=1)
        alike &= temperatures <= TEMPERATURE_RATIO * temperatures[alike].min()
        yield rows[alike], np.flatnonzero(present[alike.argmax()])
        rows, present, temperatures = rows[~alike], present[~alike], temperatures[~alike]


def one_group(ln_f: Array, temperature: Array | float) -> bool:
    """Whether `groups` would keep all the states together, with every gas present."""
    lowest, highest = np.min(temperature), np.max(temperature)
    alike = lowest > 0 and highest <= TEMPERATURE_RATIO * lowest < np.inf
    return bool(alike and np.isfinite(ln_f.sum()))


def normalised(ln_amounts: Array) -> tuple[Array, Array]:
    """ln x and x from logarithms of amounts, (C, M). A trace keeps its relative accuracy."""
    shifted = ln_amounts - ln_amounts.max(axis=0)
    amounts = np.exp(shifted)
    total = amounts.sum(axis=0)
    return shifted - np.log(total), amounts / total
