"""Dense gases and every basis of loading. The carbon is one Langmuir mixture in CoolProp's gas."""

from dataclasses import replace

import numpy as np
import pytest
from measurements import biases, case, failed, scaled

import duhem


@pytest.fixture(scope="module")
def excess():
    return case("carbon-140bar-excess.csv")


def said(report, words):
    return any(words in note for note in report.notes)


def test_excess_loadings_pass_as_absolute_ones_do(excess):
    report = duhem.check(excess)
    assert report.verdict == duhem.check(case("carbon-140bar-absolute.csv")).verdict == "pass"
    assert said(report, "reference equation of state")
    assert said(report, "most of the absolute loading is the gas in the pores")


def test_a_bias_in_excess_loadings_still_fails(excess):
    assert duhem.check(scaled(excess, (excess.y > 0).all(axis=1), [1.1, 1])).verdict == "fail"


@pytest.mark.parametrize("gas", ["srk", "pr"])
def test_a_cubic_equations_own_error_is_not_blamed_on_the_data(excess, gas):
    assert not failed(duhem.check(excess, gas=gas))


def test_the_equation_of_state_is_a_diagnosed_cause(excess):
    document = duhem.check(excess, gas="ideal").to_dict()
    assert document["verdict"] == "fail"
    assert "equation-of-state" in [one["cause"] for one in document["diagnosis"]]


def test_auto_keeps_srk_where_it_is_good_enough(excess):
    assert said(duhem.check(excess.take(excess.pressure <= 1e6)), "Gas phase: SRK")


@pytest.mark.parametrize("stated", [True, False])
def test_a_pore_volume_that_is_not_given_is_fitted_and_reported(excess, stated):
    flags = np.full(len(excess), stated)
    report = duhem.check(replace(excess, pore_volume=None, is_excess=flags, basis_stated=flags))
    assert not failed(report)
    assert report.to_dict()["volume"]["value"] == pytest.approx(0.55e-3, rel=0.15)
    assert all(entry["verdict"] == "pass" for entry in biases(report).values())


def test_the_fitted_volume_of_absolute_loadings_is_zero():
    data = case("carbon-140bar-absolute.csv")
    report = duhem.check(replace(data, basis_stated=np.zeros(len(data), dtype=bool)))
    assert (report.verdict, report.to_dict()["volume"]["value"]) == ("pass", 0)


def test_net_loadings_are_converted_with_both_volumes(excess):
    absolute, solid = case("carbon-140bar-absolute.csv"), 0.45e-3
    in_pores = absolute.loading - excess.loading
    net = replace(
        excess,
        loading=excess.loading - in_pores * solid / excess.pore_volume,
        is_net=excess.is_excess,
        is_excess=~excess.is_excess,
    )
    assert duhem.check(replace(net, skeletal_volume=solid)).verdict == "pass"
    lacking = duhem.check(net)
    assert not failed(lacking)
    assert said(lacking, "# skeletal volume")
    assert lacking.to_dict()["volume"]["value"] == pytest.approx(solid, rel=0.2)


def test_the_fall_of_net_loadings_is_no_fault():
    assert not failed(duhem.check(case("net-methane.aif")))


def test_a_solid_may_hold_what_its_stated_pores_can():
    data = case("ultraporous-h2.csv")
    assert not failed(duhem.check(data))
    assert failed(duhem.check(replace(data, pore_volume=None))) == {"plausibility"}
