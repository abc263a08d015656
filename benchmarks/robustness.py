"""The solvers on random states, against brute force that uses none of Duhem's code.

    python benchmarks/robustness.py

The exit status is 1 if any state is wrong. The tests run the same trials on fewer states.
"""

import sys
from collections import Counter
from dataclasses import dataclass

import numpy as np
from tabulate import tabulate

from duhem.gibbs.component import Component
from duhem.gibbs.excess.abc_model import AbcModel
from duhem.gibbs.excess.base import Excess
from duhem.gibbs.isotherms.langmuir import Langmuir
from duhem.gibbs.mixture import Mixture
from duhem.gibbs.stable import all_roots, stable_state
from duhem.numeric import GAS_CONSTANT

T = 300.0


@dataclass(frozen=True)
class RandomState:
    """Langmuir gases with g = Σ aᵢⱼ xᵢxⱼ (1 − exp(−Cᵢⱼψ)), and one gas state."""

    capacity: np.ndarray
    affinity: np.ndarray
    pairs: dict
    fugacity: np.ndarray

    def mixture(self):
        sites = zip(self.capacity, self.affinity, strict=True)
        gases = (Component(str(k), Langmuir((q,), (b,)), T) for k, (q, b) in enumerate(sites))
        pairs = {key: AbcModel(a * GAS_CONSTANT * T, C=c) for key, (a, c) in self.pairs.items()}
        return Mixture(tuple(gases), Excess(pairs))

    def psi_on_grid(self, x):
        """The ψ at which D = 0 for each column of x, by bisection. It is stationary at a root."""
        q, b, f = self.capacity[:, None], self.affinity[:, None], self.fugacity[:, None]
        fixed = (x * np.log(x / (b * f))).sum(axis=0)
        low, high = np.full(x.shape[1], 1e-3), np.full(x.shape[1], 100.0)
        for _ in range(52):
            psi = (low + high) / 2
            distance = fixed + (x * np.log(np.expm1(psi / q))).sum(axis=0)
            for (i, j), (a, c) in self.pairs.items():
                distance -= a * x[i] * x[j] * np.expm1(-c * psi)
            low, high = np.where(distance < 0, psi, low), np.where(distance < 0, high, psi)
        return psi


def demixing_case(rng, gases):
    """A mixture that splits, in a gas at which its nearly pure phases compete."""
    capacity, affinity = rng.uniform(1, 6, gases), 10 ** rng.uniform(-6, -3, gases)
    keys = [(i, j) for i in range(gases) for j in range(i + 1, gases)]
    strengths = [rng.uniform(2.2, 7), *rng.uniform(-3, 6, len(keys) - 1)]
    pairs = {key: (a, rng.uniform(0.3, 2)) for key, a in zip(keys, strengths, strict=True)}
    psi = rng.uniform(2, 12)
    fugacity = np.expm1(psi / capacity) / affinity * np.exp(rng.normal(0, 0.4, gases))
    return RandomState(capacity, affinity, pairs, fugacity)


def binaries(count, seed=1):
    """Compare every root with the turning points of ψ on 4,001 compositions."""
    rng, tally = np.random.default_rng(seed), Counter()
    logits = np.linspace(-14, 14, 4001)
    x = 1 / (1 + np.exp([-logits, logits]))
    for _ in range(count):
        case = demixing_case(rng, 2)
        psi = case.psi_on_grid(x)
        turns = logits[1:-1][np.diff(np.diff(psi) > 0)]
        solution = stable_state(case.mixture(), case.fugacity[None], T)
        roots = all_roots(case.mixture(), case.fugacity, T)
        found = np.sort([np.log(root.x[0] / root.x[1]) for root in roots])
        best = np.log(solution.x[0, 0] / solution.x[0, 1])
        right = abs(best - logits[psi.argmax()]) < 0.01 and np.allclose(roots[0].x, solution.x[0])
        complete = len(found) == len(turns) and np.allclose(found, turns, atol=0.01)
        tally.update(states=1, several=int(len(turns) > 1), wrong=int(not right))
        tally.update(not_found=int(not complete or solution.multiple[0] != (len(turns) > 1)))
    return tally


