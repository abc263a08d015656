"""Measurements of a two-site lattice gas, whose loadings are a closed form.

Each site holds either gas equally, so ψ = Σ q ln(1 + Σ b f) exactly. The gases rank the sites
differently, which makes the mixture clearly non-ideal.
"""

from pathlib import Path

import numpy as np
from synthetic import with_loading

import duhem
from duhem.datasets.dataset import Dataset

CAPACITY = np.array([2.0, 3.0])
AFFINITY = np.array([[12.0, 0.8, 2.0], [1.0, 1.2, 0.3]]) * 1e-5
PURE_PRESSURES = np.geomspace(100, 5e5, 20)


def loading(fugacity, affinity=AFFINITY):
    bf = fugacity[:, None] * affinity[:, : fugacity.shape[1]]
    return (CAPACITY[:, None] * bf / (1 + bf.sum(axis=2, keepdims=True))).sum(axis=1)


def psi(fugacity):
    return np.log1p(fugacity @ AFFINITY[:, : fugacity.shape[1]].T) @ CAPACITY


def binary(y):
    return np.column_stack([y, 1 - np.asarray(y)])


def measured(pressure, y, *, pure=PURE_PRESSURES, noise=0.01, seed=0, truth=loading, **fields):
    """The mixture rows (series 0), then each gas's pure rows (series 1, 2, …)."""
    gases = y.shape[1]
    series = np.repeat(np.arange(gases + 1), [len(y)] + [len(pure)] * gases)
    pressure = np.concatenate([np.broadcast_to(pressure, len(y)), np.tile(pure, gases)])
    y = np.vstack([y, np.repeat(np.eye(gases), len(pure), axis=0)])
    errors = noise * np.random.default_rng(seed).standard_normal(y.shape)
    fields = {"temperature": 300.0, **fields}
    data = Dataset.build("ABC"[:gases], y, pressure=pressure, series=series, **fields)
    return with_loading(data, truth(pressure[:, None] * y) * (1 + errors), noise or 0.01)


def isobar(**options):
    return measured(1e5, binary(np.linspace(0.04, 0.96, 11)), **options)


def grid(**options):
    pressure = np.repeat(np.geomspace(1e4, 2e5, 4), 6)
    return measured(pressure, binary(np.tile(np.linspace(0.05, 0.95, 6), 4)), **options)


def sweep(lowest=3e4, **options):
    return measured(np.geomspace(lowest, 3e5, 12), binary(np.full(12, 0.4)), **options)


def scaled(data, rows, factors):
    changed = data.loading.copy()
    changed[rows] *= factors
    return with_loading(data, changed)


def finding(report, name):
    return next(item for item in report.findings if item.check == name)


def failed(report):
    return {item.check for item in report.findings if item.verdict == "fail"}


def case(name):
    """One of the small invented tables beside the tests of `check`."""
    return duhem.load_data(Path(__file__).parents[1] / "validate" / "check" / "cases" / name)


def biases(report):
    """The entry of each gas, by name."""
    return {entry["component"]: entry for entry in report.to_dict()["bias"]}
