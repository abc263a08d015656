import json

import pytest
from data_files import read
from numpy.testing import assert_allclose

from duhem import InputError, load_data

OLD = """\
data_example
_exptl_adsorptive carbon dioxide
_exptl_temperature 25
_adsnt_material_id 'zeolite 13X'
_units_temperature °C
_units_pressure kPa
_units_loading 'ml(STP) g-1'

loop_
_adsorp_pressure
_adsorp_p0
_adsorp_amount
10 6400 22.414
# a remark
20 6400 44.828

loop_
_desorp_pressure
_desorp_amount
15 ?
"""
MIXTURE = """\
data_example
  _exptl_temperature 298.0
  _exptl_isotherm_type "excess"
  loop_
    _adsorptive_component_index
    _adsorptive_component_name
    2 "N2"
    1 "CO2"
  _units_temperature "K"
  _units_pressure "MegPA"
  _units_sorbed_amount "MilliMOL-PER-GM"
  _units_composition_type "MoleFraction"
  loop_
    _adsorp_index
    _adsorp_pressure
    _adsorp_composition_component_1
    _adsorp_loading_component_1
    _adsorp_composition_component_2
    _adsorp_amount_component_2
    _adsorp_amount_component_2_uncertainty
    1 0.2 0.3 1.5 0.7 0.25 0.01
"""
PYGAPS = {
    "adsorbate": "methane",
    "material": "carbon",
    "temperature": 25,
    "temperature_unit": "°C",
    "pressure_mode": "absolute",
    "pressure_unit": "bar",
    "loading_basis": "molar",
    "loading_unit": "mmol",
    "material_basis": "mass",
    "material_unit": "kg",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_old_aif_with_bare_values_and_two_branches(encoding):
    data = read(OLD.encode(encoding))
    assert (data.components, data.adsorbent) == (("carbon dioxide",), "zeolite 13X")
    assert_allclose(data.temperature, 298.15)
    assert_allclose(data.loading[:2, 0], [1, 2], 1e-5)
    assert list(data.desorption) == [False, False, True]
    assert list(data.line) == [13, 15, 20]


def test_aif_pressure_relative_to_saturation():
    text = OLD.replace("pressure kPa", "pressure relative\n_units_p0 kPa").replace(
        "\n10 ", "\n0.1 "
    )
    assert read(text).pressure[0] == pytest.approx(640e3)
    with pytest.raises(InputError, match="--pressure-unit"):
        read(text.replace("_units_p0 kPa", ""))


def test_aif_mixture_follows_the_component_numbers():
    data = read(MIXTURE)
    row = dict(zip(data.components, zip(data.y[0], data.loading[0], strict=True), strict=True))
    assert row == {"CO2": (0.3, 1.5), "N2": (0.7, 0.25)}
    assert (data.pressure[0], data.is_excess[0]) == (2e5, True)
    assert data.stated("loading")[0, data.components.index("N2")] == 0.01


def test_each_block_of_an_aif_is_a_series():
    data = read(OLD + MIXTURE.replace("data_example", "data_second"))
    assert list(data.series) == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20 6400 44.828", "20 44.828\n30 50\n40 60", "line 15.*2 values for 3 tags"),
        ("20 6400 44.828", "20 44.828", "line 9.*cannot be read"),
        ("_units_loading 'ml(STP) g-1'", "", "--loading-unit"),
        ("_units_temperature °C", "", "temperature.*no unit"),
        ("_exptl_adsorptive carbon dioxide", "", "--adsorbate"),
    ],
)
def test_a_faulty_aif_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        read(OLD.replace(old, new))


def test_pygaps_json_and_csv_agree():
    points = [{"pressure": 1, "loading": 500}, {"pressure": 0.5, "loading": 300, "branch": "des"}]
    table = "".join(f"{key},{value}\n" for key, value in PYGAPS.items())
    table += "data:[pressure,loading,branch,(otherdata)]\n"
    table += "pressure,loading,branch\n1,500,ads\n0.5,300,des\n"
    for text in (json.dumps(PYGAPS | {"isotherm_data": points}), table):
        data = read(text)
        assert_allclose(data.loading[:, 0], [0.5, 0.3])
        assert_allclose(data.temperature, 298.15)
        assert list(data.desorption) == [False, True]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"isotherm_model": {}}, "model"),
        ({"loading_basis": "volume_liquid", "loading_unit": "cm3"}, "volume_liquid"),
        ({"pressure_mode": "relative"}, "saturation pressure"),
    ],
)
def test_what_pygaps_leaves_to_its_own_tables_is_refused(change, message):
    points = (
        {} if "isotherm_model" in change else {"isotherm_data": [{"pressure": 1, "loading": 2}]}
    )
    with pytest.raises(InputError, match=message):
        read(json.dumps(PYGAPS | points | change))


def test_one_isotherm_in_the_three_forms_of_pygaps(outside):
    first, *others = map(load_data, sorted(outside("samples/pygaps").glob("HKUST*")))
    assert len(others) == 2
    for data in others:  # the JSON is in atm, °C and per cent by mass
        assert_allclose(data.pressure, first.pressure, 1e-7)
        assert_allclose(data.loading, first.loading, 1e-5)
        assert list(data.desorption) == list(first.desorption)


def test_real_aif_files(outside):
    for path in outside("samples/aif").glob("*.aif"):
        data = load_data(path)
        assert data.temperature[0] == pytest.approx(77.2, abs=0.3)
        assert 0 < data.desorption.sum() < len(data)
