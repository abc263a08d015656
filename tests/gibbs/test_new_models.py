import subprocess
import sys
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "docs" / "new_models.py"


def test_the_one_file_example_rebuilds_the_three_root_mixture():
    # In a process of its own, since it adds to the registries.
    lines = subprocess.check_output(
        [sys.executable, "-W", "error", EXAMPLE], text=True
    ).splitlines()
    assert [line.split() for line in lines] == [
        ["stable", "x", "=", "0.0330", "psi", "=", "3.1356"],
        ["metastable", "x", "=", "0.9553", "psi", "=", "2.9634"],
        ["unstable", "x", "=", "0.5418", "psi", "=", "2.6989"],
    ]
