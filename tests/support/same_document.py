"""Comparing the JSON of two runs, whose floats need not agree in the last bit."""

import pytest


def nearly(document):
    """What equals `document`, with every float to six digits."""
    if isinstance(document, dict):
        return {key: nearly(value) for key, value in document.items()}
    if isinstance(document, list | tuple):
        return type(document)(map(nearly, document))
    return pytest.approx(document, rel=1e-6, abs=1e-9) if isinstance(document, float) else document
