"""Synthetic gravimetric experiments on CO2 and CH4, from a model whose truth is known."""

import numpy as np
from mixtures import T, langmuir

import duhem
from duhem.datasets.dataset import Dataset
from duhem.datasets.model import Model
from duhem.gibbs.component import Component
from duhem.gibbs.excess.base import Excess
from duhem.gibbs.mixture import Mixture

GASES = ("CO2", "CH4")
MOLAR_MASS = np.array([44.0095e-3, 16.0425e-3])
CARBON = langmuir((7.94, 0.00496)), langmuir((4.87, 0.00389))


def truth(pair=None, isotherms=CARBON, heat=(), uncertainty=1e-4):
    gases = tuple(Component(n, i, T, heat) for n, i in zip(GASES, isotherms, strict=True))
    mixture = Mixture(gases, Excess({(0, 1): pair} if pair else {}))
    return Model(mixture, T, uncertainty=dict.fromkeys(GASES, uncertainty))


def weigh(model, first, pressure=1e5, temperature=T, noise=0.0, seed=0):
    """Rows of adsorbed mass, with noise as a share of the largest; and their true loadings."""
    first, pressure, temperature = map(np.ravel, np.broadcast_arrays(first, pressure, temperature))
    y = np.column_stack([first, 1 - first])
    loading = duhem.solve(model, pressure, y, temperature=temperature).loading
    mass = loading @ MOLAR_MASS
    mass = mass + noise * mass.max() * np.random.default_rng(seed).normal(size=len(mass))
    return Dataset.build(GASES, y, temperature=temperature, pressure=pressure, mass=mass), loading
