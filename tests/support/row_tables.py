"""Fields of a data set from extended Langmuir with equal capacities, which is consistent."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from duhem.datasets.dataset import Dataset

HEATS = (30e3, 18e3)


def langmuir_rows(pressure, y, temperature=300.0, affinity=(1e-4, 1e-5), capacity=4.0):
    pressure, first = np.broadcast_arrays(np.atleast_1d(pressure), np.atleast_1d(y))
    y = np.column_stack([first, 1 - first]).astype(float)
    shift = np.exp(np.array(HEATS) / 8.314462618 * (1 / temperature - 1 / 300))
    terms = np.array(affinity) * shift * pressure[:, None] * y
    return {
        "y": y,
        "pressure": pressure.astype(float),
        "temperature": np.full(len(y), temperature),
        "loading": capacity * terms / (1 + terms.sum(axis=1, keepdims=True)),
    }


def isobar(**constants):
    return langmuir_rows(1e5, np.linspace(0.1, 0.9, 9), **constants)


def join(*tables):
    return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}


def with_pure(fields, **constants):
    pressures = np.geomspace(1e2, 1e6, 12)
    return join(fields, *(langmuir_rows(pressures, y, **constants) for y in (1.0, 0.0)))


def noisy(random):
    """Sound rows whose every column has its own noise, stated, and is then rounded."""
    constants = {"affinity": 10 ** random.uniform(-6, -4, 2), "capacity": random.uniform(0.5, 6)}
    fields = with_pure(isobar(**constants), **constants)
    noise, step = random.choice([0.01, 0.05]), random.choice([0.01, 0.001, 0.0001])
    true = {"loading": fields["loading"], "total": fields["loading"].sum(axis=1)}
    for key, values in true.items():
        fields[key] = np.round(values * random.normal(1, noise, values.shape) / step) * step
    fields["y"][:9] = (fields["y"][:9] + random.normal(0, 0.003, (9, 2))).round(3)
    uncertainty = {key: noise * fields[key] for key in true} | {"y": 0.003}
    resolution = {"loading": step, "total": step, "y": 0.001}
    return Dataset.build("AB", **fields, uncertainty=uncertainty, resolution=resolution)


@st.composite
def wild_rows(draw):
    """Any numbers at all."""
    rows = draw(st.integers(1, 8))
    numbers = st.sampled_from([np.nan, -1.0, 0.0, 1e-300, 0.5, 1.0, 300.0, 330.0, 1e5, 1e300])
    single = ("temperature", "pressure", "total", "selectivity")
    fields = {key: draw(arrays(float, rows, elements=numbers)) for key in single}
    for key in ("y", "loading", "x", "heat"):
        fields[key] = draw(arrays(float, (rows, 2), elements=numbers))
    gases = draw(st.sampled_from([("A", "B"), ("CO2", "H2O")]))
    return Dataset.build(gases, **fields, digitised=draw(st.booleans()))
