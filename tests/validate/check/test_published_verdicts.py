"""The verdicts on published measurements, as the manual defends them."""

import numpy as np
import pytest
from measurements import failed, finding

import duhem


@pytest.mark.parametrize("name", ["santori-2", *(f"siperstein-C{table}" for table in (1, 3, 4, 5))])
def test_data_that_their_authors_hold_consistent_pass(name):
    assert duhem.check(name).verdict == "pass"


@pytest.mark.parametrize(
    "name", ["santori-4", "santori-5", "siperstein-C6", "siperstein-C7", "siperstein-C8"]
)
def test_data_that_cannot_bound_each_gas_are_inconclusive_with_advice(name):
    report = duhem.check(name)
    assert report.verdict == "inconclusive"
    assert report.advice


def test_siperstein_c2_names_the_pure_row_at_3_99_kpa():
    report = duhem.check("siperstein-C2")
    (row,) = finding(report, "pure-isotherm").rows
    assert failed(report) == {"pure-isotherm"}
    assert report.to_dict()["data"][row]["pressure"] == pytest.approx(3990)


def test_a_simulated_isobar_with_s_shaped_isotherms_does_not_fail(outside):
    data = duhem.load_data(
        *sorted(outside("samples/pyiast").glob("IRMOF-1_*")),
        temperature="298 K",
        pressure="*mixture*:65 bar",
        adsorbate=["*1_ethane_iso*:ethane", "*methane_iso*:methane"],
    )
    report = duhem.check(data, gas="ideal")
    assert not failed(report)
    assert finding(report, "gibbs-duhem").statistic < 1


def test_dosing_paths_show_gibbs_duhem_and_say_that_herington_repeats_it():
    report = duhem.check("siperstein-C1")
    herington = finding(report, "herington")
    assert finding(report, "gibbs-duhem").verdict == herington.verdict == "pass"
    assert "no independent test" in herington.message
    curve = herington.figures[0].series[0]
    assert abs(np.trapezoid(curve.y, curve.x)) < 0.02 * np.trapezoid(np.abs(curve.y), curve.x)
    assert finding(report, "point").figures[0].title.startswith("Gibbs–Duhem residuals")


def test_the_demo_shows_the_named_tests():
    report = duhem.check("santori-2")
    for name in ("gibbs-duhem", "herington", "zero-loading"):
        assert finding(report, name).verdict == "pass"
        assert finding(report, name).figures
