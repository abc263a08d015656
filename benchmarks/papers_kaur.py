"""Kaur, Tun, Sees and Chen (2019): their multicomponent Eq. 16 beside the derivative of gᴱ."""

import numpy as np
from papers_page import table

from duhem.gibbs.excess.anrtl import Anrtl
from duhem.gibbs.excess.base import Excess

# Ethylene, propane and CO₂ on 13X at 293 K (Table 3).
TAU = {(0, 1): 1.487, (0, 2): 0.684, (1, 2): 1.723}
TEMPERATURE = 293.0
ALPHA = 0.3
X = np.array([0.3, 0.3, 0.4])
STEP = 1e-5


def printed_ln_gamma(x):
    """Eq. 16."""
    tau = np.zeros((3, 3))
    for (i, j), value in TAU.items():
        tau[i, j], tau[j, i] = value, -value
    g = np.exp(-ALPHA * tau)
    return (tau * (g - 1)) @ (x / (x @ g)) ** 2


def derived_ln_gamma(x):
    pairs = {key: Anrtl(tau, temperature=TEMPERATURE) for key, tau in TAU.items()}
    return Excess(pairs).ln_gamma(x, 1.0, TEMPERATURE)


def gibbs_duhem(ln_gamma):
    """Σ xᵢ d ln γᵢ/dx₁, with x₁ growing at the cost of x₃."""
    step = STEP * np.array([1, 0, -1])
    return X @ (ln_gamma(X + step) - ln_gamma(X - step)) / (2 * STEP)


def section():
    forms = {"Eq. 16 as printed": printed_ln_gamma, "Derivative of gᴱ (ours)": derived_ln_gamma}
    rows = [
        [name, *(f"{round(value, 6) + 0.0:.6f}" for value in (*form(X), gibbs_duhem(form)))]
        for name, form in forms.items()
    ]
    return f"""
## Kaur, Tun, Sees and Chen (2019)

"Local composition activity coefficient model for mixed-gas adsorption equilibria" (the authors'
manuscript). Tables 1 to 3 are fits to measurements from other papers, with pure-gas constants from
a supplement that we lack. [Fitting](fit.md) repeats those whose measurements are in NIST's ISODB.

### Equations

For three gases Eq. 16 is not the derivative of the excess Gibbs energy, Eq. 15, and breaks
Gibbs–Duhem, by which the last column must be zero. For two gases the two agree. With Table 3's
τ₁₂ = 1.487, τ₁₃ = 0.684 and τ₂₃ = 1.723, at x = (0.3, 0.3, 0.4):

{table(["", "ln γ₁", "ln γ₂", "ln γ₃", "Σ xᵢ d ln γᵢ/dx₁"], rows)}

aNRTL does not depend on the loading, so it is not ideal at zero loading. That is the authors'
choice and no misprint; the key `C` adds the loading factor.
"""
