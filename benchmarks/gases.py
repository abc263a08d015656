"""Each equation of state beside CoolProp's reference equations: the tables of docs/gases.md."""

import numpy as np
from tabulate import tabulate

from duhem.eos.registry import make_gas

KINDS = {"ideal": "Ideal", "virial": "Virial", "srk": "SRK", "pr": "PR"}
# The gases, in equal parts, the temperature in K, and the pressures in bar.
STATES = (
    ("CO2", 273, (1, 30)),
    ("CO2", 313, (10, 50, 100, 200)),
    ("CH4", 298, (10, 50, 200)),
    ("N2", 77.4, (1,)),
    ("N2", 298, (50, 200)),
    ("H2", 77, (10, 100)),
    ("H2", 298, (200,)),
    ("O2", 298, (100,)),
    ("CO", 298, (100,)),
    ("Ar", 298, (100,)),
    ("He", 298, (100,)),
    ("C2H6", 298, (30,)),
    ("C2H4", 298, (50,)),
    ("C3H8", 298, (8,)),
    ("H2S", 298, (15,)),
    ("H2O", 374, (1,)),
    ("CO2/CH4", 318, (50, 150)),
    ("CO2/N2", 298, (50,)),
    ("CO2/H2", 298, (50,)),
)
PURE = ("CO2", "CH4", "N2", "H2", "O2", "CO", "Ar", "He", "C2H6", "C2H4", "C3H8", "H2S", "H2O")
MIXED = ("CO2/CH4", "CO2/N2", "CH4/N2", "CO2/H2", "H2/CH4", "CH4/C2H6", "CO2/CH4/N2")
# No measurement of adsorption would notice an error of this size.
NEGLIGIBLE = 0.002


def true_errors(names, states):
    """For each kind of gas, its ln φ and ln ρ less those of the reference."""
    reference = make_gas("reference", names)
    ln_phi, density = reference.ln_phi(*states), reference.density(*states)
    gases = {kind: make_gas(kind, names) for kind in KINDS}
    with np.errstate(invalid="ignore"):
        return {
            kind: (gas.ln_phi(*states) - ln_phi, np.log(gas.density(*states) / density))
            for kind, gas in gases.items()
        }


def random_states(names, count, seed):
    """Gases from 77 to 450 K and up to 200 bar. A fifth are drawn near the critical point."""
    rng, gas = np.random.default_rng(seed), make_gas("ideal", names)
    y = rng.dirichlet(np.ones(len(names)), count)
    tc = y @ [substance.critical_temperature for substance in gas.substances]
    pc = y @ [substance.critical_pressure for substance in gas.substances]
    near = (rng.random(count) < 0.2) & (tc > 77) & (tc < 400)
    temperature = np.where(near, tc * rng.uniform(0.97, 1.1, count), rng.uniform(77, 450, count))
    pressure = np.where(near, pc * rng.uniform(0.7, 1.7, count), 2e7 * rng.random(count) ** 3)
    kept = ~gas.condenses(temperature, pressure, y)
    return temperature[kept], pressure[kept], y[kept]


def true_and_likely(system, count, seed):
    """The kind of gas and the sizes of its true and likely errors: of ln φ, then of ln ρ."""
    names = system.split("/")
    states = random_states(names, count, seed)
    for kind, errors in true_errors(names, states).items():
        for true, likely in zip(errors, make_gas(kind, names).error(*states), strict=True):
            yield kind, np.abs(true[np.isfinite(true)]), np.abs(likely[np.isfinite(true)])


def share_beyond(true, likely):
    return np.mean(true > 2 * likely + NEGLIGIBLE)


def error_table():
    rows = []
    for system, temperature, bars in STATES:
        names = system.split("/")
        y = np.full((1, len(names)), 1 / len(names))
        for bar in bars:
            errors = true_errors(names, (np.array([temperature], float), np.array([1e5 * bar]), y))
            cells = [_cell(ln_phi[0], ln_density[0]) for ln_phi, ln_density in errors.values()]
            rows.append([system, temperature, bar, *cells])
    return _markdown(rows, ["Gas", "K", "bar", *KINDS.values()])


def coverage_table():
    rows = []
    for title, systems in (("Pure gases", PURE), ("Mixtures", MIXED)):
        shares = {kind: [] for kind in KINDS}
        for system in systems:
            for kind, true, likely in true_and_likely(system, 2000, seed=1):
                shares[kind].append(100 * share_beyond(true, likely))
        rows.append([title, *(f"{np.mean(s):.1f} ({max(s):.1f})" for s in shares.values())])
    return _markdown(rows, ["", *KINDS.values()])


def _cell(ln_phi, ln_density):
    if np.isnan(ln_density):
        return "no gas"
    errors = max(ln_phi, key=abs), ln_density
    return " / ".join(f"{round(100 * np.expm1(e), 1) + 0:.1f}" for e in errors).replace("-", "−")


def _markdown(rows, headers):
    return tabulate(rows, headers, tablefmt="github", disable_numparse=True)


if __name__ == "__main__":
    print(error_table(), coverage_table(), sep="\n\n")
