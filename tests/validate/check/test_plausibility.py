import numpy as np
import pytest
from row_tables import isobar, langmuir_rows

from duhem.datasets.dataset import Dataset
from duhem.validate.check.laws.plausibility import plausibility
from duhem.validate.measurements.observations import observe


def judge(fields, gases=("CO2", "N2")):
    return plausibility(observe(Dataset.build(gases, **fields)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"temperature": -200}, "-200 °F (144 K)"),
        ({"temperature": 0}, "0 °C (273 K)"),
        ({"temperature": 25}, "25 °C (298 K)"),
        ({"temperature": 2980}, "survives"),
        ({"pressure": -5e4}, "negative"),
        ({"pressure": 1e10}, "smaller unit"),
        ({"y": np.tile([15.0, 85.0], (9, 1))}, "percentage"),
        ({"loading": [3.0, -0.5]}, "loading of N2 is negative"),
        ({"loading": [90.0, 5.0]}, "cm³ STP/g (4.24 mol/kg)"),
        ({"loading": [2400.0, 40.0]}, "mmol/kg (2.44 mol/kg)"),
    ],
)
def test_the_impossible_fails_with_its_likely_cause(change, words):
    finding = judge(isobar() | change)
    assert finding.verdict == "fail"
    assert words in finding.message


def test_a_slipped_decimal_point_names_its_row():
    fields = isobar()
    fields["loading"][4, 0] = 748
    finding = judge(fields, ("A", "B"))
    assert finding.rows == (4,)
    assert "decimal point" in finding.message


@pytest.mark.parametrize(
    ("gases", "change"),
    [
        (("N2", "Ar"), {"temperature": 77.4, "pressure": 2e4, "loading": [60.0, 60.0]}),
        (("H2", "D2"), {"temperature": 25.0, "loading": [20.0, 30.0]}),
        (("H2O", "CH3OH"), {"pressure": 2e3, "loading": [100.0, 2.0]}),
        (("CO2", "N2"), {"loading": [3.0, -0.02]}),
        (("CO2", "N2"), {"loading": [3.0, -0.5], "is_excess": True}),
        (("CO2", "N2"), {"pressure": 1e12, "is_fugacity": True}),
        (("CO2", "N2"), {"loading": [900.0, 50.0], "loading_unit": "unknown"}),
    ],
)
def test_the_unusual_passes(gases, change):
    assert judge(isobar() | change, gases).verdict == "pass"


def test_a_negative_loading_at_high_pressure_may_be_an_excess():
    fields = langmuir_rows(4e6, [0.5]) | {"loading": [5.0, -0.4]}
    assert judge(fields).verdict == "inconclusive"


def test_a_gas_that_would_condense_is_reported_but_does_not_fail():
    finding = judge(isobar() | {"pressure": 1e5}, ("H2O", "N2"))
    assert finding.verdict == "inconclusive"
    assert "condense" in finding.message
