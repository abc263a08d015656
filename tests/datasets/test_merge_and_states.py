import numpy as np
import pytest
from data_files import at_300, source
from numpy.testing import assert_allclose

from duhem import InputError, load_data
from duhem.datasets.state_table import read_states

MIXTURE = "P [bar],y_CO2,n_CO2 [mol/kg],n_N2 [mol/kg],selectivity\n1,0.2,2,1,8\n"


def test_gases_are_matched_by_substance_and_the_mixture_names_them():
    pure = at_300("# u(n): 1%\nP [kPa],n_nitrogen [cm3(STP)/g],who\n50,22.414,me\n")
    data = load_data(pure, at_300(MIXTURE))
    assert (data.components, data.units.pressure.label) == (("CO2", "N2"), "bar")
    assert_allclose(data.y, [[0, 1], [0.2, 0.8]])
    assert_allclose(data.loading, [[0, 1], [2, 1]], 1e-5)
    assert_allclose(data.stated("loading")[:, 1], [0.01, np.nan], 1e-5)
    assert list(data.other_columns["who"]) == ["me", ""]


def test_selectivity_turns_over_with_the_order_of_the_gases():
    turned = at_300("# components: N2, CO2\n" + MIXTURE.replace(",8\n", ",0.125\n"))
    assert_allclose(load_data(at_300(MIXTURE), turned).selectivity, 8)


def test_loadings_per_volume_are_never_mixed_with_those_per_mass():
    with pytest.raises(InputError, match=r"mol/kg in data\.csv and mol/m3"):
        load_data(at_300(MIXTURE), at_300("P [bar],n_N2 [mmol/cm3]\n1,2\n"))


def test_a_row_is_placed_by_the_shortest_name_that_tells_its_file():
    names = ["lab/a.csv", "lab/may/b.csv", "lab/june/b.csv"]
    data = load_data([source(MIXTURE, name) for name in names], temperature="300 K")
    assert [data.where(0), data.where(1)] == ["a.csv, line 2", "lab/may/b.csv, line 2"]
    assert data.take(np.array([1])).where(0) == "line 2"


def test_a_file_named_twice_counts_once():
    assert len(load_data([source(MIXTURE)] * 2, temperature="300 K")) == 1


def test_bundled_binaries_merge_with_their_isotherms():
    first, second = load_data("siperstein-C4"), load_data("siperstein-C5")
    data = load_data("siperstein-C4", "siperstein-C5")
    assert set(data.pure.components) == set(data.components) == {"C2H4", "C2H6", "CO2"}
    assert len(data) == len(first) + len(second)


def test_states_come_in_the_models_order():
    table = "T [degC];P [bar];y nitrogen\n20;1,5;0,25\n"
    states = read_states(source(table), ["CO2", "N2"])
    assert_allclose([*states.temperature, *states.pressure], [293.15, 1.5e5])
    assert_allclose(states.y, [[0.75, 0.25]])
    assert (states.x, states.loading, list(states.line)) == (None, None, [2])


def test_states_of_x_and_of_loadings():
    states = read_states(source("P [Pa],x_gas 1\n5,0.3\n"), ["gas 1", "gas 2"])
    assert (states.y, states.loading) == (None, None)
    assert_allclose(states.x, [[0.3, 0.7]])
    states = read_states(source("n_total [mol/kg],x_A\n2,0.25\n"), ["A", "B"])
    assert states.pressure is None
    assert_allclose(states.loading, [[0.5, 1.5]])


@pytest.mark.parametrize(
    ("table", "message"),
    [("P [Pa],y_Ar\n1,0.5\n", "no gas Ar"), ("P [Pa],T [K]\n1,300\n", "a state needs")],
)
def test_states_that_do_not_fit_the_model(table, message):
    with pytest.raises(InputError, match=message):
        read_states(source(table), ["A", "B"])
