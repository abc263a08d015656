"""The root finders at their degenerate limits."""

import numpy as np
import pytest

from duhem.gibbs.newton import scan_roots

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
