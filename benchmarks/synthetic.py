"""Noisy measurements of the truths in `truths.py`, as isobars, sweeps and grids."""

from dataclasses import replace

import numpy as np
import truths
from truths import PRESSURE, TEMPERATURE, log_uniform

from duhem.datasets.dataset import Dataset
from duhem.eos.registry import make_gas

PURE_POINTS = 20
# The pure isotherms run from this share of the mixture's pressure to this multiple of it.
PURE_RANGE = (1e-3, 5.0)
SHAPES = ("isobar", "grid", "sweep")
# Of a small molecule, in m³/mol.
LIQUID_VOLUME = 35e-6
# The smooth systems.
FAMILIES = ("ideal", "abc", "margules", "wilson", "anrtl", "patchwork", "lattice")


def random_system(rng, family):
    """Drawn again until it is one stable phase at every state of the benchmark."""
    while True:
        truth = getattr(truths, family, None)
        system = truth(rng) if truth else truths.solution(rng, family)
        pressure, y = states("grid")
        if np.isfinite(system(pressure[:, None] * y)).all():
            return system


def states(shape, points=11, y=0.5):
    """Pressures and gas compositions of an isobar, a 4 × 6 grid, or a sweep at `y`."""
    if shape == "isobar":
        pressure, y = np.full(points, PRESSURE), np.linspace(0.05, 0.95, points)
    elif shape == "sweep":
        pressure, y = np.geomspace(0.1, 2, points) * PRESSURE, np.full(points, y)
    else:
        levels = np.geomspace(0.1, 1, 4) * PRESSURE
        pressure, y = np.repeat(levels, 6), np.tile(np.linspace(0.05, 0.95, 6), 4)
    return pressure, np.column_stack([y, 1 - y])


def measure(system, rng, pressure, y, noise=0.01, pure_range=PURE_RANGE, points=PURE_POINTS):
    """The mixture rows, then both pure isotherms. Only the loadings are noisy, as is reported."""
    alone = np.geomspace(*pure_range, points) * PRESSURE
    series = np.repeat([0, 1, 2], [len(y), points, points])
    pressure = np.concatenate([pressure, alone, alone])
    y = np.vstack([y, np.repeat(np.eye(2), points, axis=0)])
    loading = system(pressure[:, None] * y) * (1 + noise * rng.standard_normal(y.shape))
    data = Dataset.build(
        ("A", "B"), y, temperature=TEMPERATURE, pressure=pressure, loading=loading, series=series
    )
    return with_loading(data, loading, noise)


def any_design(family, rng, shape, noise=None):
    """A system of that family, at 0.2 to 2 % of noise, with 12 to 30 points a pure isotherm."""
    drawn = log_uniform(rng, 0.002, 0.02)
    noise = drawn if noise is None else noise
    while True:
        rows = states(shape, rng.integers(7, 15), rng.uniform(0.15, 0.85))
        system = truths.pore(rng) if family == "pore" else random_system(rng, family)
        data = measure(system, rng, *rows, noise, points=rng.integers(12, 31))
        if np.isfinite(data.loading).all():
            return data, noise


def compressed(rng, gases, temperature, top, shape):
    """Excess loadings up to the pressure `top`, in the reference gas, with 1 % of noise."""
    pressure, y = states(shape, y=rng.uniform(0.15, 0.85))
    pressure = pressure / pressure.max() * top * (rng.uniform(0.3, 1) if shape == "isobar" else 1)
    alone = np.r_[np.geomspace(0.002, 0.1, 6), np.linspace(0.2, 1, 12)] * top
    series = np.repeat([0, 1, 2], [len(y), len(alone), len(alone)])
    pressure, y = np.r_[pressure, alone, alone], np.vstack([y, np.repeat(np.eye(2), len(alone), 0)])
    gas, state = make_gas("reference", gases), (np.full(len(y), temperature), pressure, y)
    # The stronger gas is half adsorbed at a few bar, and the pores hold 1.3 to 2 times its liquid.
    system, stretch = truths.patchwork(rng), log_uniform(rng, 5, 20)
    absolute = system(gas.fugacity(*state) / stretch)
    volume = absolute.sum(axis=1).max() * rng.uniform(1.3, 2) * LIQUID_VOLUME
    excess = absolute - volume * gas.density(*state)[:, None] * y
    error = np.hypot(0.01 * excess, 0.002 * absolute)
    return Dataset.build(
        gases,
        y,
        temperature=temperature,
        pressure=pressure,
        loading=excess + error * rng.standard_normal(y.shape),
        series=series,
        is_excess=True,
        pore_volume=volume * (1 + 0.05 * rng.standard_normal()),
        uncertainty={"loading": error, "pressure": np.zeros(len(y)), "y": np.zeros_like(y)},
    )


def counted(data, rng):
    """Exact rows as a Monte Carlo run reports them: the mean of five blocks, and its error.

    The first pure rows and any trace are so seldom sampled that some come out as 0 ± 0.
    """
    samples = log_uniform(rng, 30, 3000) / data.loading.max()
    blocks = rng.poisson(samples * data.loading, (5, *data.loading.shape)) / samples
    data = with_loading(replace(data, category="simulated"), blocks.mean(axis=0))
    error = blocks.std(axis=0, ddof=1) / np.sqrt(5)
    return replace(data, uncertainty={**data.uncertainty, "loading": error})


def with_loading(data, loading, noise=0.01):
    exact = {"pressure": np.zeros(len(data)), "y": np.zeros_like(data.y)}
    return replace(data, loading=loading, uncertainty={"loading": noise * np.abs(loading), **exact})


def scaled(data, rows, gas, factor):
    """With some loadings too high, and their reported uncertainty with them."""
    factors = np.ones_like(data.loading)
    factors[rows, gas] = factor
    errors = {key: value * factors for key, value in data.uncertainty.items() if key == "loading"}
    return replace(data, loading=data.loading * factors, uncertainty={**data.uncertainty, **errors})


def major_gas(data):
    """The gas with the larger mean adsorbed fraction in the mixture rows."""
    mixed = data.loading[(data.y > 0).all(axis=1)]
    return int(np.argmax(np.nanmean(mixed / mixed.sum(axis=1, keepdims=True), axis=0)))
