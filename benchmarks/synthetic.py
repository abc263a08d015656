"""Random binary systems with known truth, and noisy measurements of them.

No true model has the form that the checks fit, which is a Toth trend with free bends and a free
series for the excess energy. Two of the families do not come from Duhem's solver at all.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from duhem.datasets.dataset import Dataset
from duhem.gibbs.component import Component
from duhem.gibbs.excess import EXCESS_MODELS
from duhem.gibbs.excess.base import Excess
from duhem.gibbs.isotherms import ISOTHERMS
from duhem.gibbs.mixture import Mixture
from duhem.gibbs.stable import stable_state
from duhem.numeric import GAS_CONSTANT

TEMPERATURE = 300.0
PRESSURE = 1e5
PURE_POINTS = 20
# The pure isotherms run from this share of the mixture's pressure to this multiple of it.
PURE_RANGE = (1e-3, 5.0)
# b P of the stronger gas: from one sixth full to 95 % full. Then the ratio of the affinities.
FILLING, SELECTIVITY = (0.2, 20.0), (1.0, 10.0)


@dataclass(frozen=True)
class System:
    family: str
    loading: Callable  # (N, 2) fugacities in Pa -> (N, 2) loadings in mol/kg


def _log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def _affinities(rng):
    strong = _log_uniform(rng, *FILLING) / PRESSURE
    return np.array([strong, strong / _log_uniform(rng, *SELECTIVITY)])


def patchwork(rng):
    """Three kinds of Langmuir site, which the gases may rank differently: exactly consistent."""
    capacity = rng.dirichlet([2, 2, 2]) * rng.uniform(3, 8)
    affinity = _affinities(rng) * np.exp(rng.normal(0, rng.uniform(0.3, 1.6), (3, 2)))
    return _sites("patchwork", capacity, affinity)


def special_sites(rng):
    """Two fifths of the sites prefer the first gas, typically a few hundred times."""
    special = _log_uniform(rng, [20, 0.03], [1000, 3])
    return _sites(
        "special",
        np.array([2.0, 3.0]),
        np.array([special, _log_uniform(rng, 0.5, 5, 2)]) / PRESSURE,
    )


def _sites(family, capacity, affinity):
    def loading(fugacity):
        bf = fugacity[:, None] * affinity
        return (capacity[:, None] * bf / (1 + bf.sum(axis=2, keepdims=True))).sum(axis=1)

    return System(family, loading)


def lattice(rng):
    """A lattice gas with neighbours that attract or repel (Fowler and Guggenheim)."""
    capacity, affinity = rng.uniform(3, 8), _affinities(rng)
    own = rng.uniform(-1.5, 2.0, 2)
    cross = own.mean() + rng.uniform(-2.0, 1.0)
    energy = np.array([[own[0], cross], [cross, own[1]]])

    def loading(fugacity):
        theta = np.zeros_like(fugacity)
        for _ in range(400):
            bf = fugacity * affinity * np.exp(-theta @ energy)
            theta += 0.4 * (bf / (1 + bf.sum(axis=1, keepdims=True)) - theta)
        return capacity * theta

    return System("lattice", loading)


def _isotherm(rng, affinity):
    capacity, form = rng.uniform(2.5, 7), rng.integers(4)
    if form == 0:
        share, ratio = rng.uniform(0.2, 0.6), _log_uniform(rng, 3, 60)
        affinities = (affinity * ratio ** (1 - share), affinity * ratio**-share)
        return ISOTHERMS["langmuir"]((share * capacity, (1 - share) * capacity), affinities)
    if form == 1:
        return ISOTHERMS["unilan"](capacity, affinity, rng.uniform(0.5, 3))
    if form == 2:
        return ISOTHERMS["obrien-myers"](capacity, affinity, rng.uniform(0.3, 1.3))
    virial = (rng.uniform(-1, 2) / capacity, rng.uniform(0, 1) / capacity**2)
    return ISOTHERMS["modified-virial"](capacity * affinity, capacity, virial)


def _excess(rng, name):
    """ln γ at infinite dilution reaches −4 at high loading, or +1.5."""
    thermal = GAS_CONSTANT * TEMPERATURE
    first, second = rng.uniform(-3, 1.2, 2)
    constants = {
        "abc": {"A": rng.uniform(-4, 1.5) * thermal},
        "margules": {"A12": first, "A21": (first + second) / 2},
        "wilson": {"L12": _log_uniform(rng, 0.4, 4), "L21": _log_uniform(rng, 0.4, 4)},
        "anrtl": {"tau": rng.uniform(-3, 3)},
    }[name]
    pair = EXCESS_MODELS[name](**constants, C=_log_uniform(rng, 0.05, 1), temperature=TEMPERATURE)
    return Excess({(0, 1): pair})


def solution(rng, name):
    """An adsorbed solution of two isotherms of random form."""
    components = tuple(
        Component(gas, _isotherm(rng, affinity), TEMPERATURE)
        for gas, affinity in zip("AB", _affinities(rng), strict=True)
    )
    mixture = Mixture(components, Excess() if name == "ideal" else _excess(rng, name))

    def loading(fugacity):
        state = stable_state(mixture, fugacity, TEMPERATURE)
        return np.where((state.multiple | state.unphysical)[:, None], np.nan, state.loading)

    return System(name, loading)


FAMILIES = ("ideal", "abc", "margules", "wilson", "anrtl", "patchwork", "lattice")


def random_system(rng, family):
    """Drawn again until it is one stable phase at every state of the benchmark."""
    while True:
        explicit = {"patchwork": patchwork, "lattice": lattice}
        system = explicit[family](rng) if family in explicit else solution(rng, family)
        pressure, y = states("grid")
        if np.isfinite(system.loading(pressure[:, None] * y)).all():
            return system


def states(shape, points=11):
    """Pressures and gas compositions of an isobar, a 4 × 6 grid, or a sweep at y = 0.5."""
    if shape == "isobar":
        pressure, y = np.full(points, PRESSURE), np.linspace(0.05, 0.95, points)
    elif shape == "sweep":
        pressure, y = np.geomspace(0.1, 2, points) * PRESSURE, np.full(points, 0.5)
    else:
        levels = np.geomspace(0.1, 1, 4) * PRESSURE
        pressure, y = np.repeat(levels, 6), np.tile(np.linspace(0.05, 0.95, 6), 4)
    return pressure, np.column_stack([y, 1 - y])


def measure(system, rng, pressure, y, noise=0.01, pure_range=PURE_RANGE):
    """The mixture rows, then both pure isotherms. Only the loadings are noisy, as is stated."""
    alone = np.geomspace(*pure_range, PURE_POINTS) * PRESSURE
    series = np.repeat([0, 1, 2], [len(y), PURE_POINTS, PURE_POINTS])
    pressure = np.concatenate([pressure, alone, alone])
    y = np.vstack([y, np.repeat(np.eye(2), PURE_POINTS, axis=0)])
    loading = system.loading(pressure[:, None] * y) * (1 + noise * rng.standard_normal(y.shape))
    data = Dataset.build(
        ("A", "B"), y, temperature=TEMPERATURE, pressure=pressure, loading=loading, series=series
    )
    return with_loading(data, loading, noise)


def with_loading(data, loading, noise=0.01):
    exact = {"pressure": np.zeros(len(data)), "y": np.zeros_like(data.y)}
    return replace(data, loading=loading, uncertainty={"loading": noise * np.abs(loading), **exact})
