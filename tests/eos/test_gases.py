import numpy as np
import pytest
import thermo
from hypothesis import given
from hypothesis import strategies as st

from duhem import InputError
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
@given(temperature=st.floats(200, 600), log_pressure=st.floats(0, 7.5), y=fractions)
def test_cubic_gases_match_thermo(kind, peer, temperature, log_pressure, y):
    gas = make_gas(kind, NAMES, kij=KIJ)
    phase = thermo.CEOSGas(peer, constants(gas) | {"kijs": gas.kij_matrix().tolist()})
    phase = phase.to_TP_zs(T=temperature, P=10**log_pressure, zs=y.tolist())
    at = state(temperature, 10**log_pressure, y)
    assert gas.ln_phi(*at)[0] == pytest.approx(phase.lnphis(), abs=1e-9)
    assert gas.density(*at)[0] == pytest.approx(phase.rho(), rel=1e-9)


@given(temperature=st.floats(200, 600))
def test_virial_coefficients_match_thermo(temperature):
    gas = make_gas("virial", NAMES, kij=KIJ)
    peer = thermo.VirialCSP(
        **constants(gas),
        Vcs=[s.critical_volume for s in gas.substances],
        B_model="VIRIAL_B_TSONOPOULOS",
        cross_B_model_kijs=gas.kij_matrix().tolist(),
        T=temperature,
    ).B_interactions()
    for i, j in zip(*np.triu_indices(3), strict=True):
        assert gas.coefficient(i, j, np.array(temperature)) == pytest.approx(peer[i][j], rel=1e-9)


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


@pytest.mark.parametrize("kind", ["srk", "pr", "virial"])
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
