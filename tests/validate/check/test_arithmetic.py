import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from row_tables import isobar, langmuir_rows, noisy, wild_rows, with_pure

from duhem.datasets.dataset import Dataset
from duhem.validate.check.laws.arithmetic import arithmetic
from duhem.validate.check.laws.heats import heats
from duhem.validate.check.laws.plausibility import plausibility
from duhem.validate.measurements.observations import observe


def judge(fields, gases=("A", "B")):
    return arithmetic(observe(Dataset.build(gases, **fields)))


def test_exact_rows_pass():
    assert judge(with_pure(isobar())).verdict == "pass"


@pytest.mark.parametrize("slip", [0.5, 0.03, -0.1])
def test_one_wrong_gas_fraction_is_named(slip):
    fields = isobar()
    fields["y"][3, 1] += slip
    finding = judge(fields)
    assert (finding.verdict, finding.rows) == ("fail", (3,))
    assert f"sum to {1 + slip:g}" in finding.message
    assert finding.statistic > finding.threshold


def test_a_record_is_spoken_of_as_a_record():
    fields = isobar() | {"y": np.tile([1.0, 0.5], (9, 1)), "is_record": True}
    finding = judge(fields)
    assert "every row of the record" in finding.message
    assert "paper" in finding.advice


def test_a_carrier_gas_is_no_failure():
    fields = isobar()
    finding = judge(fields | {"y": 0.2 * fields["y"]})
    assert finding.verdict == "inconclusive"
    assert "carrier" in finding.message


def test_rounded_thirds_pass():
    fields = {"y": np.full((5, 3), 0.33), "loading": [1.1, 2.0, 3.0], "pressure": 1e5}
    assert judge(fields | {"resolution": {"y": 0.01}}, "ABC").verdict == "pass"


def test_adsorbed_fractions_must_sum_to_one():
    fields = isobar()
    fields["x"] = fields["loading"] / fields["loading"].sum(axis=1, keepdims=True)
    fields["x"][2, 0] -= 0.1
    assert judge(fields).rows == (2,)


def test_a_printed_x_must_follow_from_the_printed_loadings():
    fields = isobar()
    fields["x"] = (fields["loading"] / fields["loading"].sum(axis=1, keepdims=True)).round(2)
    fields["resolution"] = {"x": 0.01}
    assert judge(fields).verdict == "pass"
    fields["x"][2] = fields["x"][2, ::-1]
    finding = judge(fields)
    assert (finding.verdict, finding.rows) == ("fail", (2,))
    assert "x of A does not follow from the loadings: 0.19 against 0.8108" in finding.message


def test_an_x_that_was_measured_apart_may_differ_by_its_uncertainty():
    random = np.random.default_rng(0)
    for _ in range(50):
        fields = isobar()
        x = fields["loading"][:, 0] / fields["loading"].sum(axis=1) + random.normal(0, 0.01, 9)
        fields["loading"] *= random.normal(1, 0.02, (9, 2))
        fields |= {"x": np.column_stack([x, 1 - x]), "uncertainty": {"x": 0.01}}
        assert judge(fields).verdict == "pass"


def test_a_first_row_of_zeros_is_the_origin_and_no_fault():
    fields = isobar()
    fields["pressure"][0] = fields["y"][0] = fields["loading"][0] = 0
    assert judge(fields).verdict == "pass"


def test_a_computed_total_is_held_to_its_rounding():
    fields = isobar()
    fields["total"] = fields["loading"].sum(axis=1)
    fields["total"][4] *= 1.04
    assert judge(fields).rows == (4,)


def test_one_loading_may_not_exceed_the_total():
    fields = isobar()
    fields["loading"][:, 1] = np.nan
    assert judge(fields | {"total": 5.0}).verdict == "pass"
    assert judge(fields | {"total": 0.5}).verdict == "fail"


@pytest.mark.parametrize("power", [1, -1])
def test_a_printed_selectivity_must_follow_from_the_row(power):
    fields = isobar() | {"selectivity": np.full(9, 10.0**power)}
    assert judge(fields).verdict == "pass"
    fields["selectivity"][5] *= 1.2
    assert judge(fields).rows == (5,)


def test_an_absent_gas_has_no_loading():
    fields = with_pure(isobar())
    row = int(np.flatnonzero(fields["y"][:, 1] == 0)[-1])
    fields["loading"][row, 1] = 0.4
    assert judge(fields).rows == (row,)


def test_a_selective_trace_may_be_rounded_to_zero():
    fields = langmuir_rows(1e5, [0.004, 0.1, 0.5])
    fields |= {"y": fields["y"].round(2), "resolution": {"y": 0.01}}
    assert judge(fields).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("affinity", "pure", "verdict"),
    [(1e-5, True, "fail"), (1e-5, False, "inconclusive"), (1e-9, True, "pass"), (0, True, "pass")],
)
def test_a_column_of_zeros_fails_only_against_the_pure_isotherm(affinity, pure, verdict):
    fields = isobar(affinity=(1e-4, affinity))
    fields["loading"][:, 1] = 0
    fields = with_pure(fields, affinity=(1e-4, affinity)) if pure else fields
    assert judge(fields | {"resolution": {"loading": 0.001}}).verdict == verdict


def test_totals_that_repeat_the_gas_fraction_fail():
    y = np.array([0.612, 0.655, 0.703, 0.741])
    total = np.array([0.58, 0.52, 0.703, 0.741])
    fields = {"y": np.c_[y, 1 - y], "total": total, "loading": np.outer(total, [0.2, 0.8])}
    fields |= {"pressure": 1e4, "resolution": {"y": 0.001, "total": 0.001}}
    assert judge(fields).rows == (2, 3)


def test_an_unselective_solid_that_holds_one_unit_is_not_a_copy():
    fields = isobar()
    assert judge(fields | {"loading": fields["y"]}).verdict == "pass"


def test_sound_noisy_rounded_rows_are_not_accused():
    random = np.random.default_rng(1)
    observed = [observe(noisy(random)) for _ in range(150)]
    assert {arithmetic(rows).verdict for rows in observed} == {"pass"}
    assert {plausibility(rows).verdict for rows in observed} == {"pass"}


@given(wild_rows(), st.sampled_from([arithmetic, plausibility, heats]))
def test_any_rows_get_a_finding(data, test):
    with np.errstate(all="ignore"):
        observations = observe(data)
    finding = test(observations)
    assert finding.message
    assert "nan" not in finding.message.split()
    assert all(0 <= row < len(data) for row in finding.rows)
