import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mixtures import T, langmuir, mixture_of
from thermo.wilson import Wilson_gammas

from duhem import InputError
from duhem.gibbs.excess import EXCESS_MODELS
from duhem.gibbs.excess.base import Excess, ExcessModel
from duhem.gibbs.mixture import Mixture
from duhem.gibbs.properties import jacobian
from duhem.numeric import GAS_CONSTANT

GASES = langmuir((3, 0.1), (1, 0.002)), langmuir((2.5, 0.02)), langmuir((4, 0.005))
RT = GAS_CONSTANT * T
G = math.exp(-0.3 * 1.5)
# Constants, and ln γ₁∞ and ln γ₂∞ without the loading factor, from the textbook forms.
DILUTE = {
    "abc": ({"A": -2 * RT, "B": 0.5 * GAS_CONSTANT}, (-1.5, -1.5)),
    "isac": ({"B": 0.7 * RT}, (0.7, 0.7)),
    "anrtl": ({"tau": 1.5}, (1.5 * (G - 1), -1.5 * (1 / G - 1))),
    "margules": ({"A12": -0.4, "A21": 1.1}, (-0.4, 1.1)),
    "van-laar": ({"A12": -0.2, "A21": -0.8}, (-0.2, -0.8)),
    "wilson": ({"L12": 0.5, "L21": 3.0}, (math.log(2) - 2, 0.5 - math.log(3))),
    "flory-huggins": ({"size_ratio": 2.0, "chi": 0.3}, (0.8 - math.log(2), math.log(2) - 0.4)),
    "redlich-kister": ({"A": (1.0, 0.3, -0.2)}, (0.5, 1.1)),
}


@st.composite
def pairs_of(draw, model):
    def within(bounds):
        if isinstance(bounds[0], tuple):
            return tuple(within(each) for each in bounds)
        return draw(st.floats(*bounds, allow_subnormal=False))

    constants = {key: within(bounds) for key, bounds in model.search_ranges(T).items()}
    if model.name == "van-laar":
        constants = {"A12": -0.1 - abs(constants["A12"]), "A21": -0.1 - abs(constants["A21"])}
    constants.setdefault("C", draw(st.none() | st.floats(0.02, 2)))
    return model(**constants, temperature=T)


@pytest.mark.parametrize("model", EXCESS_MODELS.values(), ids=EXCESS_MODELS)
@given(data=st.data())
def test_every_model_obeys_the_identities(model, data):
    gases = data.draw(st.integers(2, 3 if model.multicomponent else 2))
    pairs = {key: data.draw(pairs_of(model)) for key in itertools.combinations(range(gases), 2)}
    mixture, excess = mixture_of(*GASES[:gases], pairs=pairs), Excess(pairs)
    x = np.array([[data.draw(st.floats(0.05, 1)) for _ in range(gases)]])
    x, psi, t = x / x.sum(), np.array([data.draw(st.floats(0.2, 8))]), 310.0

    # Gibbs–Duhem, along a step in both x and ψ: Σ xᵢ d ln γᵢ = (1/n)ᴱ dψ.
    dx, dpsi = 1e-6 * (np.eye(gases)[0] - x), 2e-6
    change = excess.ln_gamma(x + dx, psi + dpsi, t) - excess.ln_gamma(x - dx, psi - dpsi, t)
    area = excess.reciprocal_loading(x, psi, t)
    assert (x * change).sum() / (2 * dpsi) == pytest.approx(area[0], abs=1e-6)
    assert (x * excess.ln_gamma(x, psi, t)).sum() == pytest.approx(excess.g(x, psi, t)[0])

    pure = np.eye(gases)
    assert np.diag(excess.ln_gamma(pure, psi, t)) == pytest.approx(0, abs=1e-12)
    assert excess.g(pure, psi, t) == pytest.approx(0, abs=1e-12)

    (slopes,) = jacobian(mixture, x, psi, t)
    assert slopes == pytest.approx(slopes.T, abs=1e-5 * np.abs(slopes).max())

    order = data.draw(st.permutations(range(gases)))
    ln_f, reciprocal = mixture.state(x, psi, t)
    shuffled_ln_f, shuffled_reciprocal = mixture.subset(order).state(x[:, order], psi, t)
    assert shuffled_ln_f == pytest.approx(ln_f[:, order], abs=1e-11)
    assert shuffled_reciprocal == pytest.approx(reciprocal)

    # Without its last gas a ternary is the binary, whatever the loading factors of its pairs.
    edge = np.array([[0.3, 0.7, 0.0]])[:, :gases]
    binary = pairs[0, 1].g(0.3, 0.7, t) * pairs[0, 1].loading_factor(psi)
    assert excess.g(edge, psi, t) == pytest.approx(binary, abs=1e-12)


