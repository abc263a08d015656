"""Santori, Luberti and Brandani (2015), Tables 2, 4 and 5: the printed results and ours."""

from dataclasses import replace

import numpy as np
from papers_page import Column, largest, side_by_side

import duhem
from duhem.eos.gas import IdealGas
from duhem.validate.measurements.observations import observe

TABLE_2 = """x₁ n ψ P₁° P₂°
    0.840 0.259 0.275 78.22 239.71
    0.842 0.259 0.276 78.43 240.35
    0.620 0.199 0.208 58.19 178.79
    0.255 0.144 0.148 40.80 125.62
    0.929 0.294 0.316 90.77 277.76
    0.919 0.289 0.311 89.09 272.67
    0.725 0.223 0.236 66.28 203.42
    0.472 0.172 0.179 49.61 152.57
    0.469 0.172 0.178 49.47 152.14
    0.852 0.618 0.729 231.26 696.69
    0.475 0.437 0.484 144.76 440.22
    0.251 0.371 0.404 118.32 360.89
    0.623 0.494 0.558 169.91 515.24
    0.855 0.756 0.930 310.57 928.21
    0.252 0.471 0.525 158.57 481.45"""
TABLE_4 = """x₁ n γ₁ γ₂ ψ
    0.949 5.35 0.994 0.107 19.2
    0.951 5.41 0.994 0.103 19.7
    0.921 5.42 0.984 0.115 20.8
    0.924 5.45 0.985 0.112 21.3
    0.902 5.45 0.975 0.121 22.2
    0.796 4.23 0.919 0.277 12.0
    0.759 4.44 0.883 0.290 13.5
    0.766 4.57 0.885 0.272 14.4
    0.735 4.70 0.849 0.284 16.1
    0.744 4.80 0.855 0.266 17.2
    0.724 4.84 0.829 0.275 18.5
    0.582 4.07 0.705 0.507 11.7
    0.594 4.21 0.708 0.476 12.8
    0.202 3.64 0.273 0.920 12.2
    0.301 3.91 0.327 0.813 15.5"""
TABLE_5 = """Z φ₁ φ₂ absolute x₁ n ψ
    0.991 0.946 0.996 5.71 0.332 5.55 10.6
    0.990 0.934 0.995 6.13 0.331 6.00 11.9
    0.990 0.923 0.995 6.56 0.338 6.32 13.0
    0.986 0.971 0.999 4.98 0.750 4.75 8.9
    0.978 0.954 0.999 5.95 0.751 5.80 11.4
    0.966 0.926 1.000 7.03 0.755 6.92 14.7
    0.910 0.892 1.019 8.11 0.964 8.38 20.1
    0.901 0.880 1.024 8.35 0.965 8.60 21.2
    0.893 0.868 1.029 8.53 0.965 8.79 22.2
    0.886 0.857 1.034 8.74 0.965 8.94 23.1"""


def compare(table, ours):
    """Pair each printed column with ours, where we have one."""
    names, *rows = (line.split() for line in table.splitlines())
    printed = dict(zip(names, zip(*rows, strict=True), strict=True))
    return {name: Column(printed[name], values) for name, values in ours.items()}


def solved(data, model):
    eq = duhem.solve(model, data.pressure, data.y, temperature=data.temperature)
    return eq, {"x₁": eq.x[:, 0], "n": eq.loading.sum(axis=1), "ψ": eq.psi}


def table_2():
    data = duhem.load_data("santori-2")
    eq, ours = solved(data, data.pure)
    first, second = (eq.fugacity / eq.x / 1e3).T
    return compare(TABLE_2, ours | {"P₁°": first, "P₂°": second})


def table_4():
    data = duhem.load_data("santori-4")
    eq, ours = solved(data, data.pure)
    first, second = eq.activity_coefficients.T
    return compare(TABLE_4, ours | {"γ₁": first, "γ₂": second})


def table_5_gas():
    data = duhem.load_data("santori-5")
    gas, state = data.pure.gas, (data.temperature, data.pressure, data.y)
    first, second = np.exp(gas.ln_phi(*state)).T
    ours = {"Z": gas.compressibility(*state), "φ₁": first, "φ₂": second}
    return compare(TABLE_5, ours | {"absolute": observe(data).total})


def table_5_adsorbed(*, ideal_gas):
    data = duhem.load_data("santori-5")
    model = replace(data.pure, gas=IdealGas()) if ideal_gas else data.pure
    return compare(TABLE_5, solved(data, model)[1])


def states(name):
    data = duhem.load_data(name)
    return {
        "P [kPa]": [f"{p / 1e3:g}" for p in data.pressure],
        "y₁": [f"{y:.3f}" for y in data.y[:, 0]],
    }


def section():
    two, four, gas = table_2(), table_4(), table_5_gas()
    real, ideal = table_5_adsorbed(ideal_gas=False), table_5_adsorbed(ideal_gas=True)
    psi = duhem.solve("santori-2", [78.22e3, 239.71e3], np.eye(2)).psi
    both = {f"{name}, f = Py": column for name, column in ideal.items()}
    both |= {f"{name}, f = φPy": column for name, column in real.items()}
    return f"""
## Santori, Luberti and Brandani (2015)

"Common tangent plane in mixed-gas adsorption", *Fluid Phase Equilibria* 392, 49–55 (the pre-print).
Tables 1 and 3 are the constants of the bundled models. Iteration counts are in [Speed](speed.md).

### Table 2: N₂ + O₂ on 5A, ideal

{side_by_side(states("santori-2"), two)}

Largest deviations: {largest(two)}.
The printed results seem to come from constants slightly different
from those of Table 1: with those, the first row's P₁° and P₂° give ψ = {psi[0]:.4f} and
{psi[1]:.4f}, where both should give the printed 0.275.

### Table 4: CO₂ + propane on 13X, ABC equation and virial gas

{side_by_side(states("santori-4"), four)}

Largest deviations: {largest(four)}.
We solve at each row's temperature, with the isotherms as functions of fugacity. The gas is too
nearly ideal here to be the cause, which we have not found. As in Table 2, the constants behind the
printed results may differ a little from the printed ones.

### Table 5: CH₄ + CO on Norit R1, SRK gas

{side_by_side(states("santori-5"), gas)}

Largest deviations, with k₁₂ = 0 and absolute = excess + pore volume × density: {largest(gas)}.

{side_by_side(states("santori-5"), both)}

With f = Py the largest deviations are {largest(ideal)}.
With the table's own φ they are {largest(real)}.
So the adsorbed phase seems to have been computed from partial pressures. The bundled model keeps
SRK, as the text describes.

### Equations

- Eq. 16 has P₁° and P₂° where both terms need the same gas's Pᵢ°.
- The right side of Eq. 17 is ln φᵢ, not ln fᵢ.
- The example with three roots (Figs. 6 and 7) gives no constants. Those of `three-roots` are ours.
"""
