"""The flexible potential against closed forms, identities and dense linear algebra."""

import numpy as np
import pytest
from measurements import grid, psi
from scipy.stats import multivariate_normal

from duhem.validate.check.evidence import gather
from duhem.validate.measurements.observations import observe
from duhem.validate.potential.linear import LinearModel
from duhem.validate.significance import as_sigmas, threshold


@pytest.fixture(scope="module")
def fit():
    return gather(observe(grid(noise=0))).fits[0]


def test_the_pure_curve_gives_the_exact_psi(fit):
    fugacity = np.geomspace(1e3, 4e5, 7)
    likely = fit.pure[0].curve.realise()
    ln_f = likely.standard_state(np.log(psi(np.outer(fugacity, [1, 0]))))[0]
    np.testing.assert_allclose(ln_f, np.log(fugacity), atol=0.006)


def test_any_coefficients_obey_the_gibbs_isotherm(fit):
    rng = np.random.default_rng(0)
    potential = fit.surface.realise(fit.surface.prior(0.3) * rng.standard_normal(fit.surface.size))
    states, drift = fit.strict.states, np.zeros(len(fit.strict.states))
    outputs, slopes = potential.with_slopes(states, drift)
    change_of_psi = np.einsum("ki,kij->kj", np.exp(outputs[:, 2:]), slopes[:, :2])
    np.testing.assert_allclose(change_of_psi, np.exp(states), rtol=0.002)


def test_the_sensitivities_are_the_derivatives_of_the_outputs(fit):
    at, rng = fit.relaxed, np.random.default_rng(1)
    step, drift = at.prior * rng.standard_normal(len(at.prior)), np.full(len(at.states), 0.003)
    moved = fit.surface.realise(at.potential.c + 1e-6 * step).outputs(at.states, drift)
    numeric = (moved - at.potential.outputs(at.states, drift)) / 1e-6
    analytic = at.potential.sensitivities(at.states, drift) @ step
    np.testing.assert_allclose(analytic, numeric, atol=0.002 * np.abs(numeric).max())


def test_the_linear_model_is_the_multivariate_normal():
    rng = np.random.default_rng(2)
    design, values, scale = 3 * rng.standard_normal((8, 5)), rng.standard_normal(8), 1.7
    model, covariance = LinearModel(design, values), design @ design.T + scale**2 * np.eye(8)
    density = multivariate_normal(cov=covariance).logpdf(values)
    assert model.deviance(8, np.array([scale]))[0] == pytest.approx(
        -2 * density - 8 * np.log(2 * np.pi)
    )

    gain = np.linalg.solve(covariance[2:, 2:], covariance[2:, :2]).T
    residuals, _ = model.left_out(2, np.array([scale]))
    np.testing.assert_allclose(residuals[0, 0], values[:2] - gain @ values[2:])

    posterior = np.linalg.inv(np.eye(5) + design.T @ design / scale**2)
    expected = (posterior @ design.T @ values)[0] / scale**2, posterior[0, 0] ** 0.5
    assert model.estimate(np.eye(5)[0], scale) == pytest.approx(expected)


def test_thresholds_are_those_of_the_normal_and_chi_square_tables():
    assert threshold(0.05) == pytest.approx(1.95996, abs=1e-5)
    assert threshold(0.05, tests=5) == pytest.approx(2.57583, abs=1e-5)
    assert as_sigmas(18.307, 10) == pytest.approx(1.96, abs=1e-3)
    assert as_sigmas(1e6, 1) == pytest.approx(1e3, rel=1e-3)
