import json
from dataclasses import replace

import numpy as np
import pytest
import siperstein_fits
from coverage_systems import ISOBAR, binary_rows, exact, mixture_of, noisy, pure_rows
from fitting import ABC, GASES, binary, pure_model

import duhem
from duhem.validate.fit.mixture import estimate_abc


def measurements(temperatures=(300.0,)):
    rows = pure_rows(2) + binary_rows(2, ISOBAR, temperatures)
    return noisy(exact(mixture_of(GASES[:2], "abc", [ABC]), rows), np.random.default_rng(3))


@pytest.fixture(scope="module")
def fit():
    return duhem.fit(measurements())


def test_measurements_alone_give_a_model_that_reads_back(fit, tmp_path):
    duhem.save_model(fit.model, tmp_path / "model.toml")
    model = duhem.load_model(tmp_path / "model.toml")
    truth = binary("abc", ABC)
    assert duhem.solve(model, truth.pressure, truth.y).loading == pytest.approx(truth.loading, 0.02)
    assert set(model.fitted_range) == set(model.uncertainty) == {"A", "B"}
    assert any("cannot determine B" in note for note in model.notes)


def test_the_report_holds_the_constants_in_si_and_the_screen(fit):
    report = json.loads(json.dumps(fit.report.to_dict(), allow_nan=False))
    found = {item["name"]: item for item in report["constants"] if len(item["components"]) == 2}
    assert report["kind"] == "fit"
    for name, true in ABC.items():
        assert found[name]["interval"][0] < true < found[name]["interval"][1]
    assert report["correlations"][0]["matrix"][0][2] > 0.5
    assert {"gibbs-duhem", "agreement"} <= {finding["check"] for finding in report["findings"]}
    assert "kJ/mol" in fit.report.to_text()


def test_rival_forms_show_how_far_they_move_the_mixture(fit):
    rivals = [item for item in fit.report.results["isotherms"] if item["criterion"] > 0]
    assert rivals
    assert all(0 < item["x"] < 0.02 for item in rivals)


def test_the_band_can_be_asked_for_at_any_state(fit):
    state = fit.report.results["prediction"][8]
    sigma = fit.loading_uncertainty(state["pressure"], [state["y"]] * 3)
    assert sigma == pytest.approx(np.tile(state["uncertainty"], (3, 1)), rel=1e-3)


def test_results_repeat_exactly():
    data = noisy(binary("anrtl", {"tau": 2.0}), np.random.default_rng(0))
    first, second = (duhem.fit(data, "anrtl", pure_model()) for _ in range(2))
    assert first.report.to_dict() == second.report.to_dict()


def test_pure_rows_alone_give_an_ideal_model_and_say_why():
    data = exact(mixture_of(GASES[:2], "abc", []), pure_rows(2))
    model = duhem.fit(data, isotherm="langmuir:1").model
    assert model.mixture.excess.name == "ideal"
    assert model.mixture.components[1].isotherm.capacity == pytest.approx([3.5], rel=1e-5)
    assert "cannot be estimated, since A has no isosteric heat" in model.notes[0]


def test_without_mixture_rows_the_abc_constants_are_labelled_as_estimates(tmp_path):
    fit = duhem.fit(None, pure="siperstein-C6")
    duhem.save_model(fit.model, tmp_path / "model.toml")
    assert "are estimates, not fitted" in (tmp_path / "model.toml").read_text(encoding="utf-8")
    assert "estimates" in fit.report.summary
    assert {item["status"] for item in fit.report.results["constants"]} == {"estimated"}


@pytest.mark.parametrize("table", ["C1", "C3", "C4", "C5", "C6"])
def test_the_correlations_come_near_table_4_in_either_order(table):
    mixture = duhem.load_model(f"siperstein-{table}").mixture
    (printed,) = mixture.excess.pairs.values()
    estimate = estimate_abc(*mixture.components, 295.0)
    assert estimate == estimate_abc(*mixture.components[::-1], 295.0)
    assert pytest.approx(printed.A + printed.B * 295, rel=0.3) == estimate.A
    assert 0.5 < estimate.C / printed.C < 2


def test_the_objective_is_no_larger_than_at_sipersteins_constants():
    (pair, ours), (_, papers) = siperstein_fits.compared("C6", "siperstein")
    assert ours.objective <= papers.objective
    # Figure 5 of the paper puts the minimum at A + BT = −4.36 kJ/mol and C = 0.11 kg/mol.
    strength = (pair.A + pair.B * 294) * -np.expm1(-pair.C * 12)
    assert strength == pytest.approx(-4360 * -np.expm1(-0.11 * 12), rel=0.05)
    assert (papers.pressure, papers.selectivity) == pytest.approx((0.038, 0.033), abs=5e-4)


def test_the_fit_of_kaurs_azeotrope_is_closer_than_the_papers(outside):
    import kaur

    (system,) = [item for item in kaur.SYSTEMS if item.tau == 2.084]
    ours = kaur.fitted(duhem.load_data(kaur.records(outside("isodb/Library"), system)))
    assert ours.anrtl < system.anrtl
    assert ours.tau == pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"excess": "nrtl"}, "Unknown excess model 'nrtl'. Choose one of: abc"),
        ({"objective": "least"}, "Unknown objective"),
        ({"excess": "ideal", "loading_factor": True}, "no loading factor"),
        ({"pure": pure_model(), "isotherm": "toth"}, "not both"),
        ({"data": None}, "Nothing to fit"),
        ({"data": binary("abc", ABC)}, "too few points to fit the isotherm of A"),
        (
            {"data": measurements((320.0,)), "isotherm": "langmuir:1"},
            "pure A rows are all at 300 K",
        ),
        ({"pure": replace(pure_model(), loading_unit="mol/m3")}, "same basis"),
        (
            {
                "data": exact(mixture_of(GASES, "abc", []), binary_rows(3, ISOBAR)),
                "pure": pure_model(3),
                "excess": "van-laar",
            },
            "is for two gases",
        ),
    ],
)
def test_unusable_input_is_refused(arguments, message):
    with pytest.raises(duhem.InputError, match=message):
        duhem.fit(**{"data": measurements(), **arguments})
