import os
from pathlib import Path

# The matrices are small: BLAS threads only fight with the test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def outside():
    """Look up third-party files that are not part of the project, or skip the test.

    They live in the folder named by DUHEM_TEST_DATA: `isodb/Library` and `samples`.
    """
    root = Path(os.environ.get("DUHEM_TEST_DATA", Path(__file__).parents[2] / "shared"))

    def find(relative):
        if not (root / relative).exists():
            pytest.skip(f"third-party data {relative} not found: set DUHEM_TEST_DATA")
        return root / relative

    return find
