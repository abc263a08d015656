"""Mixture equilibria from total adsorbed mass (Tondeur, Bonnot and Luo, 2004)."""
