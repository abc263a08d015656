from dataclasses import replace

import numpy as np
import pytest
from mixtures import T, langmuir, regular
from screened import failed, finding, model_of

import duhem
from duhem.datasets.dataset import Dataset

PAIR = langmuir((3, 0.02)), langmuir((2.5, 0.12))
TRUE = model_of(*PAIR, pairs={(0, 1): regular(-2.5, C=2.0)})


def rows_of(model, noise=0.01, temperature=T):
    y = np.column_stack([np.linspace(0.1, 0.9, 12), np.linspace(0.9, 0.1, 12)])
    pressure = np.geomspace(5e4, 2e5, 12)
    loading = duhem.solve(model, pressure, y).loading
    loading = loading * (1 + noise * np.random.default_rng(1).normal(size=y.shape))
    return Dataset.build(
        model.components,
        y,
        temperature=temperature,
        pressure=pressure,
        loading=loading,
        uncertainty={"loading": 0.01 * loading},
    )


def test_the_true_model_agrees_over_the_range_of_its_data():
    document = duhem.screen(TRUE, rows_of(TRUE)).to_dict()
    assert document["verdict"] == "pass"
    assert document["range"]["pressure"] == pytest.approx([5e4, 2e5])
    assert document["deviations"]["model"]["x"] < 0.004 < 0.03 < document["deviations"]["iast"]["x"]


def test_the_rows_of_a_report_are_in_the_order_of_its_components():
    data = rows_of(TRUE.select(["gas 2", "gas 1"]))
    wider = model_of(*PAIR, langmuir((2, 0.01)))
    document = duhem.screen(wider, data, y=[0.5, 0.5, 0]).to_dict()
    assert document["components"] == ["gas 1", "gas 2", "gas 3"]
    assert document["data"][0]["y"] == pytest.approx([0.9, 0.1, 0])
    assert document["data"][0]["loading"] == pytest.approx([*data.loading[0, ::-1], 0])


def test_deviations_are_those_of_the_solved_states():
    data, ideal = rows_of(TRUE, noise=0), model_of(*PAIR)
    predicted = duhem.solve(ideal, data.pressure, data.y).loading
    ratio = predicted / data.loading
    deviations = duhem.screen(TRUE, data).to_dict()["deviations"]
    assert deviations["model"] == pytest.approx({"x": 0, "total": 0, "selectivity": 0}, abs=1e-9)
    total = np.abs(predicted.sum(axis=1) / data.loading.sum(axis=1) - 1).mean()
    assert deviations["iast"]["total"] == pytest.approx(total)
    selectivity = np.abs(ratio[:, 0] / ratio[:, 1] - 1).mean()
    assert deviations["iast"]["selectivity"] == pytest.approx(selectivity)


def test_misfit_fails_the_model_and_accuses_no_row():
    report = duhem.screen(model_of(*PAIR), rows_of(TRUE))
    found = finding(report, "agreement")
    assert failed(report) == {"agreement"}
    assert found.message.startswith("The model deviates from")
    assert "no evidence against the rows" in found.advice
    assert [series.label for series in found.figures[0].series] == [
        "",
        "model",
        "IAST",
        "deviating",
    ]


def test_one_deviating_row_is_named_and_leaves_the_verdict_open():
    data = rows_of(TRUE)
    data.loading[4, 1] *= 1.25
    found = finding(duhem.screen(TRUE, data), "agreement")
    assert (found.verdict, found.rows) == ("inconclusive", (4,))
    assert found.state["pressure"] == data.pressure[4]


def test_binary_data_in_another_order_meet_a_ternary_model():
    data = rows_of(TRUE.select(["gas 2", "gas 1"]))
    ternary = model_of(*PAIR, langmuir((1, 1.0)), pairs=TRUE.mixture.excess.pairs)
    assert duhem.screen(ternary, data).verdict == "pass"


def test_a_function_ln_gamma_is_solved_against_the_data():
    data = rows_of(model_of(*PAIR, pairs={(0, 1): regular(-2.5)}), noise=0)
    report = duhem.screen(model_of(*PAIR), data, ln_gamma=lambda x: -2.5 * x[::-1] ** 2)
    assert report.to_dict()["deviations"]["model"]["selectivity"] < 1e-8


def test_a_function_of_fugacity_takes_its_gases_from_the_data():
    model = model_of(langmuir((3, 0.02)), langmuir((3, 0.12)))
    affinity = np.array([2e-5, 1.2e-4])
    report = duhem.screen(
        data=rows_of(model), loading=lambda f: 3 * affinity * f / (1 + affinity @ f)
    )
    assert finding(report, "agreement").verdict == "pass"


@pytest.mark.parametrize("table", ["C1", "C2", "C3", "C4", "C5", "C6", "C7"])
def test_siperstein_models_do_not_fail_on_their_tables(table):
    report = duhem.screen(f"siperstein-{table}", f"siperstein-{table}")
    deviations = report.to_dict()["deviations"]
    assert not failed(report)
    assert deviations["model"]["x"] <= deviations["iast"]["x"]


def test_data_that_the_model_cannot_meet_are_refused():
    with pytest.raises(duhem.InputError, match="heat"):
        duhem.screen(TRUE, rows_of(TRUE, temperature=350))
    with pytest.raises(duhem.InputError, match="same basis"):
        duhem.screen(TRUE, replace(rows_of(TRUE), loading_unit="mol/m3"))
    with pytest.raises(duhem.InputError, match="gas 1"):
        duhem.screen("three-roots", rows_of(TRUE))
