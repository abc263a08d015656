import csv
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest

from duhem import InputError
from duhem.eos.reference import coolprop, has_reference
from duhem.eos.registry import make_gas
from duhem.eos.substances import TABLE, identify
from duhem.numeric import GAS_CONSTANT


def state(temperature, pressure, y):
    return np.array([temperature], float), np.array([pressure], float), np.array([y], float)


def flash(names, temperature, pressure, y):
    """CoolProp's own search, with no phase imposed."""
    library = coolprop()
    fluid = library.AbstractState("HEOS", "&".join(identify(name).reference for name in names))
    fluid.set_mole_fractions(y)
    fluid.update(library.PT_INPUTS, pressure, temperature)
    return fluid


@pytest.mark.parametrize(
    ("name", "temperature", "pressure"),
    [
        ("CO2", 313, 100e5),
        ("CO2", 304.2, 73.9e5),
        ("CO2", 304.0, 73.4e5),
        ("CO2", 298, 64e5),
        ("CO2", 298, 100e5),
        ("CO2", 230, 150e5),
        ("H2", 77, 200e5),
        ("N2", 77.35, 1e5),
        ("N2", 77.35, 50e5),
        ("N2", 108.4, 105e5),
        ("C2H6", 259.5, 76.9e5),
        ("water", 298.15, 3e3),
        ("water", 298.15, 100e5),
        ("C2H4", 283, 51.2e5),
    ],
)
def test_a_pure_fluid_has_the_root_of_coolprops_own_flash(name, temperature, pressure):
    gas, peer = make_gas("reference", [name]), flash([name], temperature, pressure, [1.0])
    # Each equation was published with the gas constant of its day.
    at = state(temperature, pressure * GAS_CONSTANT / peer.gas_constant(), [1])
    assert gas.density(*at)[0] == pytest.approx(peer.rhomolar(), rel=1e-6)
    assert np.exp(gas.ln_phi(*at)[0, 0]) == pytest.approx(peer.fugacity_coefficient(0), rel=1e-6)


@pytest.mark.parametrize(
    ("names", "at"),
    [
        (("CO2", "CH4"), (318, 100e5, [0.9, 0.1])),
        (("N2", "CO2", "H2"), (298, 60e5, [0.2, 0.5, 0.3])),
    ],
)
def test_a_mixture_has_the_root_of_coolprops_own_flash(names, at):
    gas, peer = make_gas("reference", names), flash(names, *at)
    assert gas.density(*state(*at))[0] == pytest.approx(peer.rhomolar(), rel=1e-6)
    assert np.exp(gas.ln_phi(*state(*at))[0]) == pytest.approx(
        peer.fugacity_coefficients(), rel=1e-6
    )


@pytest.mark.parametrize("temperature", [220, 260, 290, 303, 304.13, 305, 320])
@pytest.mark.parametrize("y", [[1, 0], [0.97, 0.03]])
def test_no_density_is_a_false_root_between_the_gas_and_the_liquid(temperature, y):
    pressure = np.linspace(1e5, 200e5, 60)
    gas = make_gas("reference", ["CO2", "N2"])
    states = np.full(60, float(temperature)), pressure, np.tile(y, (60, 1))
    density = gas.density(*states)
    assert (np.diff(density) > 0).all()
    # A cubic has no false root. Near the vapour's limit the two may be on different branches.
    apart = np.abs(np.log(density / make_gas("pr", ["CO2", "N2"]).density(*states))) > 0.25
    assert gas.condenses(states[0], 1.1 * pressure, states[2])[apart].all() or temperature > 300
    if temperature < 280:
        assert ((density < 5e3) | (density > 19e3)).all()


def test_absent_gases_change_nothing_and_have_their_values_at_infinite_dilution():
    gas = make_gas("reference", ["CO2", "CH4", "N2"])
    absent, trace = (gas.ln_phi(*state(320, 80e5, [1 - 2 * y, y, y]))[0] for y in (0, 1e-8))
    assert absent == pytest.approx(trace, abs=1e-6)
    assert absent[0] == pytest.approx(gas.take([0]).ln_phi(*state(320, 80e5, [1]))[0, 0], abs=1e-9)


def test_a_state_that_cannot_be_done_is_nan_and_spoils_no_other():
    temperature = np.array([np.nan, -5, 300, 300, 150, 300, 195])
    pressure = np.array([1e5, 1e5, -1, 1e12, 100e5, 1e5, 1e5])
    y = np.array([[1.0, 0]] * 5 + [[np.nan, 1], [1, 0]])
    gas = make_gas("reference", ["CO2", "N2"])
    for values in (gas.density(temperature, pressure, y), gas.ln_phi(temperature, pressure, y)):
        assert np.isnan(values[:-1]).all()
        assert np.isfinite(values[-1]).all()


@pytest.mark.parametrize(
    ("names", "missing"),
    [(["N2", "acetylene"], "acetylene"), (["Xe", "Kr"], "mixtures of xenon and krypton")],
)
def test_a_gas_or_pair_without_an_equation_is_refused(names, missing):
    with pytest.raises(InputError, match=f"for {missing}. Choose the srk"):
        make_gas("reference", names)


def test_the_table_lists_the_fluids_and_pairs_that_coolprop_has():
    library = coolprop()
    fluids = {library.get_fluid_param_string(name, "CAS"): name for name in library.FluidsList()}
    rows = csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines())
    substances = [identify(row["cas"]) for row in rows]
    # A later CoolProp may have more, which does no harm.
    exact = library.get_global_param_string("version").startswith("8.1.")
    for substance in substances:
        if exact or has_reference([substance]):
            assert substance.reference == fluids.get(substance.key, "")
    for pair in combinations([each for each in substances if each.reference], 2):
        name = "&".join(each.reference for each in pair)
        if has_reference(pair):
            library.AbstractState("HEOS", name)
        elif exact:
            with pytest.raises(ValueError, match="binary pair"):
                library.AbstractState("HEOS", name)
    assert not has_reference([])


def test_a_gas_that_was_used_can_be_pickled_and_shared_by_threads():
    gas = make_gas("reference", ["CO2", "CH4"])
    batches = [
        (np.full(40, t), np.linspace(1e5, 1e7, 40), np.full((40, 2), 0.5)) for t in (300.0, 400.0)
    ]
    expected = [gas.density(*batch) for batch in batches]
    copy = pickle.loads(pickle.dumps(gas))
    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(list(pool.map(lambda batch: copy.density(*batch), batches)), expected)


def test_loading_coolprop_leaves_standard_output_and_the_environment_clean():
    code = (
        "import os, numpy as np; from duhem.eos.registry import make_gas;"
        "before = dict(os.environ); print('a'); one = np.ones(1);"
        "make_gas('reference', ['CO2']).density(300 * one, one, one[None]);"
        "print(before == dict(os.environ))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert (run.stdout, run.stderr) == ("a\nTrue\n", "")
