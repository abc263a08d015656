"""Each gas gets a factor with its interval and a verdict, on any shape."""

from dataclasses import replace

import numpy as np
import pytest
from measurements import (
    AFFINITY,
    PURE_PRESSURES,
    biases,
    binary,
    case,
    failed,
    finding,
    grid,
    isobar,
    loading,
    measured,
    scaled,
)

import duhem
from duhem.datasets.merge import merge


def mixture_of(data):
    return (data.y > 0).all(axis=1)


def test_the_major_gas_of_a_sound_sweep_passes_and_the_minor_is_open():
    report = duhem.check(case("sweep-sound.csv"))
    major, minor = report.to_dict()["bias"]
    assert (report.verdict, major["verdict"]) == ("inconclusive", "pass")
    assert minor["verdict"] == "inconclusive"
    assert major["low"] < 1 < major["high"]
    assert (major["share"], major["temperature"]) == (pytest.approx(0.92, abs=0.005), 298)
    assert report.summary.startswith("The CO2 loadings agree with the pure isotherms within")
    assert "CH4 is 8 % of the adsorbed phase and cannot be checked: measure at y" in report.summary


def test_a_major_gas_that_is_too_high_fails_on_a_bound():
    report = duhem.check(case("sweep-co2-20-percent-high.csv"))
    found = biases(report)
    assert (report.verdict, found["CO2"]["verdict"]) == ("fail", "fail")
    assert found["CO2"]["low"] < 1.2 < found["CO2"]["high"] < 1.3
    assert found["CH4"]["verdict"] == "inconclusive"
    assert "rests on a bound" in report.summary


def test_a_major_gas_that_is_too_low_fails_on_a_law():
    data = case("sweep-sound.csv")
    report = duhem.check(
        replace(data, loading=data.loading * np.where(mixture_of(data)[:, None], [0.75, 1], 1))
    )
    assert report.verdict == "fail"
    assert "rests on a law" in report.summary


def test_sites_that_only_the_minor_gas_can_use_are_allowed_for():
    report = duhem.check(case("sweep-with-own-sites.csv"))
    assert not failed(report)
    assert biases(report)["A"]["low"] < 1 < biases(report)["A"]["high"]


def test_a_bias_that_strong_non_ideality_could_explain_is_a_doubt_with_its_size():
    pressure, y = np.geomspace(3e4, 3e5, 12), binary(np.full(12, 0.5))
    data = measured(pressure, y, noise=0, truth=lambda f: loading(f, AFFINITY[[1, 1]] * [4, 1, 1]))
    reports = [duhem.check(scaled(data, slice(0, 12), [k, 1])) for k in (1.14, 1.6)]
    assert [report.verdict for report in reports] == ["inconclusive", "fail"]
    assert "does not survive" in reports[0].summary
    assert " % above" in reports[0].summary


def test_a_pass_is_an_equivalence_test():
    data = isobar()
    widest = max(max(e["high"] - 1, 1 - e["low"]) for e in duhem.check(data).to_dict()["bias"])
    assert duhem.check(data, tolerance=1.01 * widest).verdict == "pass"
    narrow = duhem.check(data, tolerance=0.99 * widest)
    assert (narrow.verdict, narrow.to_dict()["tolerance"]) == ("inconclusive", 0.99 * widest)


@pytest.mark.parametrize("tolerance", [0, 10, -0.1, "10%", np.nan])
def test_a_tolerance_is_a_fraction(tolerance):
    with pytest.raises(duhem.InputError, match="fraction"):
        duhem.check(isobar(), tolerance=tolerance)


def test_only_the_biased_gas_is_blamed():
    data = grid()
    found = biases(duhem.check(scaled(data, data.series == 0, [1, 1.2])))
    assert (found["A"]["verdict"], found["B"]["verdict"]) == ("pass", "fail")
    assert found["B"]["low"] < 1.2 < found["B"]["high"]


