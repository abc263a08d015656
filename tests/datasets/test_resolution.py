import numpy as np
import pytest
from data_files import at_300
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose


def loading_steps(cells):
    rows = "".join(f"1,{cell}\n" for cell in cells)
    return at_300("P [bar],n_A [mol/kg]\n" + rows).step("loading")[:, 0]


def state_steps(pressures, fractions):
    rows = "".join(f"{p},{y},1.5,2.5\n" for p, y in zip(pressures, fractions, strict=True))
    data = at_300("P [Pa],y_A,n_A [mol/kg],n_B [mol/kg]\n" + rows)
    return data.step("pressure"), data.step("y")


def test_lost_trailing_zeros_are_restored_from_the_column():
    assert_allclose(loading_steps(["0.012", "1.2", "3.456", "4", "2.781"]), 1e-3)


def test_significant_digits_give_each_decade_its_step():
    assert_allclose(loading_steps(["0.01234", "1.234", "100", "12.34"]), [1e-5, 1e-3, 0.1, 0.01])


def test_float_noise_is_not_precision():
    assert_allclose(loading_steps(["0.30000000000000004", "0.7000000000000001", "0.4"]), 0.1)


def test_set_points_are_exact():
    pressure, y = state_steps([100, 100, 100, 100], [0.1, 0.25, 0.5, 0.99])
    assert not pressure.any()
    assert not y.any()
    assert not state_steps(range(1, 25), [0.5] * 24)[0].any()


def test_crude_rounding_of_measured_values_is_kept():
    pressure, y = state_steps([0.001, 0.006, 0.013, 0.127], [0.37, 0.5, 0.62, 0.81])
    assert_allclose(pressure, 1e-3)
    assert_allclose(y, 0.01)  # the fraction that is left out inherits it


def test_a_pure_row_is_exact_but_a_rounded_zero_is_not():
    data = at_300("P [Pa],y_A,n_A [mol/kg],n_B [mol/kg]\n1,0,0,2\n1,0,0.4,2\n1,0.123,1,1\n")
    assert_allclose(data.step("y")[:, 0], [0, 1e-3, 1e-3])
    assert data.step("loading")[0, 0] == 0


def test_pure_rows_do_not_lend_their_digits_to_the_mixture():
    pure = "".join(f"{p},1,{p}.12345,0\n" for p in range(1, 9))
    data = at_300(f"P [Pa],y_A,n_A [mol/kg],n_B [mol/kg]\n{pure}1,0.5,1.2,0.7\n")
    assert data.step("loading")[-1, 0] == pytest.approx(0.1)


@given(st.integers(0, 2**32), st.sampled_from(["{:.2f}", "{:.4f}", "{:.3g}", "{:.5g}"]))
def test_the_step_covers_the_rounding_error_even_without_trailing_zeros(seed, form):
    true = np.exp(np.random.default_rng(seed).uniform(-3, 3, 30))
    printed = np.array([float(form.format(value)) for value in true])
    assert (np.abs(printed - true) <= 0.5001 * loading_steps(map(repr, printed.tolist()))).all()
