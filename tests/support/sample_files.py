"""Small files as a user would upload them, from a closed form: Langmuir with equal capacities."""

import numpy as np

CAPACITY = 4.0
AFFINITY = np.array([0.05, 0.005])
HEADER = "P [kPa],y_A,y_B,n_A [mol/kg],n_B [mol/kg]"
MODEL = """\
temperature = "300 K"

[units]
pressure = "kPa"
loading = "mol/kg"

[[component]]
name = "A"
isotherm = "langmuir"
capacity = 4.0
affinity = 0.05

[[component]]
name = "B"
isotherm = "langmuir"
capacity = 4.0
affinity = 0.005
"""


def exact_loading(pressure, y):
    """For equal capacities the extended Langmuir equation is IAST, so these rows are sound."""
    terms = AFFINITY * pressure * np.array([y, 1 - y])
    return CAPACITY * terms / (1 + terms.sum())


def table(bias=1.0, header=HEADER, pure=True):
    """An isobar at 100 kPa, with the mixture loadings of A multiplied by `bias`."""
    states = [(100.0, y, bias) for y in (0.01, 0.03, 0.06, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9)]
    if pure:
        states += [(p, 1.0, 1.0) for p in np.geomspace(0.2, 200, 12)]
        states += [(p, 0.0, 1.0) for p in np.geomspace(2, 2000, 12)]
    lines = ["# temperature: 300 K", "# u(n): 1%", "# u(y): 0", header]
    for pressure, y, factor in states:
        a, b = exact_loading(pressure, y)
        lines.append(f"{pressure:.6g},{y:g},{1 - y:g},{factor * a:.5g},{b:.5g}")
    return "\n".join(lines) + "\n"