@pytest.mark.parametrize("name", EXCESS_MODELS)
def test_dilute_limits_are_the_textbook_ones_times_the_loading_factor(name):
    constants, limits = DILUTE[name]
    excess = Excess({(0, 1): EXCESS_MODELS[name](**constants, C=0.5, temperature=T)})
    dilute = np.diag(excess.ln_gamma(np.array([[0.0, 1.0], [1.0, 0.0]]), 2.0, T))
    assert dilute == pytest.approx(np.array(limits) * (1 - math.exp(-1)))


def ternary(name, *constants, **common):
    keys = (0, 1), (0, 2), (1, 2)
    model = EXCESS_MODELS[name]
    return Excess(
        {k: model(*c, temperature=T, **common) for k, c in zip(keys, constants, strict=True)}
    )


X = np.array([[0.3, 0.3, 0.4]])


def test_anrtl_ternary_is_the_derivative_of_kaurs_eq_15():
    excess = ternary("anrtl", (1.487,), (0.684,), (1.723,))
    assert excess.ln_gamma(X, 1.0, T)[0] == pytest.approx(
        [0.031838, -0.286301, -0.101007], abs=1e-6
    )


def test_anrtl_tau_varies_as_one_over_temperature():
    pair = EXCESS_MODELS["anrtl"](2.0, temperature=300.0)
    assert pair.g(0.4, 0.6, 400.0) == pytest.approx(replace(pair, tau=1.5).g(0.4, 0.6, 300.0))


@pytest.mark.parametrize("near_one", [False, True])
def test_wilson_ternary_matches_thermo_and_a_common_loading_factor_multiplies_it(near_one):
    a, b = (1.02, 0.97) if near_one else (0.3, 2.5)
    excess = ternary("wilson", (a, b), (b, 0.9), (1.1, a), C=0.4)
    expected = np.log(Wilson_gammas(list(X[0]), [[1, a, b], [b, 1, 1.1], [0.9, a, 1]]))
    assert excess.ln_gamma(X, 2.0, T)[0] == pytest.approx(expected * -math.expm1(-0.8), rel=1e-10)


def test_the_binary_terms_of_abc_match_the_general_ones():
    pair, x = EXCESS_MODELS["abc"](A=9000.0, B=-4.0, C=0.3), np.array([[0.2, 0.9], [0.8, 0.1]])
    general = ExcessModel.binary_terms(pair, (0, 1), x, np.asarray(T))
    for fast, slow in zip(pair.binary_terms((0, 1), x, np.asarray(T)), general, strict=True):
        np.testing.assert_allclose(fast, slow, rtol=1e-9)


def test_closed_forms_of_abc_match_the_general_derivatives():
    excess, psi, t = (
        ternary("abc", (-9e3, 12.0), (4e3,), (-2e3, 3.0), C=0.2),
        np.array([3.0]),
        np.array(T),
    )
    arguments = excess.model, excess.pairs, X, psi, t
    for method in ("ln_gamma", "ln_gamma_slopes"):
        general = getattr(ExcessModel, method).__func__(*arguments)
        assert getattr(excess.model, method)(*arguments[1:]) == pytest.approx(general, abs=1e-9)


@pytest.mark.parametrize("name", ["van-laar", "flory-huggins"])
def test_a_model_without_a_multicomponent_form_refuses_a_third_gas(name):
    excess = Excess({(0, 1): EXCESS_MODELS[name](**DILUTE[name][0])})
    with pytest.raises(InputError, match="more than two gases"):
        Mixture(mixture_of(*GASES).components, excess)


@pytest.mark.parametrize(
    ("name", "constants", "cause"),
    [
        ("van-laar", (1.0, -1.0), "same sign"),
        ("isac", (100.0,), "needs C"),
        ("anrtl", (1.0,), "temperature"),
        ("wilson", (0.0, 1.0), "L12"),
        ("abc", (math.nan,), "finite"),
    ],
)
def test_unusable_constants_are_refused(name, constants, cause):
    with pytest.raises(InputError, match=cause):
        EXCESS_MODELS[name](*constants)
