"""Screens of a model against the laws of thermodynamics. `run.py` lists them."""
