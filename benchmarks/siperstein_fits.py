"""Fits of the tables of Siperstein and Myers (2001), beside the constants of their Table 4.

    python benchmarks/siperstein_fits.py

Both use the paper's isotherms. The exit status is 1 if an objective is larger at our constants.
"""

import sys

from tabulate import tabulate

import duhem
from duhem.validate.fit.mixture import FitMethod, fit_pairs
from duhem.validate.fit.objectives import compare
from duhem.validate.fit.pure import given_isotherms
from duhem.validate.measurements.observations import observe

TABLES = ("C1", "C2", "C3", "C4", "C5", "C6")
# The paper's A₀ = A + BT is for room temperature, in K.
ROOM = 295.0


def compared(table, objective):
    """The pair's constants and their deviations: ours, then the paper's."""
    obs = observe(duhem.load_data(f"siperstein-{table}"))
    method = FitMethod.parse("abc", objective, loading_factor=False)
    fit, _ = fit_pairs(obs, given_isotherms(obs.pure), method, ROOM)
    return [
        (mixture.excess.pairs.get((0, 1)), compare(fit.groups[0].objective, mixture))
        for mixture in (fit.mixture, obs.pure.mixture)
    ]


def cells(pair, found):
    constants = (0, 0, None) if pair is None else (pair.A + pair.B * ROOM, pair.A, pair.C)
    energies = [value / 1e3 for value in constants[:2]]
    shares = 100 * found.pressure, 100 * found.selectivity
    return *energies, constants[2], found.objective, *shares, found.heat / 1e3


def main():
    headers = ("Table", "Constants", "A + BT", "A", "C", "Objective", "P [%]", "s [%]", "Heats")
    formats = ("", "", ".2f", ".1f", ".3f", ".3g", ".1f", ".1f", ".1f")
    worse = False
    for objective in ("siperstein", "loadings"):
        rows = []
        for table in TABLES:
            ours, papers = compared(table, objective)
            worse |= not ours[1].objective <= papers[1].objective
            rows += [(table, "ours", *cells(*ours)), ("", "paper", *cells(*papers))]
        print(f"Objective: {objective}. Energies are in kJ/mol, and C in kg/mol.\n")
        print(tabulate(rows, headers, tablefmt="github", floatfmt=formats), end="\n\n", flush=True)
    return int(worse)


if __name__ == "__main__":
    sys.exit(main())
