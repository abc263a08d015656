"""The rows that a model is held against, with the gases in the model's order."""

from dataclasses import dataclass

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.model import TEMPERATURE_REACH
from ...eos.substances import position_of
from ...errors import InputError
from ...numeric import Array, Index, Mask
from ..measurements.observations import observe
from .subject import Subject


@dataclass(frozen=True, eq=False)
class Measured:
    """`rows` are positions in `data`; the other arrays are as in `Observations`."""

    data: Dataset
    rows: Index
    temperature: Array
    pressure: Array
    y: Array
    fugacity: Array
    loading: Array
    total: Array
    ln_f_covariance: Array
    loading_uncertainty: Array
    total_uncertainty: Array
    notes: tuple[str, ...]

    @property
    def is_mixture(self) -> Mask:
        return np.asarray((self.fugacity > 0).sum(axis=1) > 1)

    @property
    def range_rows(self) -> Mask:
        """The mixture rows set the range to screen: pure isotherms are measured further."""
        return self.is_mixture if self.is_mixture.any() else ~self.is_mixture


def measure(subject: Subject, data: Dataset) -> Measured:
    model = subject.model
    if model and model.loading_unit != data.loading_unit:
        raise InputError(
            f"{data.name} gives loadings in {data.loading_unit}, but the model in "
            f"{model.loading_unit}. Give both on the same basis."
        )
    seen = observe(data, model)
    positions = [_position(subject, data, name) for name in data.components]
    placing = np.eye(len(subject.components))[positions]
    rows = np.flatnonzero(seen.usable)
    if not len(rows):
        raise InputError(f"{data.name} has no row with a usable temperature, pressure and y.")
    if model is None and np.ptp(data.temperature[rows]) > 2 * TEMPERATURE_REACH:
        raise InputError(
            f"{data.name} has several temperatures, but a function holds at one. Give only the "
            "rows at that temperature."
        )
    loading = np.zeros((len(rows), len(subject.components)))
    loading[:, positions] = seen.loading[rows]
    return Measured(
        data=data,
        rows=rows,
        temperature=data.temperature[rows],
        pressure=seen.pressure[rows],
        y=seen.y[rows] @ placing,
        fugacity=seen.fugacity[rows] @ placing,
        loading=loading,
        total=seen.total[rows],
        ln_f_covariance=placing.T @ seen.ln_f_covariance[rows] @ placing,
        loading_uncertainty=seen.loading_uncertainty[rows] @ placing,
        total_uncertainty=seen.total_uncertainty[rows],
        notes=seen.notes,
    )


def _position(subject: Subject, data: Dataset, name: str) -> int:
    position = position_of(name, subject.components)
    if position is None:
        known = ", ".join(subject.components)
        raise InputError(f"{data.name} has the gas {name!r}, which is not among {known}.")
    return position