def ternaries(count, seed=2, side=160):
    """Compare the stable state with the largest ψ on a square grid of log-ratios."""
    rng, tally = np.random.default_rng(seed), Counter()
    axis = np.sinh(np.linspace(-3.3, 3.3, side))
    amounts = np.exp([*np.meshgrid(axis, axis), np.zeros((side, side))]).reshape(3, -1)
    x = np.concatenate([np.roll(amounts, k, axis=0) for k in range(3)], axis=1)
    # Each third of the triangle is taken from the grid in which its main gas is the reference.
    x = x[:, np.tile(amounts.max(axis=0) <= 1.2, 3)]
    x /= x.sum(axis=0)
    for _ in range(count):
        case = demixing_case(rng, 3)
        psi = case.psi_on_grid(x)
        solution = stable_state(case.mixture(), case.fugacity[None], T)
        on_surface = np.isclose(case.psi_on_grid(solution.x.T)[0], solution.psi[0], rtol=1e-9)
        highest = solution.psi[0] >= psi.max() - 1e-9
        near = np.abs(solution.x[0] - x[:, psi.argmax()]).max() < 0.03
        tally.update(states=1, several=int(solution.multiple[0]))
        tally.update(wrong=int(not (on_surface and highest and near)))
    return tally


def iast_trial(mixtures, states_each, seed=3, method="auto"):
    """2 to 10 dual-site gases with affinities over eight decades, from Henry's law to saturation.

    Returns the tally and the largest residual: of each gas's ψ, relatively, and of 1/n and Σx.
    """
    rng, tally, worst = np.random.default_rng(seed), Counter(), 0.0
    for k in range(mixtures):
        gases = 2 + k % 9
        q, b = rng.uniform(0.3, 6, (2, gases)), 10 ** rng.uniform(-9, -1, (2, gases))
        isotherms = (Langmuir(tuple(q[:, i]), tuple(b[:, i])) for i in range(gases))
        mixture = Mixture(tuple(Component("gas", isotherm, T) for isotherm in isotherms))
        y = rng.dirichlet(np.full(gases, 0.5), states_each)
        fugacity = y * 10 ** rng.uniform(-3, 10, (states_each, 1))
        solution = stable_state(mixture, fugacity, T, method=method)
        # A mole fraction below the smallest float is rightly zero, and tells nothing of f°.
        known = solution.x > 1e-290
        ln_bf = np.log(b[:, None] * fugacity) - np.log(np.where(known, solution.x, 1e-290))
        psi = (q[:, None] * np.logaddexp(0, ln_bf)).sum(axis=0)
        loading = (q[:, None] * np.exp(-np.logaddexp(0, -ln_bf))).sum(axis=0)
        residuals = [
            np.abs(np.where(known, psi / solution.psi[:, None] - 1, 0)).max(axis=1),
            np.abs((solution.loading / loading).sum(axis=1) - 1),
            np.abs(solution.x.sum(axis=1) - 1),
        ]
        residual = np.max(residuals, axis=0)
        tally.update(states=states_each, wrong=int((~(residual < 1e-10)).sum()))
        worst = max(worst, residual.max())
    return tally, worst


def main():
    ideal, worst = iast_trial(500, 200)
    trials = {
        "demixing binaries": binaries(1000),
        "demixing ternaries": ternaries(300),
        "ideal, 2 to 10 gases": ideal,
    }
    columns = ("states", "several", "wrong", "not_found")
    rows = [[name, *(tally.get(key) for key in columns)] for name, tally in trials.items()]
    headers = ["Trial", "States", "With several roots", "Wrong or unsolved", "Roots not found"]
    print(tabulate(rows, headers, "github", missingval=""))
    print(f"\nLargest residual of the ideal states: {worst:.1e}")
    return int(any(tally["wrong"] or tally["not_found"] for tally in trials.values()))


if __name__ == "__main__":
    sys.exit(main())
