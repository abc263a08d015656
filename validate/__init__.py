"""Judgement: checks of data, screens of models, fits, and their reports."""
