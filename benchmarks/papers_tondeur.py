"""Tondeur, Bonnot and Luo (2004): the limits of each isobar, and the models built on them."""

from dataclasses import dataclass

import numpy as np
from papers_page import Column, table
from scipy.optimize import brentq

import duhem
from duhem.eos.substances import identify
from duhem.numeric import GAS_CONSTANT
from duhem.validate.gravimetry.dilution import dilute_limits, flory_huggins, ras_gamma, wilson

BAR = 1e5
# The paper's slopes are in grams adsorbed on its whole sample, which weighs this many grams.
SAMPLE = 0.96927
MOLAR_MASS = np.array([identify(name).molar_mass for name in ("CO2", "CH4")])
PRINTED_LN_GAMMA = (-0.16075, -0.81712)


@dataclass(frozen=True)
class Isobar:
    """Slopes are in g/bar. Each printed quantity has one value for CO₂ and one for CH₄."""

    model: str
    pressure: float
    slope: tuple[float, float]
    printed: dict[str, str]

    def values(self, name):
        return np.array(self.printed[name].split(), dtype=float)


ISOBARS = {
    "Tables 2 to 4": Isobar(
        "tondeur-CO2-CH4-Norit",
        1.011 * BAR,
        (0.14846, -0.08210),
        {
            "ψ": "1.452 2.914",
            "P*": "0.458 2.397",
            "q*(P*)": "1.352 2.213",
            "q*(P)": "2.491 1.270",
            "ξ": "1.196 1.843",
            "dm/dp, IAST": "0.12109 -0.10641",
            "Q": "0.0359 0.1256",
            "R": "0.1970 0.0192",
            "γ∞": "0.8515 0.4417",
        },
    ),
    "Table 8": Isobar(
        "tondeur-CO2-CH4-Norit",
        2.06 * BAR,
        (0.1058, -0.0490),
        {
            "ψ": "2.598 5.122",
            "P*": "0.884 5.578",
            "q*(P*)": "2.263 3.205",
            "q*(P)": "3.862 2.031",
            "ξ": "1.377 1.092",
            "Q": "0.0167 0.1069",
            "R": "0.1049 0.0158",
            "γ∞": "0.856 0.273",
        },
    ),
    "Table 9": Isobar(
        "tondeur-CO2-CH4-Norit-314K",
        1.01 * BAR,
        (0.0929, -0.0312),
        {
            "ψ": "0.737 1.967",
            "P*": "0.347 3.123",
            "q*(P*)": "0.706 1.624",
            "q*(P)": "1.718 0.690",
            "ξ": "1.141 1.539",
            "Q": "0.0163 0.0827",
            "R": "0.1020 0.0105",
            "γ∞": "0.9346 0.2034",
        },
    ),
}


def recomputed(isobar):
    """From Table 1's isotherms and the printed slopes."""
    model = duhem.load_model(isobar.model)
    limits = dilute_limits(model.mixture, MOLAR_MASS, model.temperature, isobar.pressure)
    ours = {
        "ψ": limits.psi,
        "P*": limits.standard_fugacity / BAR,
        "q*(P*)": limits.standard_loading,
        "q*(P)": limits.solvent_loading[::-1],
        "ξ": limits.concavity[::-1],
        "dm/dp, IAST": limits.ideal_slope * BAR * SAMPLE,
        "Q": limits.q * BAR * SAMPLE,
        "R": limits.r * BAR * SAMPLE,
        "γ∞": ras_gamma(limits, np.array(isobar.slope) / BAR / SAMPLE),
    }
    return {name: Column(tuple(text.split()), ours[name]) for name, text in isobar.printed.items()}


def gamma_from_printed(isobar):
    """Eq. 40 with the printed Q and R."""
    gamma = isobar.values("R") / (isobar.values("Q") + isobar.slope)
    return Column(tuple(isobar.printed["γ∞"].split()), gamma)


def isobar_table():
    columns = {title: recomputed(isobar) for title, isobar in ISOBARS.items()}
    for title, isobar in ISOBARS.items():
        columns[title]["γ∞ from the printed Q, R"] = gamma_from_printed(isobar)
    headers = ["", *(f"{title}, {gas}" for title in ISOBARS for gas in ("CO₂", "CH₄"))]
    rows = [
        [name.replace("*", r"\*")]
        + [cell for c in columns.values() for cell in (c[name].cells() if name in c else ["", ""])]
        for name in columns["Tables 2 to 4"]
    ]
    return table(headers, rows)


