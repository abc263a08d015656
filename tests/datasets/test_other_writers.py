"""Tables as other programs, and people in other languages, write them."""

import pytest
from data_files import at_300, read, source
from numpy.testing import assert_allclose

from duhem import InputError
from duhem.datasets.state_table import read_states

HEADER = "P (bar),q CO2 (mmol/g)"


def rows(data):
    """The gas, temperature, pressure in bar and loading of each row of pure gases."""
    gases = [data.components[at] for at in data.y.argmax(axis=1)]
    return list(zip(gases, data.temperature, data.pressure / 1e5, data.loading.sum(1), strict=True))


@pytest.mark.parametrize(
    ("header", "page"),
    [
        ("Temperatur [K];Druck [bar];Adsorbierte Menge CO2 [mmol/g];Fehler [mmol/g]", "cp1252"),
        ("Température (K);Pression (bar);Quantité adsorbée CO2 (mmol/g);Incertitude", "cp1252"),
        ("温度（K）;压力（bar）;CO2吸附量（mmol/g）;误差", "gbk"),
        ("Температура, K;Давление, бар;Адсорбция CO2, ммоль/г;σ", "utf-8"),
        ("T_K;pressure_bar;CO2_loading_average_mol_kg;CO2_loading_dev_mol_kg", "utf-8"),
    ],
)
def test_headers_in_other_languages(header, page):
    data = read(f"{header}\n300;1;2,5;0,1\n".encode(page))
    assert (rows(data), data.stated("loading")[0, 0]) == ([("CO2", 300, 1, 2.5)], 0.1)


@pytest.mark.parametrize(
    "table",
    [
        "P,Uptake,P,Uptake\nbar,mmol/g,bar,mmol/g\n,CO2 273 K,,N2 300 K\n1,2,3,4\n",  # Origin
        "P (bar),CO2 273 K (mmol/g),P (bar).1,N2 300 K (mmol/g)\n1,2,3,4\n",  # pandas
        "CO2 at 273 K\nP (bar),q (mmol/g)\n1,2\n\nN2 at 300 K\nP (BAR),Q (mmol/g)\n3,4\n",
        "P (bar),q (mmol/g)\n# CO2, 273 K\n1,2\n# N2, 300 K\n3,4\n",
        "Species,T (K),P (bar),q (mmol/g)\nCO2,273,1,2\nN2,300,3,4\n",
    ],
)
def test_each_isotherm_has_its_own_gas_temperature_and_pressures(table):
    assert rows(read(table)) == [("CO2", 273, 1, 2), ("N2", 300, 3, 4)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (f"{HEADER}\n1,2\n273 K\n1,3\n", "these have none"),
        (f"{HEADER}\n1,2\nP (bar),q N2 (mmol/g)\n1,3\n", "second table"),
        ("P (bar),gas,y,q (mmol/g)\n1,CO2,0.15,2\n1,N2,0.85,0.1\n", "does not name its gas"),
        (f"{HEADER},yCO2 (feed)\n1,2,15\n", "per cent"),
        (f"{HEADER},x_CO2\n1,2,0.15\n", "mixed with a gas that is not named"),
        (f"{HEADER},Adsorbent type\n1,2,A\n1,3,B\n", "several adsorbents"),
        (f"{HEADER},Adsorbens\n1,2,A\n1,3,B\n", "several adsorbents"),
        (f"{HEADER},structure\n1,2,IRMOF-1\n1,3,ZIF-8\n", "several adsorbents"),
    ],
)
def test_rows_of_different_things_are_not_pooled(table, message):
    with pytest.raises(InputError, match=message):
        at_300(table)


def test_an_unknown_label_whose_rows_share_their_pressures_gets_a_caution():
    data = at_300(f"{HEADER},name\n1,2,A\n1,3,B\n2,3,A\n2,4,B\n")
    assert "name=adsorbent" in data.cautions[0]


def test_a_comment_between_rows_is_named():
    assert "Line 4 is a comment" in at_300(f"{HEADER}\n1,2\n# MOF-5\n1,3\n").notes[0]


@pytest.mark.parametrize(
    ("title", "cautions"),
    [
        ("15 % CO2 in N2", 1),
        ("# gas: 400 ppm CO2", 1),
        ("CO2/N2 15:85 mixture", 1),
        ("99.9% CO2", 0),
    ],
)
def test_a_title_that_speaks_of_a_mixture_gets_a_caution(title, cautions):
    assert len(at_300(f"{title}\n{HEADER}\n1,2\n").cautions) == cautions


