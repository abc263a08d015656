"""The stable state of a model, with its gas phase and every other root."""
