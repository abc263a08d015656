"""Solvers for the ideal adsorbed solution (Mangano, Friedrich and Brandani, 2015)."""
