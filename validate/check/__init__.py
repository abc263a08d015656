"""`check`: can these measurements be true? Start at `run.py`."""
