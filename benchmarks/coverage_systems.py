"""Random mixtures with known constants, and noisy measurements of them."""

from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from duhem.datasets.dataset import Dataset
from duhem.gibbs.component import Component
from duhem.gibbs.excess import EXCESS_MODELS
from duhem.gibbs.excess.base import Excess
from duhem.gibbs.isotherms import ISOTHERMS
from duhem.gibbs.mixture import Mixture
from duhem.gibbs.properties import differential_enthalpies
from duhem.gibbs.stable import stable_state

TEMPERATURE = 300.0
# Standard deviations: relative for loadings and pressure, absolute for y and for heats in J/mol.
LOADING_NOISE, PRESSURE_NOISE, FRACTION_NOISE, HEAT_NOISE = 0.01, 0.002, 0.002, 500.0
PURE_PRESSURES = np.geomspace(1e2, 3e6, 20)
FRACTIONS = (0.05, 0.15, 0.3, 0.5, 0.7, 0.9)
GRID = tuple(product((1e4, 4e4, 1.5e5, 6e5), FRACTIONS))
ISOBAR = tuple((1e5, y) for y in np.linspace(0.05, 0.95, 11))


@dataclass(frozen=True)
class Rows:
    """States to measure."""

    temperature: np.ndarray
    pressure: np.ndarray
    y: np.ndarray

    def __add__(self, other):
        return Rows(
            *map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))
        )


def pure_rows(gases, temperatures=(TEMPERATURE,)):
    temperature, gas, pressure = np.array(
        list(product(temperatures, range(gases), PURE_PRESSURES))
    ).T
    return Rows(temperature, pressure, np.eye(gases)[gas.astype(int)])


def binary_rows(gases, design, temperatures=(TEMPERATURE,)):
    """The same design for every pair of gases."""
    pure = np.eye(gases)
    states = [
        (temperature, pressure, y * pure[i] + (1 - y) * pure[j])
        for i, j in combinations(range(gases), 2)
        for temperature in temperatures
        for pressure, y in design
    ]
    return Rows(*map(np.array, zip(*states, strict=True)))


def random_gas(rng, name):
    """A Langmuir isotherm of one or two sites, or a Toth isotherm, with a constant heat."""
    capacity, affinity = rng.uniform(3, 6), 10 ** rng.uniform(-5, -4)
    share = rng.uniform(0.2, 0.5)
    isotherms = (
        ISOTHERMS["langmuir"]((capacity,), (affinity,)),
        ISOTHERMS["langmuir"](
            (share * capacity, (1 - share) * capacity), (10 * affinity, affinity / 3)
        ),
        ISOTHERMS["toth"](capacity, 2 * affinity, rng.uniform(0.55, 0.85)),
    )
    return Component(name, isotherms[rng.integers(3)], TEMPERATURE, (rng.uniform(2e4, 4e4),))


def random_constants(rng, model):
    """Moderately to strongly non-ideal, as on zeolites."""
    entropy = rng.uniform(3, 15)
    return {
        "abc": {
            "A": rng.uniform(-7e3, -2e3) - entropy * TEMPERATURE,
            "B": entropy,
            "C": 10 ** rng.uniform(-1.2, -0.6),
        },
        "anrtl": {"tau": rng.choice([-1, 1]) * rng.uniform(1, 3)},
        "margules": {"A12": rng.uniform(-2.5, -0.5), "A21": rng.uniform(-2.5, -0.5)},
        "wilson": {"L12": rng.uniform(1.3, 3), "L21": rng.uniform(1.3, 3)},
    }[model]


def mixture_of(components, model, constants):
    """`constants` holds one dictionary for each pair, in the order of the gases."""
    pairs = combinations(range(len(components)), 2)
    built = [EXCESS_MODELS[model](**item, temperature=TEMPERATURE) for item in constants]
    return Mixture(tuple(components), Excess(dict(zip(pairs, built, strict=False))))


def exact(mixture, rows, heats=False):
    """The true rows, for an ideal gas."""
    state = stable_state(mixture, rows.pressure[:, None] * rows.y, rows.temperature)
    assert not state.reason.any(), "a true state has no solution"
    heat = np.nan
    if heats:
        with np.errstate(all="ignore"):
            heat = differential_enthalpies(mixture, state.x, state.psi, rows.temperature)
        heat = np.where(rows.y > 0, heat, np.nan)
    names = [component.name for component in mixture.components]
    given = {"temperature": rows.temperature, "pressure": rows.pressure, "heat": heat}
    return Dataset.build(names, rows.y, loading=state.loading, **given)


def noisy(data, rng, reported=True):
    """The rows as a laboratory would report them. They have one gas or two."""

    def scatter(values, size):
        return values + size * rng.standard_normal(values.shape)

    mixed = (data.y > 0) & (data.y < 1)
    sign = np.where(np.cumsum(mixed, axis=1) == 1, 1, -1) * mixed
    loading = scatter(data.loading, LOADING_NOISE * data.loading)
    pressure = scatter(data.pressure, PRESSURE_NOISE * data.pressure)
    uncertainty = {
        "loading": LOADING_NOISE * loading,
        "pressure": PRESSURE_NOISE * pressure,
        "y": FRACTION_NOISE * mixed,
        "heat": np.full(data.heat.shape, HEAT_NOISE),
    }
    return replace(
        data,
        y=data.y + sign * scatter(np.zeros((len(data), 1)), FRACTION_NOISE),
        pressure=pressure,
        loading=loading,
        heat=scatter(data.heat, HEAT_NOISE),
        uncertainty=uncertainty if reported else {},
    )
