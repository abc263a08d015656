"""Mangano, Friedrich and Brandani (2015): their two test problems, by each method."""

from papers_page import table

import duhem

METHODS = ("nested-loop", "fastias", "naiv-ias", "tangent-plane")
TEN_GASES = (0.1, 0.01, 0.01, 0.05, 0.2, 0.2, 0.1, 0.2, 0.02, 0.11)


def binary(method):
    return duhem.solve("mangano-CO2-C3H8-Norit", 1e6, [0.5, 0.5], method=method)


def ten_gases(method):
    return duhem.solve("mangano-ten-gases", 3e5, TEN_GASES, method=method)


def row(method):
    two, ten = binary(method), ten_gases(method)
    values = *two.loading, ten.psi, ten.loading.sum(), ten.x[0], ten.x[-1]
    return [method, *(f"{value:.8f}" for value in values)]


def section():
    headers = ["Method", "n CO₂", "n propane", "ψ, ten gases", "n", "x₁", "x₁₀"]
    return f"""
## Mangano, Friedrich and Brandani (2015)

"Robust algorithms for the solution of the ideal adsorbed solution theory equations", *AIChE
Journal* 61, 981–991 (the peer-reviewed manuscript). Tables 1 and 2 are constants, and the paper
tabulates no solution. Here are the binary at 1000 kPa and y = 0.5, and the ten gases at 300 kPa, by
its three methods and by the tangent plane. Table 3 holds times: ours are in [Speed](speed.md).

{table(headers, map(row, METHODS))}

### Equations

- The first term of Eq. 26 lacks the square on η that it has in Eq. 23.
- Eq. 35 has qᵢ° above and below the line. By Eq. 34 the upper one is q₁°.
"""