def test_each_temperature_has_its_own_entries():
    warm = isobar(seed=2, temperature=330.0, truth=lambda f: loading(f, 0.4 * AFFINITY))
    entries = duhem.check(merge([isobar(), scaled(warm, slice(0, 11), [1.2, 1])])).to_dict()["bias"]
    verdicts = {(e["component"], e["temperature"]): e["verdict"] for e in entries}
    assert verdicts["A", 300] == verdicts["B", 300] == "pass"
    assert verdicts["A", 330] == "fail"


def test_the_deviation_from_iast_is_signed_and_no_fault():
    """Each site's mixture is ideal, so equal selectivities on all sites give IAST exactly."""
    ideal = isobar(noise=0, truth=lambda f: loading(f, AFFINITY[[1, 1]]))
    for entry in duhem.check(ideal).to_dict()["iast"]:
        assert abs(entry["deviation"]) < 0.005 < 3 * entry["uncertainty"] < 0.1
    high = duhem.check(scaled(ideal, slice(0, 11), [1.2, 0.9])).to_dict()["iast"]
    assert [entry["deviation"] for entry in high] == pytest.approx([0.2, -0.1], abs=0.01)
    report = duhem.check(isobar())
    assert report.verdict == "pass"
    assert report.to_dict()["iast"][1]["deviation"] > 5 * report.to_dict()["iast"][1]["uncertainty"]


def pure_rows_at(temperature):
    shift = np.exp(np.array([40e3, 20e3, 0]) / 8.314 * (1 / temperature - 1 / 300))
    options = {"temperature": temperature, "truth": lambda f: loading(f, AFFINITY * shift)}
    return measured(1e5, np.empty((0, 2)), pure=PURE_PRESSURES, seed=int(temperature), **options)


def test_pure_isotherms_are_moved_from_other_temperatures_with_their_uncertainty():
    mixture, sides = isobar(pure=[]), [pure_rows_at(285.0), pure_rows_at(320.0)]
    both, one = (duhem.check(merge([mixture, *pure])) for pure in (sides, sides[1:]))
    for report in (both, one):
        assert not failed(report)
        assert all(e["low"] < 1 < e["high"] for e in report.to_dict()["bias"])
    assert biases(both)["A"]["verdict"] == "pass"
    assert biases(one)["A"]["high"] - biases(one)["A"]["low"] > 0.1
    assert any("Clausius–Clapeyron" in note for note in both.notes)
    assert duhem.check(merge([scaled(mixture, slice(None), [1.3, 1]), *sides])).verdict == "fail"


def test_a_bad_pure_row_fails_its_file_and_leaves_the_gases_their_intervals():
    data = case("isobar-with-far-bad-pure-row.csv")
    report = duhem.check(data)
    assert report.verdict == "fail"
    assert data.line[list(finding(report, "pure-isotherm").rows)].tolist() == [37]
    assert all(0.85 < e["low"] < 1 < e["high"] < 1.15 for e in report.to_dict()["bias"])
    assert all(entry["verdict"] != "fail" for entry in report.to_dict()["bias"])

    files = np.select([data.y[:, 0] == 1, data.y[:, 1] == 1], ["co2", "ch4"], "mix").astype(object)
    found = duhem.check(replace(data, source=files, companions=("co2", "ch4")), tolerance=0.15)
    assert (found.verdict, found.to_dict()["blamed_files"]) == ("pass", ["co2"])


def test_the_intervals_are_drawn_against_the_tolerance():
    figure = duhem.check(isobar(), tolerance=0.2).figures[0]
    assert figure.series[0].x.tolist() == [0.8, 1.2]
    assert set(figure.y.ticks) == {"A", "B"}


@pytest.mark.parametrize("slip", [5, 10, 30, 100])
def test_no_factor_is_quoted_where_none_describes_the_fault(slip):
    """Pressures that are too low leave the loadings too high, but by no one factor."""
    data = case("sweep-sound.csv")
    pressure = np.where(mixture_of(data), data.pressure / slip, data.pressure)
    report = duhem.check(replace(data, pressure=pressure))
    assert ("130 % above" if slip == 5 else "times higher than") + " IAST's" in report.summary
    assert biases(report)["CO2"]["factor"] is None
