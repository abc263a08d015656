import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from duhem import InputError
from duhem.datasets.units import parse_loading_unit, parse_quantity, parse_unit, pint_unit

PER_CM3_STP = 1 / 22.41397  # mol/kg; CODATA's molar volume at 273.15 K and 101.325 kPa


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        ("101.325kPa", "pressure", 101_325),
        ("760 Torr", "pressure", 101_325),
        ("1 atm", "pressure", 101_325),
        ("2 MPa", "pressure", 2e6),
        ("2 MegPA", "pressure", 2e6),
        ("1,5 bar(a)", "pressure", 1.5e5),
        ("1 inHg", "pressure", 3386.389),
        ("20degC", "temperature", 293.15),
        ("−40 ℃", "temperature", 233.15),
        ("-40 °F", "temperature", 233.15),
        ("25 ºC", "temperature", 298.15),
        ("1 kcal mol⁻¹", "energy", 4184),
        ("0.35 cm³/g", "pore volume", 3.5e-4),
        ("44 g/mol", "molar mass", 0.044),
        ("15 mol%", "fraction", 0.15),
    ],
)
def test_quantities_come_out_in_si(text, kind, si):
    assert parse_quantity(text, kind)[0] == pytest.approx(si, rel=1e-6)


@pytest.mark.parametrize("text", ["kPa", "bar", "mbar", "atm", "torr", "mmHg", "psi", "hPa"])
def test_the_table_of_pressures_agrees_with_pint(text):
    assert parse_unit(text, "pressure").factor == pytest.approx(pint_unit(text, "pressure").factor)


@pytest.mark.parametrize(
    ("text", "factor", "basis", "by_mass"),
    [
        ("mmol g-1", 1, "mol/kg", False),
        ("mmol·g⁻¹", 1, "mol/kg", False),
        ("MilliMOL-PER-GM", 1, "mol/kg", False),
        ("mmol CO2/g", 1, "mol/kg", False),
        ("µmol/g", 1e-3, "mol/kg", False),
        ("mmol/g adsorbent", 1, "mol/kg", False),
        ("cm3 STP/g", PER_CM3_STP, "mol/kg", False),
        ("cm^3(STP) g^-1", PER_CM3_STP, "mol/kg", False),
        ("cm³/g STP", PER_CM3_STP, "mol/kg", False),
        ("Nml/g", PER_CM3_STP, "mol/kg", False),
        ("cm3(STP)/cm3", 1e3 * PER_CM3_STP, "mol/m3", False),
        ("mol/l", 1e3, "mol/m3", False),
        ("micromoles/m2", 1e-6, "mol/m2", False),
        ("molecules/nm2", 1.660539e-6, "mol/m2", False),
        ("molecules/unitcell", 1, "molecules/unit cell", False),
        ("molecules/8 unit cells", 1 / 8, "molecules/unit cell", False),
        ("mg/g", 1e-3, "mol/kg", True),
        ("g Adsorbate / 100g Adsorbent", 1e-2, "mol/kg", True),
        ("wt%", 1e-2, "mol/kg", True),
        ("g/l", 1, "mol/m3", True),
    ],
)
def test_spellings_of_loading(text, factor, basis, by_mass):
    unit = parse_loading_unit(text)
    assert (unit.factor, unit.basis, unit.by_mass) == (pytest.approx(factor, 1e-6), basis, by_mass)


def test_a_volume_without_stp_is_an_assumption_or_a_refusal():
    assert "STP" in parse_loading_unit("cm3/g").assumption
    assert not parse_loading_unit("cm3(STP)/g").assumption
    with pytest.raises(InputError, match="STP"):
        parse_unit("cm3/g", "loading")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("100", "no unit"),
        ("3 barg", "gauge"),
        ("3 mpa", "mega- or milli"),
        ("3 K", "not a unit of pressure"),
        ("1,013 mbar", "decimals or thousands"),
        ("1e999 Pa", "not a number"),
        ("1 9**9**9**9 Pa", "not a unit"),
    ],
)
def test_a_doubtful_pressure_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, "pressure")


@given(st.text(max_size=12), st.sampled_from(["pressure", "loading", "energy", "fraction"]))
def test_any_text_is_a_unit_or_an_input_error(text, kind):
    try:
        assert parse_unit(text, kind).factor > 0
    except InputError as error:
        assert str(error)


def test_an_ordinary_file_needs_none_of_the_slow_imports():
    script = (
        "import sys, duhem; duhem.load_data('siperstein-C1');"
        "print([m for m in ('pint', 'pandas', 'gemmi', 'python_calamine') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
