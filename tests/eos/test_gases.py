import numpy as np
import pytest
import thermo
from hypothesis import given
from hypothesis import strategies as st

from duhem import InputError
from duhem.eos import dew_point
from duhem.eos.cubic import LARGEST_FOR_THERMO, cubic
from duhem.eos.registry import GASES, make_gas
from duhem.eos.saturation import saturation_pressure
from duhem.eos.substances import identify

NAMES = ("H2", "CO2", "propane")
KIJ = {(0, 1): -0.05, (1, 2): 0.13}
fractions = st.lists(st.floats(0.01, 1), min_size=3, max_size=3).map(lambda v: np.divide(v, sum(v)))


def state(temperature, pressure, y):
    return np.array([temperature], float), np.array([pressure], float), np.array([y], float)


def constants(gas):
    return {
        "Tcs": [s.critical_temperature for s in gas.substances],
        "Pcs": [s.critical_pressure for s in gas.substances],
        "omegas": [s.acentric_factor for s in gas.substances],
    }


@pytest.mark.parametrize(("kind", "peer"), [("srk", thermo.SRKMIX), ("pr", thermo.PRMIX)])
@pytest.mark.parametrize("count", [1, LARGEST_FOR_THERMO + 1])
@given(temperature=st.floats(200, 600), log_pressure=st.floats(-3, 7.5), y=fractions)
def test_a_batch_of_any_size_matches_thermos_gas_phase(
    kind, peer, count, temperature, log_pressure, y
):
    gas = make_gas(kind, NAMES, kij=KIJ)
    phase = thermo.CEOSGas(peer, constants(gas) | {"kijs": gas.kij_matrix()})
    phase = phase.to_TP_zs(T=temperature, P=10**log_pressure, zs=y.tolist())
    at = [each.repeat(count, axis=0) for each in state(temperature, 10**log_pressure, y)]
    assert gas.ln_phi(*at)[-1] == pytest.approx(phase.lnphis(), abs=1e-8)
    assert gas.density(*at)[-1] == pytest.approx(phase.rho(), rel=1e-8)


@pytest.mark.parametrize("kind", ["srk", "pr", "twu"])
@pytest.mark.parametrize("liquid", [False, True])
def test_the_array_form_gives_thermos_roots(kind, liquid):
    rng = np.random.default_rng(0)
    y = rng.dirichlet(np.ones(3), 300)
    y[:90] = np.tile(np.eye(3), (30, 1))
    states = rng.uniform(77, 600, 300), 10 ** rng.uniform(-1, 7.5, 300), y, liquid
    gas = make_gas("srk", NAMES, kij=KIJ)
    equation = cubic(kind, gas.substances, gas.kij_matrix())
    with np.errstate(all="ignore"):
        (ln_phi, z), expected = equation.by_arrays(*states), equation.by_thermo(*states)
    assert ln_phi == pytest.approx(expected[0], abs=1e-9)
    assert z == pytest.approx(expected[1], rel=1e-9)


@pytest.mark.parametrize("kind", ["srk", "pr", "virial"])
@pytest.mark.parametrize("copies", [1, LARGEST_FOR_THERMO])
def test_an_impossible_state_is_nan_and_spoils_no_other(kind, copies):
    temperature = np.tile([np.nan, -5, 0, 300, 300], copies)
    pressure = np.tile([1e5, 1e5, 1e5, np.nan, 1e5], copies)
    ln_phi = make_gas(kind, NAMES).ln_phi(temperature, pressure, np.full((5 * copies, 3), 1 / 3))
    assert np.isfinite(ln_phi).all(axis=1).tolist() == [False, False, False, False, True] * copies


@pytest.mark.parametrize(
    ("name", "temperature", "measured"), [("CO2", 300, -121), ("CH4", 300, -42), ("N2", 200, -36)]
)
def test_the_virial_gas_has_the_measured_second_coefficient(name, temperature, measured):
    z = make_gas("virial", [name]).compressibility(*state(temperature, 1e5, [1]))[0]
    assert (z - 1) * 8.314462618 * temperature * 10 == pytest.approx(measured, abs=3)


