"""After a failure the true cause is among the possibilities, and the data are left alone."""

from dataclasses import replace

import numpy as np
import pytest
from measurements import binary, grid, isobar, loading, measured, scaled
from synthetic import with_loading

import duhem


def diagnosis(data, **options):
    before = data.loading.copy()
    document = duhem.check(data, **options).to_dict()
    assert document["verdict"] == "fail"
    np.testing.assert_array_equal([row["loading"] for row in document["data"]], before)
    assert document["advice"][0] == document["diagnosis"][0]["message"]
    return document["diagnosis"][0]["cause"], document["diagnosis"][0]["message"]


def test_one_bad_row():
    cause, message = diagnosis(scaled(grid(), 7, [1.3, 1]))
    assert cause == "bad-row"
    assert "line 8" in message


def test_swapped_columns():
    data = isobar()
    swapped = np.where((data.series == 0)[:, None], data.loading[:, ::-1], data.loading)
    cause, message = diagnosis(with_loading(data, swapped))
    assert cause == "swapped"
    assert "loadings of A and B" in message


def test_one_gas_scaled():
    data = grid(noise=0)
    cause, message = diagnosis(scaled(data, data.series == 0, [1, 1.2]))
    assert cause == "gas-scaled"
    assert "loadings of B are 20 % above" in message


def test_a_pure_isotherm_of_another_sample():
    data = grid()
    cause, message = diagnosis(scaled(data, data.series == 1, 0.8))
    assert cause == "other-sample"
    assert "pure A" in message


@pytest.mark.parametrize(("factor", "units"), [(1 / 22.414, "cm³ STP"), (1e-3, "mmol and mol")])
def test_a_unit_of_loading(factor, units):
    data = isobar()
    cause, message = diagnosis(scaled(data, data.series == 0, factor))
    assert cause == "unit"
    assert units in message


def test_a_unit_of_pressure():
    data = grid()
    cause, message = diagnosis(
        replace(data, pressure=np.where(data.series == 0, data.pressure / 100, data.pressure))
    )
    assert cause == "unit"
    assert "kPa and bar" in message


def test_excess_taken_for_absolute():
    pressure, y = np.repeat([1e6, 2e6, 4e6, 6e6], 6), binary(np.tile(np.linspace(0.05, 0.95, 6), 4))
    data = measured(pressure, y, pure=np.geomspace(3e3, 8e6, 20), truth=lambda f: loading(f / 30))
    in_pores = 0.6e-3 * data.pressure[:, None] * data.y / (8.314 * 300)
    excess = with_loading(data, data.loading - in_pores * (data.series == 0)[:, None])
    cause, message = diagnosis(excess)
    assert cause == "excess"
    assert "0.6 cm³/g" in message


def test_celsius_taken_for_kelvin():
    cause, message = diagnosis(isobar(temperature=-20.0))
    assert cause == "temperature-unit"
    assert "°C" in message


def test_fahrenheit_is_preferred_where_celsius_would_condense_the_gas():
    data = replace(isobar(temperature=-200.0), components=("N2", "O2"))
    assert "°F" in diagnosis(data)[1]


def test_no_cause_is_invented_for_data_that_are_wrong_in_several_ways():
    data = scaled(grid(), slice(0, 12), [1.3, 0.7])
    document = duhem.check(data).to_dict()
    assert (document["verdict"], document["diagnosis"]) == ("fail", [])
