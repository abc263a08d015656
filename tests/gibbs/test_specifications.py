import numpy as np
import pytest
from mixtures import (
    MANGANO_BINARY,
    SANTORI,
    SIPERSTEIN,
    THREE_ROOTS,
    T,
    langmuir,
    mixture_of,
    regular,
)

from duhem.gibbs.isotherms import ISOTHERMS
from duhem.gibbs.solution import Reason
from duhem.gibbs.specifications import closed_vessel, from_composition, from_loading, gas_state
from duhem.gibbs.stable import stable_state
from duhem.numeric import GAS_CONSTANT

CONDENSING = mixture_of(ISOTHERMS["bet"](2.0, 1e-3, 2e-6), ISOTHERMS["sips"](3.0, 1e-4, 0.7))
every_mixture = pytest.mark.parametrize(
    "mixture",
    [MANGANO_BINARY, SANTORI, SIPERSTEIN, THREE_ROOTS, CONDENSING],
    ids=["ideal", "abc", "ternary", "demixing", "bet"],
)


def ln_phi(temperature, pressure, y):
    """A gas that mixes ideally, with a second virial coefficient for each component."""
    second_virial = -2e-4 * np.arange(1, y.shape[1] + 1)
    return np.outer(pressure / (GAS_CONSTANT * temperature), second_virial)


def compressibility(temperature, pressure, y):
    return 1 + (y * ln_phi(temperature, pressure, y)).sum(axis=1)


def known_states(mixture):
    rng = np.random.default_rng(0)
    y = rng.dirichlet(np.ones(len(mixture.components)), 10)
    y[0] = np.eye(y.shape[1])[0]
    pressure, temperature = np.geomspace(1e-2, 2e5, 10), rng.uniform(285, 305, 10)
    fugacity = y * pressure[:, None] * np.exp(ln_phi(temperature, pressure, y))
    return pressure, y, temperature, fugacity, stable_state(mixture, fugacity, temperature)


@every_mixture
def test_loadings_lead_back_to_their_gas(mixture):
    pressure, y, temperature, _, solution = known_states(mixture)
    state = from_loading(mixture, solution.loading, temperature)
    found_pressure, found_y = gas_state(state.fugacity, temperature, ln_phi)
    assert found_pressure == pytest.approx(pressure, rel=1e-8)
    assert found_y == pytest.approx(y, abs=1e-9)


@every_mixture
def test_pressure_and_x_lead_back_to_their_gas(mixture):
    pressure, _, temperature, fugacity, solution = known_states(mixture)
    state = from_composition(mixture, pressure, solution.x, temperature, ln_phi)
    assert state.fugacity == pytest.approx(fugacity, rel=1e-9)
    assert state.loading == pytest.approx(solution.loading, rel=1e-9)


@every_mixture
def test_a_closed_vessel_returns_to_the_state_that_filled_it(mixture):
    pressure, y, temperature, fugacity, solution = known_states(mixture)
    volume, mass = np.geomspace(1e-2, 1e-6, 10), 0.02
    density = pressure / (compressibility(temperature, pressure, y) * GAS_CONSTANT * temperature)
    amount = mass * solution.loading + y * (volume * density)[:, None]
    state = closed_vessel(mixture, amount, volume, mass, temperature, ln_phi, compressibility)
    assert state.fugacity == pytest.approx(fugacity, rel=1e-8)


def test_loadings_that_are_zero_impossible_or_missing():
    state = from_loading(SANTORI, np.array([[0, 0], [0, 3.0], [0, 3.3], [9, 9], [np.nan, 1]]), T)
    expected = [Reason.SOLVED] * 2 + [Reason.NO_SOLUTION] * 2 + [Reason.INVALID_INPUT]
    assert list(state.reason) == expected
    assert state.fugacity[:2] == pytest.approx(np.array([[0, 0], [0, 3 / 0.296 / 1.18892e-3]]))
    assert np.isnan(state.fugacity[2:]).all()


def test_of_two_states_with_one_loading_that_of_lower_psi_is_taken():
    mixture = mixture_of(langmuir((5, 1)), langmuir((5, 1)), pairs={(0, 1): regular(-8.0, C=0.2)})
    x, psi = np.array([[0.5, 0.5]]), np.array([1.5])
    loading = x / mixture.state(x, psi, T)[1]
    assert from_loading(mixture, loading, T).psi == pytest.approx(psi)


def test_a_vessel_that_is_empty_splits_or_is_unusable():
    amount = np.array([[0.0, 0.0], [0.9, 0.9], [-1.0, 1.0], [1.0, 0.0]])
    state = closed_vessel(THREE_ROOTS, amount, 1e-4, 1.0, T, ln_phi, compressibility)
    assert list(state.reason) == [0, Reason.TWO_PHASES, Reason.INVALID_INPUT, 0]
    assert not state.fugacity[0].any() and np.isnan(state.loading[1]).all()
