"""The root finders at their degenerate limits."""

import numpy as np
import pytest

from duhem.gibbs.newton import first_zero, scan_roots, solve_increasing, solve_system

GRID = np.linspace(-4.0, 4.0, 17)


def test_scan_returns_every_root_in_ascending_order_whatever_the_order_of_the_grid():
    assert scan_roots(np.sin, GRID[::-1]) == pytest.approx([-np.pi, 0, np.pi], abs=1e-13)


@pytest.mark.parametrize("power", [1, 2, 3])
@pytest.mark.parametrize("root", [-4.0, 0.5, 4.0])
def test_a_root_on_a_node_is_found_once(root, power):
    assert scan_roots(lambda u: (u - root) ** power, GRID).tolist() == [root]


def test_a_triple_root_in_rounding_noise_is_found():
    """u³/6 + …, as a difference of terms of order u: the ideal Flory–Huggins solution."""
    roots = scan_roots(
        lambda u: u - np.expm1(u) + np.exp(u) * (u + np.expm1(-u)), np.linspace(-30, 30, 2400)
    )
    assert roots == pytest.approx([0], abs=1e-4)


def test_a_sign_that_differs_between_two_evaluations_of_a_node_does_not_raise():
    roots = scan_roots(lambda u: u + (1e-17 if len(u) > 1 else -1e-17), GRID)
    assert roots == pytest.approx([0], abs=1e-13)


@pytest.mark.parametrize(
    "function",
    [
        lambda u: 1 / (u - 0.3),
        lambda u: 1 / u,
        lambda u: np.where(u < 0.3, -1.0, 2.0),
        lambda u: np.where(np.abs(u - 0.3) < 0.1, np.nan, u - 0.3),
        lambda u: np.full_like(u, np.nan),
    ],
    ids=["pole", "pole on a node", "jump", "NaN inside a cell", "NaN throughout"],
)
def test_a_change_of_sign_without_a_zero_is_no_root(function):
    assert scan_roots(function, GRID).size == 0


def test_a_root_is_found_beside_nan_and_infinite_values():
    assert scan_roots(lambda u: np.log(u / 0.3), GRID) == pytest.approx([0.3])


def test_a_stretch_of_zeros_counts_once():
    assert scan_roots(lambda u: np.where(np.abs(u) <= 1, 0.0, u), GRID).tolist() == [0]


def test_newton_gives_nan_for_an_equation_without_a_zero_and_solves_the_others():
    target = np.array([2.0, -1.0, np.nan])
    roots = solve_increasing(lambda u: (np.exp(u) - target, np.exp(u)), np.zeros(3))
    assert roots == pytest.approx([np.log(2), np.nan, np.nan], nan_ok=True)


def test_the_first_zero_is_found_where_the_function_only_touches_zero():
    zero, _ = first_zero(
        lambda _, u: (-((u - 2) ** 2), -2 * (u - 2)), np.ones(1), np.zeros(1), np.full(1, 9.0)
    )
    assert zero == pytest.approx([2], abs=1e-6)


def test_a_system_without_a_root_is_not_converged_and_spoils_no_other():
    target = np.array([[2.0, 30.0], [2.0, -1.0], [np.nan, 1.0]])

    def newton(rows, u):
        residual = np.exp(u) - target[rows]
        return np.abs(residual).max(axis=1), -residual / np.exp(u)

    u, converged = solve_system(newton, np.zeros((3, 2)), tolerance=1e-10, longest=1.0)
    assert converged.tolist() == [True, False, False]
    assert u[0] == pytest.approx(np.log([2, 30]))
