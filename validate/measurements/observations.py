"""Rows as thermodynamics needs them: fugacities and absolute loadings, with their covariances.

See docs/theory.md, section 2.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.model import Model
from ...eos.gas import Gas
from ...eos.registry import make_gas
from ...eos.substances import identify
from ...numeric import Array, Index, Mask
from .. import criteria
from .uncertainty import assumed_rows, assumptions, ln_f_covariance, loading_covariance

# Far beyond any experiment, and far below where squares and products overflow.
LARGEST, SMALLEST = 1e30, 1e-30


@dataclass(frozen=True, eq=False)
class Observations:
    """Aligned with the rows of `data`. `observe` makes them.

    `usable` rows have a valid state. `pressure` and `y` are those of the adsorbed gases alone, and
    `density` is that of the gas in mol/m³. `loading` is NaN where it was not reported, and `total`
    is the sum or else the printed total.

    The covariances, (N, C, C), are of ln f and of the loadings; they hold reported or assumed
    uncertainty, and rounding. `assumed` marks rows whose loading uncertainty was not reported.
    `pure` has its components in the order of the data's.
    """

    data: Dataset
    gas: Gas
    pure: Model | None
    usable: Mask
    pressure: Array
    y: Array
    density: Array
    fugacity: Array
    loading: Array
    total: Array
    ln_f_covariance: Array
    loading_covariance: Array
    total_uncertainty: Array
    assumed: Mask
    gas_note: str
    notes: tuple[str, ...]

    @cached_property
    def present(self) -> Mask:
        """(N, C): the gases of each usable row."""
        return self.usable[:, None] & (self.fugacity > 0)

    @cached_property
    def is_mixture(self) -> Mask:
        return np.asarray(self.present.sum(axis=1) > 1)

    def is_pure(self, gas: int) -> Mask:
        return self.present[:, gas] & ~self.is_mixture & np.isfinite(self.loading[:, gas])

    @cached_property
    def loading_uncertainty(self) -> Array:
        return np.sqrt(np.diagonal(self.loading_covariance, axis1=1, axis2=2))

    def allowance(self, rows: Index) -> float:
        """The factor on the uncertainty of these rows, where a verdict rests on their noise."""
        return criteria.ASSUMED_ALLOWANCE if self.assumed[rows].any() else 1.0

    @cached_property
    def ln_f_uncertainty(self) -> Array:
        return np.sqrt(np.diagonal(self.ln_f_covariance, axis1=1, axis2=2))


def observe(data: Dataset, pure: Model | None = None, gas: str = "auto") -> Observations:
    """`pure` defaults to the isotherms that come with the data set."""
    pure = pure or data.pure
    pure = pure and pure.select(data.components)
    phase, gas_note = _choose_gas(data, pure, gas)
    notes = [gas_note]

    y = np.nan_to_num(data.y)
    y_sum = y.sum(axis=1, keepdims=True)
    usable = _valid_states(data)
    if (usable & (y_sum[:, 0] < 1 - criteria.SUM_TOLERANCE)).any():
        notes.append(
            "Where y sums to less than 1, the rest is taken as a gas that is not adsorbed."
        )
    pressure = data.pressure * np.where(y_sum < 1 - criteria.SUM_TOLERANCE, y_sum, 1.0)[:, 0]
    y = np.where(usable[:, None], y / np.where(y_sum > 0, y_sum, 1.0), 0.0)

    fugacity = np.where(usable[:, None], pressure[:, None] * y, 0.0)
    density = np.zeros(len(data))
    real = usable & ~data.is_fugacity
    if real.any():
        state = data.temperature[real], pressure[real], y[real]
        with np.errstate(all="ignore"):
            fugacity[real], density[real] = phase.fugacity(*state), phase.density(*state)
            # With an ideal gas the pressures stand for fugacities, which may exceed saturation.
            usable[real] &= ~phase.condenses(*state) | (phase.name == "ideal")
        usable &= (fugacity < LARGEST).all(axis=1) & ((fugacity > 0) == (y > 0)).all(axis=1)
    if left_out := int((~usable & (data.pressure != 0)).sum()):
        notes.append(
            f"{left_out} of {len(data)} rows are left out of the thermodynamic tests: their "
            "temperature, pressure or composition is missing or impossible, or the gas condenses."
        )
    fugacity[~usable], density[~usable] = 0.0, 0.0
    loaded = usable & (np.isfinite(data.total) | (np.isfinite(data.loading) & (y > 0)).any(axis=1))
    if pure and loaded.any():
        notes += pure.require_temperature(data.temperature[loaded])

    loading, total = _absolute(data, y, density, notes)
    covariance, total_uncertainty = loading_covariance(data, fugacity > 0)
    return Observations(
        data=data,
        gas=phase,
        pure=pure,
        usable=usable,
        pressure=pressure,
        y=y,
        density=density,
        fugacity=fugacity,
        loading=loading,
        total=total,
        ln_f_covariance=ln_f_covariance(data, y),
        loading_covariance=covariance,
        total_uncertainty=total_uncertainty,
        assumed=assumed_rows(data),
        gas_note=gas_note,
        notes=(*notes, *assumptions(data)),
    )


def _choose_gas(data: Dataset, pure: Model | None, kind: str) -> tuple[Gas, str]:
    if kind != "auto":
        gas = pure.gas if pure and pure.gas.name == kind else make_gas(kind, data.components)
        return gas, f"Gas phase: {_title(gas)}, as asked."
    if pure:
        return pure.gas, f"Gas phase: {_title(pure.gas)}, as in the pure-gas model."
    if data.is_fugacity.all():
        return make_gas("ideal", data.components), "The rows give fugacities: no gas model is used."
    substances = [identify(name) for name in data.components]
    if unknown := [n for n, found in zip(data.components, substances, strict=True) if not found]:
        note = f"Gas phase: ideal. Not known as one definite substance: {', '.join(unknown)}."
        return make_gas("ideal", data.components), note
    names = ", ".join(substance.name for substance in substances if substance)
    return make_gas("srk", data.components), f"Gas phase: SRK with every kij = 0, for {names}."


def _title(gas: Gas) -> str:
    return gas.name.upper() if gas.name in ("srk", "pr") else gas.name


def _valid_states(data: Dataset) -> Mask:
    y_sum = data.y.sum(axis=1)
    held = np.abs(np.nan_to_num(data.loading))
    stray = ((data.y == 0) & (held > criteria.ABSENT_SHARE * held.sum(axis=1, keepdims=True))).any(
        axis=1
    )
    return np.asarray(
        (data.temperature > 0)
        & (data.pressure > SMALLEST)
        & (data.pressure < LARGEST)
        & (held < LARGEST).all(axis=1)
        & (data.y >= 0).all(axis=1)
        & (y_sum > 0)
        & (y_sum < 1 + criteria.SUM_TOLERANCE)
        & ~stray
    )


def _absolute(data: Dataset, y: Array, density: Array, notes: list[str]) -> tuple[Array, Array]:
    """Absolute = excess + pore volume × gas density (Eq. 2.1)."""
    in_pores = np.zeros(len(data))
    if data.is_excess.any() and data.pore_volume is None:
        notes.append("The loadings are excess ones. With no pore volume they are tested as given.")
    elif data.is_excess.any() and data.pore_volume is not None:
        in_pores = np.where(data.is_excess, data.pore_volume * np.nan_to_num(density), 0.0)
        notes.append(
            "Excess loadings are made absolute with a pore volume of "
            f"{data.pore_volume * 1e3:.4g} cm³/g."
        )
    loading = np.where(y > 0, data.loading + in_pores[:, None] * y, 0.0)
    complete = np.isfinite(loading).all(axis=1)
    return loading, np.where(complete, loading.sum(axis=1), data.total + in_pores)
