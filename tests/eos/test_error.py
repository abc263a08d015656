import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gases import MIXED, NEGLIGIBLE, PURE, error_table, share_beyond, true_and_likely

from duhem.eos.registry import GASES, choose_gas, make_gas


def isotherm(temperature, bars, y):
    count = len(bars)
    return np.full(count, float(temperature)), 1e5 * np.array(bars, float), np.tile(y, (count, 1))


@pytest.mark.parametrize("system", PURE + MIXED)
def test_the_true_error_is_seldom_above_twice_the_likely_one_or_far_below_it(system):
    for kind, true, likely in true_and_likely(system, 150, seed=14):
        assert share_beyond(true, likely) < 0.08, kind
        assert np.median(likely) < 4 * np.median(true) + NEGLIGIBLE, kind


def test_the_manual_has_the_errors_that_the_equations_make():
    assert error_table() in (Path(__file__).parents[2] / "docs" / "gases.md").read_text("utf-8")


def test_the_likely_error_has_the_sign_and_size_of_srks_known_errors():
    carbon_dioxide = make_gas("srk", ["CO2"]).error(*isotherm(313, [100, 150, 200], [1.0]))
    assert np.expm1(carbon_dioxide[1][:2]) == pytest.approx([-0.18, -0.13], abs=0.025)
    assert carbon_dioxide[0][2] == pytest.approx(0.05, abs=0.01)
    hydrogen = make_gas("srk", ["H2"]).error(*isotherm(77, [100], [1.0]))
    assert hydrogen[0][0] == pytest.approx(-0.04, abs=0.01)


@pytest.mark.parametrize("kind", ["ideal", "srk", "pr", "reference"])
def test_the_likely_error_is_smooth_and_vanishes_in_a_vacuum(kind):
    states = isotherm(318, np.linspace(0, 150, 301), [0.7, 0.3])
    errors = np.column_stack(make_gas(kind, ["CO2", "CH4"]).error(*states))
    assert (errors[0] == 0).all()
    assert (np.abs(np.diff(errors, axis=0)) < 0.1 * np.abs(errors).max(axis=0)).all()


def test_the_reference_is_least_certain_for_mixtures_and_near_a_critical_point():
    gas = make_gas("reference", ["CO2", "CH4"])
    pure, mixed = (abs(gas.error(*isotherm(400, [75], y))[1]) for y in ([1, 0], [0.5, 0.5]))
    assert pure < 5e-4 < mixed < 5e-3
    assert abs(gas.error(*isotherm(305, [75], [1, 0]))[1]) > 20 * pure


@pytest.mark.parametrize("kind", GASES)
def test_a_state_without_a_gas_has_no_error(kind):
    states = np.array([np.nan, 300, 300]), np.array([1e5, np.nan, -1]), np.full((3, 2), 0.5)
    assert not any(each.any() for each in make_gas(kind, ["CO2", "N2"]).error(*states))


def test_unknown_substances_are_ideal_and_have_no_error():
    states = isotherm(300, [100], [0.5, 0.5])
    gas, sentence = choose_gas(["CO2", "B"], *states, 1e-6)
    assert gas.name == "ideal"
    assert sentence.endswith(": B.")
    assert not any(each.any() for each in gas.error(*states))


@pytest.mark.parametrize(
    ("states", "tolerances", "kind", "words"),
    [
        ((313, [1, 10], [1, 0]), (0.01, 0.01), "srk", "SRK with every kij = 0"),
        ((313, [1, 100], [1, 0]), (0.01, 0.01), "reference", "density is"),
        ((313, [1, 200], [1, 0]), (0.01, np.inf), "reference", "at 313 K and 200 bar"),
        ((313, [1, 100], [1, 0]), (0.1, np.inf), "srk", ""),
        ((313, [1, 100], [1, 0]), (0.1, np.array([0.01, 0.5])), "srk", ""),
        ((273, [1, 100], [1, 0]), (0.01, 0.01), "srk", ""),
        ((313, [], [1, 0]), (0.01, 0.01), "srk", ""),
    ],
)
def test_auto_leaves_srk_only_where_a_gas_is_beyond_its_tolerance(states, tolerances, kind, words):
    gas, sentence = choose_gas(["CO2", "CH4"], *isotherm(*states), *tolerances)
    assert gas.name == kind
    assert words in sentence


def test_auto_says_when_it_keeps_srk_for_want_of_a_reference():
    gas, sentence = choose_gas(["CO2", "Xe"], *isotherm(313, [100], [0.9, 0.1]), 0.01, 0.01)
    assert gas.name == "srk"
    assert "no reference equation for mixtures of carbon dioxide and xenon" in sentence


def test_an_ideal_gas_needs_no_thermo_and_the_choice_no_coolprop():
    code = (
        "import sys, numpy as np; from duhem.eos.registry import choose_gas, make_gas;"
        "at = np.array([313.0]), np.array([1e6]), np.array([[0.7, 0.3]]); names = 'CO2', 'propane';"
        "gas = make_gas('ideal', names); gas.fugacity(*at), gas.condenses(*at), gas.error(*at);"
        "print('thermo' in sys.modules, choose_gas(names, *at, 1e-6)[0].name,"
        "'CoolProp' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout == "False reference False\n"
