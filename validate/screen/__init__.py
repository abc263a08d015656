"""Screens of a model. `registry.py` lists them; the `Survey` is what each is given."""
