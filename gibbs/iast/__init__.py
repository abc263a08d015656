"""Ideal adsorbed solution theory (IAST): the solvers of Mangano, Friedrich and Brandani (2015)."""
