"""An excess Gibbs energy of no fixed form, fitted to the total uptake by Gauss–Newton steps.

g = x₁x₂ Σ cₖₗ Pₖ(x₁ − x₂) (1 − exp(−ψ/ψₗ)), with Legendre polynomials Pₖ. At fixed fugacities a
change δg lowers ψ by n δg, and nᵢ = ∂ψ/∂ln fᵢ, which gives each loading's slope by each cₖₗ.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from ...gibbs.excess.base import Analytic, Excess, ExcessModel
from ...gibbs.mixture import Mixture
from ...gibbs.stable import stable_state
from ...numeric import Array
from .smoothing import Smoothed, smooth

DEGREE = 7
# The ψₗ, as shares of the highest ψ. With the first, g is as good as independent of ψ.
ONSETS = np.array([0.003, 0.03, 0.12, 0.4, 1.5])
# Margules's two polynomials are expected to be equally large, and so are the two free factors.
ORDERS = np.append(np.repeat([0, *range(DEGREE)], len(ONSETS)), [0, 0])
# In ln f, for central differences that are exact to about 1e-8.
STEP = 1e-4
# A step must not chase its own curvature, so that is added to the rows' uncertainty as a slack.
# It starts at this share of IAST's miss, and shrinks by at most this factor a step.
FIRST_SLACK, FASTEST_SHRINKING = 0.1, 0.1
# Steps end when the slack is below this share of the rows' scatter, mostly by the third.
MAX_STEPS, LINEAR = 10, 0.3
# A step that leads to a mixture which demixes is tried at these shares of its length.
DAMPING = (1.0, 0.5, 0.2)


@dataclass(frozen=True)
class FreeExcess(ExcessModel):
    name = "series"
    coefficients: tuple[float, ...]
    top: float

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        """At high loading."""
        table = np.reshape(self.coefficients, (DEGREE + 1, -1))
        return np.asarray(x1 * x2 * legendre.legval(x1 - x2, table.sum(axis=1)))

    @classmethod
    def combine(
        cls, pairs: Mapping[tuple[int, int], Self], x: Analytic, psi: Analytic, t: Analytic
    ) -> Analytic:
        series = pairs[0, 1]
        table = np.reshape(series.coefficients, (DEGREE + 1, -1))
        at_psi = np.moveaxis(_of_psi(psi, series.top) @ table.T, -1, 0)
        x1, x2 = x[..., 0], x[..., 1]
        return np.asarray(x1 * x2 * legendre.legval(x1 - x2, at_psi, tensor=False))


@dataclass(frozen=True, eq=False)
class Target:
    """The first states have an uptake Σ `weights`ᵢ nᵢ; the loadings are also wanted at the rest.

    With `free_factors` each gas's loading has one, so that the uptake may miss the pure isotherms.
    """

    fugacity: Array
    temperature: Array
    weights: Array
    uptake: Array
    sigma: Array
    stated: bool
    free_factors: bool


@dataclass(frozen=True, eq=False)
class SeriesFit:
    """`loading` is (N, 2), and `terms` (N, 2, K) its slopes by the coefficients of `smoothed`."""

    loading: Array
    terms: Array
    smoothed: Smoothed


def fit_series(ideal: Mixture, target: Target) -> SeriesFit:
    rows = len(target.uptake)
    start = stable_state(ideal, target.fugacity, target.temperature)
    top, loading = float(start.psi.max()), start.loading
    mixture, current = ideal, np.zeros(len(ORDERS))
    slack = FIRST_SLACK * _rms(target.uptake - loading[:rows] @ target.weights)
    for _ in range(MAX_STEPS):
        factors = loading[:, :, None] * np.eye(2) * target.free_factors
        terms = np.concatenate([_terms(mixture, target, top), factors], axis=2)
        at_zero = loading - terms @ current
        values = target.uptake - at_zero[:rows] @ target.weights
        sigma = np.hypot(target.sigma, slack)
        smoothed = smooth(target.weights @ terms[:rows], ORDERS, values, sigma, target.stated)
        fit = SeriesFit(at_zero + terms @ smoothed.coefficients, terms, smoothed)

        wanted = np.append(smoothed.coefficients[:-2], [0.0, 0.0])
        step = _step(ideal, target, top, current, wanted)
        if step is None:
            break
        mixture, current, loading = step
        curvature = _rms((loading - at_zero - terms @ wanted)[:rows] @ target.weights)
        if max(slack, curvature) < LINEAR * _rms(smoothed.scatter):
            break
        slack = max(min(slack, curvature), FASTEST_SHRINKING * slack)
    return fit


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _step(
    ideal: Mixture, target: Target, top: float, current: Array, wanted: Array
) -> tuple[Mixture, Array, Array] | None:
    """The mixture furthest towards `wanted` that has one root everywhere, and its loadings."""
    for share in DAMPING:
        trial = current + share * (wanted - current)
        mixture = replace(ideal, excess=Excess({(0, 1): FreeExcess(tuple(trial[:-2]), top)}))
        solved = stable_state(mixture, target.fugacity, target.temperature)
        if np.isfinite(solved.loading).all() and not solved.multiple.any():
            return mixture, trial, solved.loading
    return None


def _of_psi(psi: Analytic, top: float) -> Analytic:
    return np.asarray(-np.expm1(-psi[..., None] / (top * ONSETS)))


def _terms(mixture: Mixture, target: Target, top: float) -> Array:
    """∂nᵢ/∂cₖₗ, shape (N, 2, K)."""
    count = len(target.fugacity)
    factors = np.exp(STEP * np.vstack([np.eye(2), -np.eye(2)]))
    nearby = (factors[:, None, :] * target.fugacity).reshape(-1, 2)
    state = stable_state(mixture, nearby, np.tile(target.temperature, len(factors)))
    x1, x2 = state.x.T
    of_x = (state.loading[:, 0] * x2)[:, None] * legendre.legvander(x1 - x2, DEGREE)
    lowering = of_x[:, :, None] * _of_psi(state.psi, top)[:, None, :]
    up, down = np.nan_to_num(lowering).reshape(2, 2, count, -1)
    return np.asarray((down - up).transpose(1, 0, 2) / (2 * STEP))
