"""Explicit rules, and the user's own functions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import langmuir
from screened import failed, finding, kaur_derived, kaur_printed, model_of

import duhem
from duhem.gibbs.isotherms import ISOTHERMS
from duhem.validate.screen.herington import integrate

AFFINITY = np.array([2e-5, 1.2e-4])


def extended_langmuir(*capacity):
    return lambda f: np.array(capacity) * AFFINITY * f / (1 + AFFINITY @ f)


def screen_function(function, **arguments):
    return duhem.screen(loading=function, components=["A", "B"], **arguments)


@settings(max_examples=12)
@given(
    capacity=st.floats(0.5, 10),
    ratio=st.sampled_from([1.0, 1.0, 1.0001, 0.99, 2.0]),
    decades=st.floats(-3, 3),
)
def test_extended_langmuir_fails_exactly_when_the_capacities_differ(capacity, ratio, decades):
    gases = langmuir((capacity, 0.02)), langmuir((capacity * ratio, 0.02 * 10**decades))
    report = duhem.screen(model_of(*gases, rule="extended-langmuir"))
    assert report.verdict == ("pass" if ratio == 1 else "fail")
    assert finding(report, "gibbs-duhem").verdict == report.verdict


def test_asymmetry_and_closure_of_extended_langmuir_match_their_closed_forms():
    model = model_of(langmuir((3, 0.02)), langmuir((2, 0.12)), rule="extended-langmuir")
    report = duhem.screen(model, pressure=1e5, y=[0.5, 0.5])
    assert failed(report) >= {"gibbs-duhem", "herington"}
    first, second = np.array([1.0, 6.0]) / 8
    own = 3 * first * (1 - first) * 2 * second * (1 - second)
    assert finding(report, "gibbs-duhem").statistic == pytest.approx(
        first * second / own**0.5, rel=1e-5
    )
    along = (3 * 2 - 2 * 12) / (2 - 12) * np.log(3 / 13)
    closure = (2 * np.log(13) + along - 3 * np.log(3)) / (2 * np.log(13))
    assert finding(report, "herington").estimate.value == pytest.approx(closure, abs=1e-4)


def test_extended_dual_site_langmuir_needs_equal_capacities_on_each_site():
    def verdict(*sites):
        gases = langmuir((3, 0.02), (1, 2.0)), langmuir(*sites)
        return duhem.screen(model_of(*gases, rule="extended-langmuir")).verdict

    assert verdict((3, 0.1), (1, 0.3)) == "pass"
    assert verdict((3, 0.1)) == "pass"
    assert verdict((1, 0.1), (3, 0.3)) == "fail"


@pytest.mark.parametrize(("capacity", "consistent"), [(2.0, True), (3.0, False)])
def test_extended_sips_has_a_potential_only_if_capacity_goes_as_exponent(capacity, consistent):
    sips = ISOTHERMS["sips"]
    model = model_of(sips(3.0, 2e-5, 0.9), sips(capacity, 1e-4, 0.6), rule="extended-sips")
    report = duhem.screen(model)
    assert (failed(report) == {"henry-limit"}) == consistent
    assert (finding(report, "herington").verdict == "pass") == consistent


def test_an_explicit_rule_refuses_another_isotherm():
    model = model_of(langmuir((3, 0.02)), ISOTHERMS["toth"](3, 1e-5, 0.5), rule="extended-sips")
    with pytest.raises(duhem.InputError, match="gas 2 has a toth isotherm"):
        duhem.screen(model)


def test_a_function_of_fugacity_is_judged_like_a_model():
    assert screen_function(extended_langmuir(3, 3)).verdict == "pass"
    assert "gibbs-duhem" in failed(screen_function(extended_langmuir(3, 2)))


@pytest.mark.parametrize("noise", [1e-9, 1e-7, 1e-3])
def test_noise_in_a_function_is_not_taken_for_a_violation(noise):
    random, exact = np.random.default_rng(0), extended_langmuir(3, 3)
    report = screen_function(lambda f: exact(f) * (1 + noise * random.normal(size=2)))
    assert finding(report, "gibbs-duhem").verdict == ("pass" if noise < 1e-4 else "inconclusive")
    assert not failed(report) & {"herington", "stability"}


@pytest.mark.parametrize("rounded", [np.float32, lambda n: n.round(8), lambda n: n.round(3)])
def test_rounding_in_a_function_is_not_taken_for_a_violation(rounded):
    sound, unsound = extended_langmuir(3, 3), extended_langmuir(3, 2)
    assert not failed(screen_function(lambda f: rounded(sound(f))))
    assert "herington" in failed(screen_function(lambda f: rounded(unsound(f))))


def test_a_rule_that_deviates_from_the_pure_isotherms_fails_the_end_points():
    model = model_of(langmuir((3, 0.02)), langmuir((3, 0.12)))
    found = finding(duhem.screen(model, loading=extended_langmuir(3.3, 3.3)), "end-point")
    assert found.verdict == "fail"
    assert found.statistic == pytest.approx(0.1)


def test_a_rule_that_competes_even_in_vacuum_fails_zero_loading():
    report = screen_function(lambda f: 3e-5 * f * (0.5 + 0.5 * f / f.sum()))
    assert finding(report, "zero-loading").statistic == pytest.approx(np.log(2), rel=1e-3)
    assert "zero-loading" in failed(report)


def test_a_falling_loading_fails():
    def excess(f):
        return 3e-4 * f / (1 + 1e-4 * f) - 2e-7 * f

    report = duhem.screen(loading=excess, components=["A"], pressure=(1e3, 5e6))
    assert failed(report) == {"pure-isotherm", "stability"}
    negative = duhem.screen(loading=excess, components=["A"], pressure=(1e3, 5e7))
    assert "no positive loading" in finding(negative, "stability").message


def test_states_that_a_function_refuses_leave_the_verdict_open():
    def limited(f):
        if f.sum() > 1e5:
            raise ValueError("beyond the table")
        return extended_langmuir(3, 3)(f)

    assert screen_function(limited, pressure=(1e2, 1e6)).verdict == "inconclusive"


def test_kaur_printed_equation_fails_gibbs_duhem_and_the_derivative_obeys_it():
    x = np.array([0.3, 0.3, 0.4])
    assert kaur_printed(x) == pytest.approx([-0.06558, -0.21159, -0.08646], abs=1e-5)
    assert kaur_derived(x) == pytest.approx([0.031838, -0.286301, -0.101007], abs=1e-6)
    gases = ["A", "B", "C"]
    assert failed(duhem.screen(ln_gamma=kaur_printed, components=gases)) == {
        "gibbs-duhem",
        "zero-loading",
    }
    assert failed(duhem.screen(ln_gamma=kaur_derived, components=gases)) == {"zero-loading"}


@pytest.mark.parametrize(
    ("ln_gamma", "faults"),
    [
        (lambda x: 0 * x, set()),
        (lambda x: 2.01 * x[::-1] ** 2, {"zero-loading", "multiple-roots"}),
        (lambda x: [x[1] ** 2, 0.4 * x[0] ** 2], {"zero-loading", "gibbs-duhem", "herington"}),
        (lambda x: x[::-1] ** 2 + 0.1, {"zero-loading", "end-point"}),
    ],
)
def test_each_fault_of_an_activity_function_is_named(ln_gamma, faults):
    report = duhem.screen(ln_gamma=ln_gamma, components=["A", "B"])
    assert failed(report) == faults
    if "herington" in faults:
        assert finding(report, "herington").estimate.value == pytest.approx(0.2, abs=1e-4)


def test_the_path_integral_crosses_a_jump():
    def path(u):
        return u[:, None], np.where(u > 0.3, 1.0, 0.0)[:, None]

    integral = integrate(path)
    assert abs(integral.value - 0.3) <= 3 * integral.error < 1e-4


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "Nothing to screen"),
        ({"model": np.sqrt}, "Say what the function gives"),
        ({"loading": np.sqrt}, "Name the gases"),
        ({"loading": np.sum, "components": ["A", "B"]}, "shape"),
        ({"loading": lambda f: f if f[0] > 1 else [0] * 3, "components": ["A", "B"]}, "returned"),
        ({"loading": lambda a, b: a, "components": ["A", "B"]}, "TypeError"),
        ({"loading": np.sqrt, "components": "AB"}, "each gas once"),
        ({"loading": np.sqrt, "ln_gamma": np.sqrt, "components": ["A", "B"]}, "not both"),
        ({"ln_gamma": lambda x: x * np.nan, "components": ["A", "B"]}, "finite"),
    ],
)
def test_an_unusable_function_is_refused(arguments, words):
    with pytest.raises(duhem.InputError, match=words):
        duhem.screen(**arguments)
