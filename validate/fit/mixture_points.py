"""The mixture rows to which excess constants are fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from ...numeric import Array, Index, Mask
from ..measurements.observations import Observations


@dataclass(frozen=True, eq=False)
class MixturePoints:
    """Some rows of the observations, at positions `rows`, with the columns of some gases."""

    rows: Index
    temperature: Array
    fugacity: Array
    loading: Array
    total: Array
    heat: Array
    ln_f_covariance: Array
    loading_covariance: Array
    total_uncertainty: Array
    heat_uncertainty: Array
    assumed: Mask

    @classmethod
    def of(cls, obs: Observations, rows: Index, gases: Sequence[int]) -> Self:
        kept = np.array(gases, dtype=np.intp)
        columns, blocks = np.ix_(rows, kept), np.ix_(rows, kept, kept)
        return cls(
            rows=rows,
            temperature=obs.data.temperature[rows],
            fugacity=obs.fugacity[columns],
            loading=obs.loading[columns],
            total=obs.total[rows],
            heat=obs.data.heat[columns],
            ln_f_covariance=obs.ln_f_covariance[blocks],
            loading_covariance=obs.loading_covariance[blocks],
            total_uncertainty=obs.total_uncertainty[rows],
            heat_uncertainty=obs.data.stated("heat")[columns],
            assumed=obs.assumed[rows],
        )

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, kept: Mask) -> Self:
        return replace(self, **{item.name: getattr(self, item.name)[kept] for item in fields(self)})

    @property
    def distinct_states(self) -> int:
        return len(np.unique(np.column_stack([self.temperature, self.fugacity]), axis=0))

    @property
    def present(self) -> Mask:
        return self.fugacity > 0

    @property
    def complete(self) -> Mask:
        """Rows that give a loading above zero for every gas that is present."""
        return np.asarray(((self.loading > 0) | ~self.present).all(axis=1))

    @property
    def first_gas(self) -> tuple[Index, Index]:
        """Where each row's first gas is in an (N, C) array."""
        return np.arange(len(self)), self.present.argmax(axis=1)