def test_the_users_virial_coefficients_give_santoris_equation_17():
    b11, b12, b22 = -1.2e-4, -1.8e-4, -4e-4
    polynomials = {(0, 0): (b11,), (0, 1): (0, b12 / 300), (1, 1): (b22,)}
    gas = make_gas("virial", ["A", "B"], second_virial=polynomials)
    delta = 2 * b12 - b11 - b22
    expected = np.array([b11 + 0.7**2 * delta, b22 + 0.3**2 * delta]) * 1e5 / (8.314462618 * 300)
    assert gas.ln_phi(*state(300, 1e5, [0.3, 0.7]))[0] == pytest.approx(expected)


@pytest.mark.parametrize("kind", GASES)
@given(y=fractions)
def test_fugacity_and_density_obey_gibbs_duhem(kind, y):
    gas = make_gas(kind, NAMES)
    low, high = (gas.ln_phi(*state(350, 1e6 * np.exp(s), y))[0] for s in (-1e-4, 1e-4))
    z = gas.compressibility(*state(350, 1e6, y))[0]
    assert y @ (high - low) / 2e-4 == pytest.approx(z - 1, abs=1e-8)


@pytest.mark.parametrize("kind", GASES)
def test_a_vacuum_is_ideal(kind):
    gas, vacuum = make_gas(kind, NAMES), state(300, 0, [0, 0.5, 0.5])
    assert gas.ln_phi(*vacuum) == pytest.approx(0, abs=1e-14)
    assert gas.density(*vacuum) == 0
    assert not gas.condenses(*vacuum).any()


@pytest.mark.parametrize("kind", GASES)
def test_take_reorders_the_constants_with_the_gases(kind):
    gas = make_gas(kind, NAMES, kij=KIJ, second_virial={(1, 2): (-2e-4,)})
    whole = gas.ln_phi(*state(300, 5e5, [0, 0.3, 0.7]))[0]
    assert gas.take([2, 1]).ln_phi(*state(300, 5e5, [0.7, 0.3]))[0] == pytest.approx(whole[[2, 1]])


def test_auto_is_srk_only_where_every_gas_is_identified():
    assert make_gas("auto", ["CO2", "N2"]).name == "srk"
    assert make_gas("auto", ["CO2", "C3H6"]).name == "ideal"


@pytest.mark.parametrize("kind", ["srk", "pr", "virial", "reference"])
def test_a_real_gas_refuses_an_ambiguous_name(kind):
    with pytest.raises(InputError, match=r"'C4H10'.*CAS number"):
        make_gas(kind, ["CO2", "C4H10"])


@pytest.mark.parametrize(
    ("name", "temperature"), [("water", 298.15), ("N2", 77.35), ("toluene", 303), ("propane", 293)]
)
def test_a_pure_vapour_condenses_just_above_its_vapour_pressure(name, temperature):
    gas, limit = make_gas("srk", [name]), saturation_pressure(identify(name), temperature)
    assert not gas.condenses(*state(temperature, limit, [1]))[0]
    assert gas.condenses(*state(temperature, 1.15 * limit, [1]))[0]


@pytest.mark.parametrize(
    ("names", "at", "condenses"),
    [
        (("water", "N2"), (298.15, 1e5, [0.030, 0.970]), False),
        (("water", "N2"), (298.15, 1e5, [0.040, 0.960]), True),
        (("CH4", "ethane"), (298.0, 65e5, [0, 1]), True),
        (("CH4", "ethane"), (298.0, 65e5, [0.6, 0.4]), False),
        (("CH4", "propane"), (280.0, 30e5, [0.5, 0.5]), True),
        (("CO2", "N2"), (320.0, 200e5, [1, 0]), False),
    ],
)
def test_condensation_is_told_for_mixtures_and_for_an_ideal_gas(names, at, condenses):
    assert make_gas("ideal", names).condenses(*state(*at))[0] == condenses


@pytest.mark.parametrize(
    "names", [("water", "N2"), ("1-hexanol", "CO2"), ("CO2", "C2H6"), ("CH4", "n-decane"), NAMES]
)
def test_no_state_that_is_passed_over_as_far_from_its_dew_point_condenses(names, monkeypatch):
    rng, gas = np.random.default_rng(0), make_gas("ideal", names)
    y = rng.dirichlet(np.full(len(names), 0.3), 2000)
    states = rng.uniform(250, 450, 2000), 10 ** rng.uniform(1, 7.3, 2000), y
    quick = gas.condenses(*states)
    monkeypatch.setattr(dew_point, "FAR_FROM_DEW", 0.0)
    assert quick.any()
    assert (quick == gas.condenses(*states)).all()
