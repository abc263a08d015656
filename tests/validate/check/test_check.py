"""Each consistency test passes sound rows, fails its own fault, and says when it does not apply."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from measurements import (
    AFFINITY,
    PURE_PRESSURES,
    binary,
    failed,
    finding,
    grid,
    isobar,
    loading,
    measured,
    psi,
    scaled,
    sweep,
)
from synthetic import FAMILIES, measure, random_system, states, with_loading

import duhem
from duhem.datasets.merge import merge

NAMES = (
    "arithmetic plausibility pure-isotherm end-point zero-loading gibbs-duhem point herington "
    "van-ness stability crossing triangle heats"
)


@pytest.fixture(scope="module")
def sound():
    return duhem.check(isobar())


def test_a_sound_non_ideal_isobar_passes(sound):
    assert sound.verdict == "pass"
    assert [item.check for item in sound.findings] == NAMES.split()
    for name in ("pure-isotherm", "end-point", "gibbs-duhem", "herington", "stability", "crossing"):
        assert finding(sound, name).verdict == "pass"
    for name in ("zero-loading", "van-ness", "triangle", "heats"):
        assert finding(sound, name).verdict == "not-applicable"
        assert finding(sound, name).message


def test_a_report_repeats_exactly_and_is_strict_json(sound):
    text = json.dumps(sound.to_dict(), allow_nan=False)
    assert text == json.dumps(duhem.check(isobar()).to_dict())


def test_the_closure_integral_is_the_difference_of_the_exact_potentials():
    (closure,) = duhem.check(isobar(noise=0)).to_dict()["closures"]
    first, second = psi(1e5 * np.eye(2))
    assert closure["integral"] == pytest.approx(first - second, abs=0.004 * first)
    assert closure["psi"] == pytest.approx(first, rel=0.005)


def test_the_closure_residual_is_the_bias_times_the_exact_integral():
    data = isobar(noise=0)
    report = duhem.check(scaled(data, data.series == 0, [1.2, 1]))
    y = np.linspace(1e-6, 1, 20001)
    expected = 0.2 * np.trapezoid(loading(1e5 * binary(y))[:, 0] / y, y)
    residual = finding(report, "gibbs-duhem").estimate
    assert residual.value == pytest.approx(expected, rel=0.05)
    at_pure_end = loading(np.array([[1e5, 0]]))[0, 0]
    assert finding(report, "herington").estimate.value == pytest.approx(
        -expected / at_pure_end, rel=0.2
    )
    assert {"gibbs-duhem", "herington", "end-point"} <= failed(report)


def test_a_fault_of_the_interior_fails_closure_and_crossing_but_not_the_ends():
    data = isobar(truth=lambda f: loading(f, AFFINITY[[1, 1]]))
    mixed = data.series == 0
    bump = 0.3 * data.y[mixed].prod(axis=1, keepdims=True)
    report = duhem.check(scaled(data, mixed, np.exp(bump * [2, -2])))
    assert {"gibbs-duhem", "herington", "crossing"} <= failed(report)
    assert not {"end-point", "point"} & failed(report)


def test_a_common_factor_on_all_loadings_is_invisible_and_the_report_says_so():
    report = duhem.check(scaled(isobar(), slice(None), 1.3))
    assert report.verdict == "pass"
    assert any("invisible" in note for note in report.notes)


@pytest.mark.parametrize("shape", [isobar, grid, sweep])
def test_one_bad_row_is_named_with_its_gas_and_size(shape):
    report = duhem.check(scaled(shape(), 5, [1, 1.25]))
    point = finding(report, "point")
    assert (report.verdict, point.verdict, point.rows) == ("fail", "fail", (5,))
    assert point.message.startswith("Line 6: the B loading")
    assert point.estimate.value == pytest.approx(25, abs=4)


def test_sites_that_fill_before_the_first_row_are_not_accused():
    data = isobar(
        truth=lambda f: loading(f, np.array([[1e-3, 1e-6], [2e-5, 3e-5]])),
        pure=np.geomspace(1, 5e5, 20),
    )
    assert duhem.check(data).verdict == "inconclusive"


def test_a_sweep_with_no_major_gas_can_neither_pass_nor_fail_on_a_smooth_trend():
    data = sweep()
    trend = np.linspace(1.1, 1.2, 12)[:, None] ** [1, 0]
    for rows in (data, scaled(data, data.series == 0, trend)):
        report = duhem.check(rows)
        assert report.verdict == finding(report, "point").verdict == "inconclusive"
        assert "outlier test" in finding(report, "point").message
        assert report.to_dict()["detectable_bias"] is None
        assert any("isobar" in advice for advice in report.advice)


def test_a_sweep_from_henrys_region_fails_zero_loading_when_biased():
    data = sweep(lowest=100)
    assert finding(duhem.check(data), "zero-loading").verdict == "pass"
    biased = finding(duhem.check(scaled(data, data.series == 0, [1, 1.15])), "zero-loading")
    assert biased.verdict == "fail"
    assert biased.estimate.value == pytest.approx(15, abs=3)


def test_a_path_between_the_pure_gases_is_tested_though_its_pressure_varies():
    data = measured(np.geomspace(2e5, 8e4, 11), binary(np.linspace(0.04, 0.96, 11)))
    assert finding(duhem.check(data), "gibbs-duhem").verdict == "pass"
    assert "gibbs-duhem" in failed(duhem.check(scaled(data, data.series == 0, [1.1, 1])))


def test_extended_langmuir_with_unequal_capacities_fails_on_an_area():
    def unequal(fugacity):
        bf = fugacity * [4e-5, 2e-5]
        return [5.0, 3.0] * bf / (1 + bf.sum(axis=1, keepdims=True))

    assert {"point", "van-ness"} <= failed(duhem.check(grid(truth=unequal)))
    assert "point" in failed(duhem.check(grid(truth=unequal, pure=[])))


def test_a_sound_grid_passes_and_without_pure_isotherms_does_not_fail():
    report = duhem.check(grid())
    assert report.verdict == finding(report, "van-ness").verdict == "pass"
    assert not failed(duhem.check(grid(pure=[])))


@pytest.mark.parametrize("shape", [isobar, grid])
def test_scatter_beyond_the_reported_uncertainty_is_a_doubt_and_is_measured(shape):
    data = shape(noise=0.04)
    report = duhem.check(with_loading(data, data.loading, 0.01))
    assert (report.verdict, failed(report)) == ("inconclusive", set())
    assert "times more than their reported uncertainty" in report.summary
    assert finding(report, "point").estimate.value == pytest.approx(4, rel=0.25)
    assert 0.02 < report.to_dict()["smallest_uncertainty"] < 0.05
    assert "scatter" not in duhem.check(data).summary


def test_a_row_or_a_bias_that_survives_the_observed_scatter_still_fails():
    data = grid(noise=0.025)
    assert finding(duhem.check(scaled(data, 8, [1.5, 1])), "point").rows == (8,)
    assert "point" in failed(duhem.check(scaled(data, data.series == 0, [1.2, 1])))


def test_a_trend_that_no_single_factor_explains_fails_an_area():
    data = grid(noise=0)
    wave = 0.15 * np.sin(2.5 * np.log(data.pressure[:24, None]))
    point = finding(duhem.check(scaled(data, slice(0, 24), np.exp(wave * [1, -1]))), "point")
    assert point.verdict == "fail"
    assert "leaves a trend of" in point.message


def test_swapped_loadings_fail_stability():
    data = isobar()
    swapped = np.where((data.series == 0)[:, None], data.loading[:, ::-1], data.loading)
    stability = finding(duhem.check(with_loading(data, swapped)), "stability")
    assert stability.verdict == "fail"
    assert len(stability.rows) == 2


def test_a_cycle_fails_stability_where_every_pair_of_rows_is_stable():
    angles = np.arange(4) * np.pi / 2
    ln_f = np.column_stack([np.cos(angles), np.sin(angles)])
    turned = 3 + ln_f @ np.array([[0.1, 1.0], [-1.0, 0.1]])
    fugacity = 1e5 * np.exp(ln_f)
    pressure = fugacity.sum(axis=1)
    data = measured(pressure, fugacity / pressure[:, None], pure=[], truth=lambda f: turned)
    stability = finding(duhem.check(data), "stability")
    assert (stability.verdict, stability.rows) == ("fail", (0, 1, 2, 3))


def test_a_pure_row_that_stands_apart_is_named():
    found = finding(duhem.check(scaled(isobar(), 20, 0.85)), "pure-isotherm")
    assert (found.verdict, found.rows) == ("fail", (20,))


def test_too_few_pure_rows_are_only_said_to_rise():
    message = finding(duhem.check(isobar(pure=PURE_PRESSURES[::5])), "pure-isotherm").message
    assert "rises" in message
    assert "stands apart" not in message


def test_a_step_in_a_pure_isotherm_is_no_outlier():
    def gated(fugacity):
        return loading(fugacity) * (1 + 1 / (1 + (2e4 / fugacity.sum(axis=1)[:, None]) ** 12))

    assert not failed(duhem.check(measured(1e5, np.empty((0, 2)), truth=gated)))


def test_a_falling_pure_isotherm_fails_unless_it_may_be_excess():
    def falling(top):
        return lambda f: loading(f * 1e7 / top) * np.exp(-0.4 * f.sum(axis=1, keepdims=True) / top)

    def verdict(top):
        pressures = np.linspace(0.05, 1, 15) * top
        data = measured(1e5, np.empty((0, 2)), pure=pressures, truth=falling(top))
        return finding(duhem.check(data), "pure-isotherm")

    assert verdict(1e5).verdict == "fail"
    assert verdict(2e7).verdict == "inconclusive"
    assert "basis" in verdict(2e7).message


def test_repeated_pure_isotherms_must_agree_on_one_branch():
    again = isobar(seed=1)
    again = again.take(again.series == 1)
    higher = scaled(again, slice(None), 1.08)
    assert duhem.check(merge([isobar(), again])).verdict == "pass"
    assert "pure-isotherm" in failed(duhem.check(merge([isobar(), higher])))
    desorbing = replace(higher, desorption=np.ones(len(higher), dtype=bool))
    assert duhem.check(merge([isobar(), desorbing])).verdict == "pass"


def test_a_record_is_not_failed_against_pure_isotherms_that_disagree():
    data = isobar()
    other_sample = scaled(data.take(data.series == 1), slice(None), 0.5)
    record = replace(merge([data, other_sample]), is_record=True)
    assert duhem.check(record).verdict == "inconclusive"


def test_a_marginal_bias_of_a_record_is_a_doubt():
    data = replace(isobar(noise=0), uncertainty={})
    marginal = replace(scaled(data, data.series == 0, [1.065, 1]), uncertainty={})
    assert duhem.check(marginal).verdict == "fail"
    assert duhem.check(replace(marginal, is_record=True)).verdict == "inconclusive"


def test_a_copy_of_a_pure_isotherm_adds_no_certainty(sound):
    data = isobar()
    doubled = duhem.check(merge([data, data.take(data.series > 0)])).to_dict()
    assert doubled["detectable_bias"] == pytest.approx(sound.to_dict()["detectable_bias"])


def test_three_isobars_close_a_triangle_without_pure_isotherms():
    y = np.linspace(0.04, 0.96, 9)
    sides = np.vstack([np.insert(binary(y), absent, 0, axis=1) for absent in range(3)])
    data = measured(1e5, sides, pure=[])
    assert finding(duhem.check(data), "triangle").verdict == "pass"
    assert "triangle" in failed(duhem.check(scaled(data, slice(0, 9), [1, 1.3, 1])))


def test_a_ternary_is_tested_like_a_binary():
    rng = np.random.default_rng(3)
    data = measured(np.geomspace(1e4, 2e5, 18), rng.dirichlet([1, 1, 1], 18))
    assert duhem.check(data).verdict == "pass"
    assert "point" in failed(duhem.check(scaled(data, data.series == 0, [1, 1, 1.15])))


def test_each_temperature_is_tested_on_its_own():
    warm = isobar(seed=2, temperature=330.0, truth=lambda f: loading(f, 0.4 * AFFINITY))
    assert duhem.check(merge([isobar(), warm])).verdict == "pass"
    report = duhem.check(merge([isobar(), scaled(warm, warm.series == 0, [1.12, 1])]))
    assert "330 K" in finding(report, "gibbs-duhem").message
    assert report.verdict == "fail"


def test_a_drift_of_temperature_is_not_blamed_on_the_rows():
    temperature = np.append(np.linspace(301, 304, 11), np.full(40, 300.0))
    shift = np.exp(35e3 / 8.314 * (1 / temperature - 1 / 300))[:, None]
    assert not failed(
        duhem.check(isobar(temperature=temperature, truth=lambda f: loading(f * shift)))
    )


def test_one_gas_loading_or_only_totals_is_tested_but_never_passes():
    data = grid()
    mixed = (data.series == 0)[:, None]
    one = replace(data, loading=np.where(mixed & [False, True], np.nan, data.loading))
    totals = replace(
        data, loading=np.where(mixed, np.nan, data.loading), total=data.loading.sum(axis=1)
    )
    assert duhem.check(one).verdict == duhem.check(totals).verdict == "inconclusive"
    assert finding(duhem.check(scaled(one, 8, 1.3)), "point").rows == (8,)


def test_an_unmeasured_start_widens_the_closure_and_is_asked_for(sound):
    report = duhem.check(isobar(pure=PURE_PRESSURES[PURE_PRESSURES > 4e4]))
    wide, narrow = (finding(r, "gibbs-duhem").estimate.uncertainty for r in (report, sound))
    assert wide > 5 * narrow
    selective = isobar(
        pure=np.geomspace(4e4, 5e5, 8), noise=0.02, truth=lambda f: loading(f, AFFINITY * [4, 1, 1])
    )
    assert any("two pure A points below" in advice for advice in duhem.check(selective).advice)


def test_a_short_pure_isotherm_is_asked_to_be_extended():
    report = duhem.check(isobar(pure=np.geomspace(100, 1e4, 12)))
    assert report.verdict == "inconclusive"
    assert any(" up to " in advice and "pure" in advice for advice in report.advice)


def test_the_detectable_bias_is_where_the_verdict_turns(sound):
    bias, data = sound.to_dict()["detectable_bias"], isobar(noise=0)
    mixed = data.series == 0
    assert duhem.check(scaled(data, mixed, [1, 1 + 1.6 * bias])).verdict == "fail"
    assert duhem.check(scaled(data, mixed, [1, 1 + 0.5 * bias])).verdict == "pass"


def test_rounding_counts_as_uncertainty():
    data = grid(noise=0)
    rounded = replace(data, loading=data.loading.round(1))
    assert duhem.check(rounded).verdict != "pass"
    assert "scatter" in finding(duhem.check(rounded), "point").message
    report = duhem.check(replace(rounded, resolution={"loading": np.array(0.1)}))
    assert not failed(report)
    assert "scatter" not in finding(report, "point").message


def test_an_assumed_uncertainty_is_said_and_can_be_replaced():
    unstated = replace(isobar(), uncertainty={})
    assumed, stated = duhem.check(unstated), duhem.check(unstated, uncertainty="n=1%")
    assert any("No uncertainty of the loadings" in note for note in assumed.notes)
    assert not any("No uncertainty of the loadings" in note for note in stated.notes)
    assert stated.to_dict()["detectable_bias"] < assumed.to_dict()["detectable_bias"]


def test_activity_coefficients_cover_the_exact_ones(sound):
    records, data = sound.to_dict()["activity_coefficients"], isobar(noise=0)
    fugacity = (data.pressure[:, None] * data.y)[:11]
    x = data.loading[:11] / data.loading[:11].sum(axis=1, keepdims=True)
    trial = np.geomspace(1e3, 1e8, 4000)
    standard = [np.interp(psi(fugacity), psi(np.outer(trial, gas)), trial) for gas in np.eye(2)]
    exact = fugacity / (x * np.transpose(standard))
    gamma, error = (np.array([r[key] for r in records]) for key in ("gamma", "gamma_uncertainty"))
    assert exact.min() < 0.6
    assert (np.abs(gamma - exact) < 3 * error).all()
    assert (error < 0.1 * gamma).all()
    assert duhem.check(sweep()).to_dict()["activity_coefficients"] == []


def test_the_order_of_rows_and_of_gases_does_not_matter(sound):
    data = isobar()
    turned = replace(data, components=("B", "A"), y=data.y[:, ::-1])
    turned = with_loading(turned, data.loading[:, ::-1]).take(np.arange(len(data))[::-1])
    ours, theirs = (finding(r, "gibbs-duhem") for r in (sound, duhem.check(turned)))
    assert theirs.statistic == pytest.approx(ours.statistic, abs=0.05)


@settings(max_examples=8)
@given(
    st.integers(0, 10**6), st.sampled_from(FAMILIES), st.sampled_from(["isobar", "grid", "sweep"])
)
def test_exact_rows_of_any_consistent_system_never_fail(seed, family, shape):
    rng = np.random.default_rng(seed)
    data = measure(random_system(rng, family), rng, *states(shape), noise=0)
    assert not failed(duhem.check(with_loading(data, data.loading)))


@settings(max_examples=10)
@given(st.data())
def test_any_numbers_get_a_report(draw):
    rows = draw.draw(st.integers(1, 7))
    odd = st.sampled_from([0.0, -1.0, 1e-12, 1e12, 0.5, 1.0, 3.0, 1e5, np.nan])
    column = st.lists(odd | st.floats(0.01, 5), min_size=rows, max_size=rows)
    pressure, y, first, second = (np.array(draw.draw(column)) for _ in range(4))
    data = measured(1e5 * pressure, binary(y / 5), pure=PURE_PRESSURES[::5], truth=np.ones_like)
    amounts = data.loading * (data.y != 0)
    amounts[:rows] = np.column_stack([first, second])
    report = duhem.check(replace(data, loading=amounts, uncertainty={}))
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["verdict"] == report.verdict
