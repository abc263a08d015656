"""Columns, lines and names that look like something else."""

import pytest
from data_files import at_300, read
from numpy.testing import assert_allclose

from duhem import InputError, load_data

HEADER, ROW = "P [kPa],y_CO2,y_N2,n_CO2 [mol/kg],n_N2 [mol/kg]", "100,0.15,0.85,2.84,0.071"
TABLE = f"{HEADER}\n{ROW}\n"


@pytest.mark.parametrize(
    "others",
    [
        "n_dosed [mmol]",
        "n_dosed [mol/kg]",
        "n_runs [-]",
        "p_dose [kPa],p_final [kPa]",
        "f_scale [-]",
        "heat_flow [mW]",
        "x_position [mm]",
        "y_purge",
        "x_CO2_theory,n_CO2_theory [mol/kg]",
        "amount [g]",
        "capacity",
        "mass",
        "gas",
        "y",
    ],
)
def test_other_columns_are_kept_and_change_nothing(others):
    data = at_300(f"{HEADER},{others}\n{ROW}{',7' * len(others.split(','))}\n")
    assert data.components == ("CO2", "N2")
    assert_allclose([*data.y, *data.loading], [[0.15, 0.85], [2.84, 0.071]])
    assert list(data.other_columns) == others.split(",")


def test_a_gas_that_is_left_out_of_y_leaves_no_room_for_an_unknown_one():
    data = at_300("P [bar],y_CO2,n_CO2 [mol/kg],n_N2 [mol/kg],n_dosed [mol/kg]\n1,0.2,2,1,5\n")
    assert_allclose(data.y, [[0.2, 0.8]])


def test_an_unknown_gas_that_the_fractions_leave_room_for_needs_only_its_loading():
    data = at_300(f"{HEADER},n_tracer [mol/kg]\n100,0.15,0.8,2.84,0.071,0.2\n")
    assert data.components == ("CO2", "N2", "tracer")
    assert_allclose(data.y, [[0.15, 0.8, 0.05]])


@pytest.mark.parametrize("gas", ["M", "N", "K", "=CMD()", "Xe(129)", "A (light)", "$x^$"])
def test_no_part_of_a_gases_name_is_taken_for_a_unit(gas):
    data = at_300(TABLE.replace("CO2", gas))
    assert data.components == (gas, "N2")
    assert_allclose([*data.y, *data.loading], [[0.15, 0.85], [2.84, 0.071]])


@pytest.mark.parametrize("symbol", ["f", "p"])
def test_a_gas_whose_cells_are_all_empty_is_absent_from_the_row(symbol):
    header = f"{symbol}_A [bar],{symbol}_B [bar],n_A [mol/kg],n_B [mol/kg]"
    data = at_300(f"{header}\n2,,3,\n,1,,0.5\n2,,3,0.1\n")
    assert_allclose(data.pressure, [2e5, 1e5, float("nan")])
    assert_allclose(data.y[:2], [[1, 0], [0, 1]])
    assert_allclose(data.loading[:2], [[3, 0], [0, 0.5]])


@pytest.mark.parametrize("line", ["# gas: ideal", "# gases: from the blue cylinders"])
def test_a_remark_on_the_gas_adds_no_component(line):
    assert at_300(f"{line}\n{TABLE}").components == ("CO2", "N2")
    assert at_300(f"# components: N2, CO2\n{line}\n{TABLE}").components == ("N2", "CO2")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"# bases: excess\n{TABLE}", "'# basis: excess'"),
        (f"# pore volum: 0.3 cm3/g\n{TABLE}", "'# pore volume: "),
        (f"# uncertainty: 1%\n{TABLE}", "'# u(n): 1%'"),
        (f"{TABLE}# now at 320 K\n{ROW}\n", "Line 4 is a comment: its 320 K is not used"),
    ],
)
def test_a_line_that_was_meant_to_count_and_does_not_gets_a_note(text, words):
    assert words in at_300(text).notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"# temperature: 300\n{TABLE}", "no unit. Add one, as in '300 K'"),
        (f"# T: 300 K\n# components: CO2, CH4\n{TABLE}", "CO2, CH4, but the headers name CO2, N2"),
        (f"# T: 300 K\n{TABLE}{TABLE.replace('kPa', 'bar')}", "line 4: a second table"),
    ],
)
def test_a_refusal_names_the_true_cause(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_bare_uncertainty_of_a_total_is_in_the_totals_unit():
    table = "# components: CO2, N2\n# u(n): 0.5\nP [bar],y_CO2,x_CO2,n_total [{}]\n1,0.2,0.9,90\n"
    assert_allclose(at_300(table.format("mmol/kg")).stated("total"), 0.5e-3)
    with pytest.raises(InputError, match="in per cent"):
        at_300(table.format("mg/g"))


def test_a_list_of_gases_may_hold_a_quotation_mark_and_a_line_break():
    assert at_300("P [bar],n [mol/kg]\n1,2\n", adsorbate='a"\nb').components == ('a" b',)


def test_capital_headers_name_gases_that_are_no_substance(tmp_path):
    path = tmp_path / "capitals.csv"
    path.write_text(
        "# temperature: 300 K\nP [kPa],Y_A,Y_B,N_A [mol/kg],N_B [mol/kg],N_POINTS\n"
        "100,0.2,0.8,1.5,0.7,12\n"
    )
    data = load_data(path)
    assert data.components == ("A", "B")
    assert data.loading.tolist() == [[1.5, 0.7]]
