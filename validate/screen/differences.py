"""Derivatives of solved states by central differences, and telling a fault from their error.

A true violation has the same size whatever the step. Truncation error shrinks as the step squared,
and noise, or a phase jump between the two states, grows as its inverse. So a violation counts only
if it is the same at several steps.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...numeric import Array, Index
from .subject import States, Subject

# In ln f: truncation error is about 1e-7 at the largest, and the solver's 1e-11 makes as much at
# the smallest.
STEPS = (1e-3, 5e-4, 2.5e-4, 1.25e-4)
# Ten times the error of the slope of a ψ that comes from quadrature, which no step size shows.
THRESHOLD = 1e-5
# Of the total loading. The main gas's response to a trace is lost in the rounding of its loading.
FLOOR = 1e-3
# Rounding to more decimals than this is harmless.
MOST_DECIMALS = 13
# Noise stays this steady over the four steps at fewer than one state in a million.
STEADY = 0.02
# With errors of this size at more than this share of the states, a fault could go unseen.
ROUGH, ROUGH_SHARE = 1e-2, 0.25


@dataclass(frozen=True, eq=False)
class Slopes:
    """`jacobian[k, i, j]` is ∂nᵢ/∂ln fⱼ at state k, and `psi[k, j]` is ∂ψ/∂ln fⱼ.

    `resolution`, (N, 1), is the slope that the rounding of the loadings can hide.
    """

    loading: Array
    jacobian: Array
    psi: Array
    resolution: Array

    @property
    def floor(self) -> Array:
        """(N, 1): the least by which a slope may be scaled without magnifying its rounding."""
        return np.asarray(FLOOR * np.abs(self.loading).sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Violations:
    """`size` is 0 where none is confirmed. `rough`: too few states are smooth enough to judge."""

    size: Array
    rough: bool


def slopes(
    subject: Subject, fugacity: Array, temperature: Array, states: States, step: float
) -> Slopes:
    rows, count = fugacity.shape
    factors = np.exp(step * np.stack([np.eye(count), -np.eye(count)]))
    nearby = (factors[:, :, None, :] * fugacity).reshape(-1, count)
    solved = subject.states(nearby, np.tile(temperature, 2 * count))
    up, down = solved.loading.reshape(2, count, rows, count)
    psi_up, psi_down = solved.psi.reshape(2, count, rows)
    jacobian = (up - down).transpose(1, 2, 0) / (2 * step)
    resolution = last_digit(solved.loading, states.loading) / STEPS[0]
    return Slopes(states.loading, jacobian, (psi_up - psi_down).T / (2 * step), resolution)


def last_digit(samples: Array, loading: Array) -> Array:
    """The last digit of a function that rounds its loadings, or works in single precision.

    A response that rounds to zero does so at every step, and would pass for a true violation.
    """
    known = samples[np.isfinite(samples)]
    digits = [digit for digit in range(MOST_DECIMALS) if (known.round(digit) == known).all()]
    single = np.finfo(np.float32).eps * (known.astype(np.float32) == known).all()
    largest = np.abs(loading).max(axis=1, keepdims=True)
    return np.asarray(single * largest + (10.0 ** -digits[0] if digits else 0.0))


def confirm(first: Array, measure: Callable[[Index, float], Array]) -> Violations:
    """`first` is a violation at the first step; `measure` gives it for some rows at another."""
    suspects = np.flatnonzero(first > THRESHOLD)
    for step in STEPS[1:]:
        if len(suspects):
            suspects = suspects[np.abs(measure(suspects, step) / first[suspects] - 1) < STEADY]
    size = np.zeros(len(first))
    size[suspects] = first[suspects]
    unresolved = ~(first <= ROUGH) & (size == 0)
    return Violations(size, not len(first) or bool(unresolved.mean() > ROUGH_SHARE))