def model_constants():
    """Table 6, from the printed ln γ∞ of Table 4 and the printed ψ of Table 2."""
    first, second = PRINTED_LN_GAMMA
    (lambdas,) = wilson(first, second)
    flory = flory_huggins(first, second)[0]
    psi = ISOBARS["Tables 2 to 4"].values("ψ")
    c = brentq(lambda c: first * np.expm1(-c * psi[1]) - second * np.expm1(-c * psi[0]), -5, -0.01)
    return {
        "Wilson Λ₁₂, Λ₂₁": Column(("0.00708", "6.11111"), np.array([lambdas.L12, lambdas.L21])),
        "Flory–Huggins m, χ": Column(("3.396", "0.3563"), np.array([flory.size_ratio, flory.chi])),
        "Margules α₁, β₁": Column(
            ("-1.4733", "1.3125"), np.array([2 * second - first, 2 * (first - second)])
        ),
        "ISAC B/RT, C": Column(
            ("0.05310", "-0.95951"), np.array([-first / np.expm1(-c * psi[0]), c])
        ),
    }


def flory_huggins_limits():
    """ln γ₁∞ of the printed m and χ, then ln γ₂∞ with χ and with the consistent mχ."""
    m, chi = 3.396, 0.3563
    return 1 - np.log(m) - 1 / m + chi, 1 + np.log(m) - m + chi, 1 + np.log(m) - m + m * chi


def excess_enthalpies(cold):
    """Eq. 63 between the printed γ∞ of Tables 4 and 9, in kJ/mol."""
    ratio = ISOBARS["Table 9"].values("γ∞") / ISOBARS["Tables 2 to 4"].values("γ∞")
    return Column(("-3.39", "28.23"), GAS_CONSTANT * np.log(ratio) / (1 / 314 - 1 / cold) / 1e3)


def section():
    first = ISOBARS["Tables 2 to 4"]
    mended = 0.1570 / (first.values("Q")[0] + first.slope[0])
    ln_first, ln_second, consistent = flory_huggins_limits()
    models = [[name, *column.cells()] for name, column in model_constants().items()]
    return f"""
## Tondeur, Bonnot and Luo (2004)

"Incremental gravimetry: a method for two-parameter model building of binary gas adsorption
equilibria", *Adsorption* 10, 159–185 (the authors' manuscript). Table 5 is missing from our copy.
Table 7 needs the mass curve, which the paper shows only as a figure.

### Tables 2, 3, 4, 8 and 9: the ends of three isobars

Ours follow from the Langmuir isotherms of Table 1 and the printed slopes. Table 8 (293 K) uses the
isotherms of 295 K. ψ and q are in mol/kg, P in bar, and dm/dp, Q and R in g/bar for the
paper's sample of {SAMPLE} g.

{isobar_table()}

The printed values do not follow from Table 1. The printed ξ exceed 1, which no Langmuir isotherm
can give (Eq. A5), so they may come from other isotherms. γ∞ of CH₄ is a small difference of large
terms, and moves most: [Gravimetry](gravimetry.md) gives it an error bar.

From the printed Q and R, Eq. 40 reproduces every γ∞ but that of CO₂ in Table 4. There R = 0.1570 in
place of the printed 0.1970 gives {mended:.4f}, and the printed IAST slope is then R − Q.

With the printed γ∞, Eq. 63 gives the excess enthalpies of Table 9 (kJ/mol) as
{" and ".join(excess_enthalpies(295).cells())} between 295 K and 314 K, but as
{" and ".join(excess_enthalpies(293).cells())} if the lower temperature is 293 K.

### Table 6: the constants of the models

From the printed ln γ∞ and ψ. Van Laar's two constants are the ln γ∞ themselves.

{table(["Model", "First", "Second"], models)}

Wilson has this one solution only. With a negative C, ISAC diverges at high loading.

Flory–Huggins differs in its equation. The printed m and χ give back the printed ln γ∞,
{ln_first:.4f} and {ln_second:.4f}, if ln γ₂ holds the term χx₁². Derived from gᴱ,
as ours is, that term is mχx₁², and ln γ₂∞ would be {consistent:.4f}. This would explain why the
paper finds that the model fails Herington's test, which a derived form cannot.

### Equations

- Eq. A6 needs k₂ for k₁ inside the bracket.
"""