@pytest.mark.parametrize("header", ["CO2 content (vol.-%)", "CO2-Anteil [%]", "CO2 level (%)"])
def test_a_feed_under_other_words(header):
    assert at_300(f"{HEADER},{header}\n1,2,15\n").y[0, 0] == 0.15


@pytest.mark.parametrize(
    ("header", "cell"),
    [("yerr", 0.1), ("Abs. error", 0.1), ("Combined uncertainty", 0.1), ("RSD (%)", 5)],
)
def test_an_uncertainty_under_other_words(header, cell):
    assert_allclose(at_300(f"{HEADER},{header}\n1,2,{cell}\n").stated("loading"), 0.1)


def test_an_aifs_standard_uncertainty_is_taken_before_its_other_one():
    text = "data_a\n_exptl_adsorptive N2\n_exptl_temperature 77\n_units_temperature K\n"
    text += "_units_pressure Pa\n_units_loading mmol/g\nloop_\n_adsorp_pressure\n_adsorp_amount\n"
    text += "_adsorp_amount_su\n_adsorp_amount_uncertainty\n100 2.1 0.02 0.04\n"
    assert read(text).stated("loading")[0, 0] == 0.02


def test_a_simulations_enthalpy_may_be_in_kelvins():
    assert_allclose(at_300(f"{HEADER},Hads [K]\n1,2,-3000\n").heat, 24_943.4, 1e-5)


def test_a_title_gives_the_basis():
    assert at_300(f"Excess adsorption\n{HEADER}\n1,2\n").basis[0] == "excess"
    assert at_300(f"Excess and absolute adsorption\n{HEADER}\n1,2\n").basis[0] == ""


def test_a_total_uptake_beside_the_excess_is_no_sum_of_loadings():
    data = at_300("P (bar),CH4 excess uptake (mmol/g),Total uptake (mmol/g)\n50,2,2.4\n")
    assert list(data.other_columns) == ["Total uptake (mmol/g)"]


@pytest.mark.parametrize(
    "table",
    [
        "Total pressure (bar),CO2 partial pressure (kPa),q (mmol/g)\n1,15,2\n",
        "# pressure: 1 bar\np_CO2 (kPa),q (mmol/g)\n15,2\n",
    ],
)
def test_a_partial_pressure_below_the_total_makes_a_mixture(table):
    data = at_300(table)
    assert (data.pressure[0], data.y[0, 0]) == (1e5, 0.15)


def test_an_unused_pressure_between_isotherms_gets_a_caution():
    table = "P (bar),CO2 (mmol/g),P sim (bar),N2 (mmol/g)\n1,2,3,4\n2,3,4,5\n"
    assert "'P sim (bar)' is not used" in at_300(table).cautions[0]
    assert rows(at_300(table, column="P sim (bar)=P [bar]"))[-1] == ("N2", 300, 4, 5)


def test_a_simulation_may_list_its_components_line_by_line():
    assert len(at_300(f"# component: 0\n# component: 1\n{HEADER}\n1,2\n")) == 1


def test_a_lone_vapour_is_exactly_pure():
    data = at_300("p_H2O (Pa),n_H2O (mmol/g)\n49,1\n")  # 49 · (1/49) is less than 1
    assert (data.y[0, 0], data.cautions) == (1, ())


def test_a_mixture_is_a_loop_only_at_one_composition():
    table = "P (bar),y_CO2,n_CO2 (mmol/g),n_N2 (mmol/g)\n"
    pressures = (1, 2, 3, 4, 3, 2, 1)
    sweep = "".join(f"{p},0.5,{p},0.1\n" for p in pressures)
    assert at_300(table + sweep).desorption.tolist() == [False] * 4 + [True] * 3
    path = "".join(f"{p},0.{k + 1},{p},0.1\n" for k, p in enumerate(pressures))
    assert not at_300(table + path).desorption.any()


def test_scatter_at_the_top_of_a_steep_run_is_no_desorption():
    table = f"{HEADER}\n1,1\n2,2\n3,3\n4,4\n3.99,5\n3.98,6\n1,1\n2,2\n3,3\n4,4\n5,5\n6,6\n"
    assert not at_300(table).desorption.any()


def test_a_table_of_states_names_the_columns_that_are_not_used():
    states = read_states(source("P [bar],y_CO2,run\n1,0.5,a\n"), ["CO2", "N2"])
    assert states.notes == ("Columns that are not used: run.",)
