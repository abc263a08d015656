"""Whether two data sets hold the same measurements, wherever they were read from."""

import numpy as np

from duhem.datasets.dataset import FLAGS, PER_COMPONENT, PER_ROW
from duhem.datasets.readers.table import VOLUMES

DESCRIPTION = ("components", "loading_unit", "adsorbent", "citation", "category", "is_record")


def assert_same_data(read, data):
    for name in DESCRIPTION:
        assert getattr(read, name) == getattr(data, name), name
    for name in (*PER_ROW, *PER_COMPONENT):
        values = getattr(data, name)
        np.testing.assert_allclose(getattr(read, name), values, 1e-13, 1e-15, err_msg=name)
        given = np.isfinite(values)
        for part in ("stated", "step"):
            found, wanted = (getattr(each, part)(name)[given] for each in (read, data))
            np.testing.assert_allclose(found, wanted, 1e-8, err_msg=f"{part} {name}")
    for name in (*FLAGS, "series"):
        np.testing.assert_array_equal(getattr(read, name), getattr(data, name), err_msg=name)
    for name in VOLUMES.values():
        np.testing.assert_allclose(getattr(read, name) or 0, getattr(data, name) or 0, 1e-13)
    assert dict(read.metadata) == dict(data.metadata)
    assert {key: list(cells) for key, cells in read.other_columns.items()} == {
        key: list(cells) for key, cells in data.other_columns.items()
    }
