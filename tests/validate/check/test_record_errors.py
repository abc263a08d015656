"""Errors in ISODB's records, each of which can be seen by reading the record."""

import pytest

from duhem import load_data
from duhem.validate.check.laws.arithmetic import arithmetic
from duhem.validate.check.laws.plausibility import plausibility
from duhem.validate.measurements.observations import observe


@pytest.mark.parametrize(
    ("paper", "number", "test", "words"),
    [
        ("10.1002aic.690150410", 1, plausibility, "-200 °F"),
        ("10.1021je00024a002", 2, plausibility, "32 °F"),
        ("10.1021je00024a002", 5, arithmetic, "always zero"),
        ("10.1021acs.cgd.5b00675", 14, arithmetic, "sum to 1.5"),
        ("10.1002aic.690320805", 5, arithmetic, "repeats the gas fraction"),
        ("10.1021la971082g", 1, plausibility, "no solid could hold"),
        ("10.1021je00002a020", 25, plausibility, "decimal point"),
    ],
)
def test_a_known_error_of_a_record_is_found(outside, paper, number, test, words):
    path = outside("isodb/Library") / paper / f"{paper}.Isotherm{number}.json"
    finding = test(observe(load_data(path)))
    assert finding.verdict == "fail"
    assert words in finding.message
    assert "record" in finding.message
