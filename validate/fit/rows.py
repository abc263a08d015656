"""Which rows a fit uses."""

import numpy as np

from ...numeric import Index, Mask
from ..measurements.observations import Observations


def rows_to_fit(obs: Observations, among: Mask) -> Index:
    """The adsorption branch, if there is one, without copies.

    Databases hold the same isotherm several times, and a copy is not a second measurement. Equal
    rows within one series are repeats, and all of them count.
    """
    data = obs.data
    adsorption = among & ~data.desorption
    rows = np.flatnonzero(adsorption if adsorption.any() else among)
    values = np.column_stack([data.temperature, obs.fugacity, obs.loading, obs.total])
    first_series: dict[bytes, int] = {}
    original = [
        first_series.setdefault(values[row].tobytes(), data.series[row]) == data.series[row]
        for row in rows
    ]
    return np.compress(original, rows)


def left_out_note(what: str, among: Mask, rows: Index) -> tuple[str, ...]:
    count = int(among.sum())
    if len(rows) == count:
        return ()
    return (
        f"{count - len(rows)} of the {count} rows of {what} are not fitted: they repeat another "
        "file's rows or lie on a desorption branch.",
    )
