import csv
import json
import subprocess
import sys

import chemicals
import numpy as np
import pytest

from duhem.eos.registry import make_gas
from duhem.eos.saturation import saturation_pressure
from duhem.eos.substances import TABLE, identify, same_substance

ROWS = list(csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("C2H5OH", "ethanol"),
        ("co", "carbon monoxide"),
        ("n2", "nitrogen"),
        ("NO", "nitric oxide"),
        ("iC4H10", "isobutane"),
        ("N-Butane", "n-butane"),
        ("n–C₄H₁₀", "n-butane"),
        (" CO₂ ", "carbon dioxide"),
        ("carbon_dioxide", "carbon dioxide"),
        ("Carbon dioxide (CO2)", "carbon dioxide"),
        ("Sulphur Hexafluoride", "sulfur hexafluoride"),
        ("R-134a", "1,1,1,2-tetrafluoroethane"),
        ("74-82-8", "methane"),
        ("VNWKTOKETHGBQD-UHFFFAOYSA-N", "methane"),
        ("InChIKey=VNWKTOKETHGBQD-UHFFFAOYSA-N", "methane"),
    ],
)
def test_a_name_resolves_to_the_substance_that_a_chemist_means(name, meant):
    assert identify(name).name == meant


@pytest.mark.parametrize(
    "name",
    [
        "",
        " ",
        "Co",
        "No",
        "C3H6",
        "C4H10",
        "C2H6O",
        "xylene",
        "A",
        "B",
        "n_O2",
        "CO (CO2)",
        "11-11-1",
    ],
)
def test_an_unknown_or_ambiguous_name_is_not_guessed(name):
    assert identify(name) is None


def test_every_listed_spelling_leads_to_its_own_row():
    for row in ROWS:
        names = [row["cas"], row["name"], row["formula"], row["inchikey"]]
        for name in filter(None, [*names, *row["synonyms"].split(";")]):
            assert identify(name).key == row["cas"], name


def test_the_table_holds_thermos_constants():
    database = chemicals.identifiers.get_pubchem_db()
    for row in ROWS:
        cas, substance = row["cas"], identify(row["cas"])
        record = database.search_CAS(cas)
        assert record.InChI_key == row["inchikey"]
        assert substance.molar_mass == pytest.approx(record.MW / 1e3)
        assert substance.critical_temperature == pytest.approx(chemicals.Tc(cas))
        assert substance.critical_pressure == pytest.approx(chemicals.Pc(cas))
        assert substance.critical_volume == pytest.approx(chemicals.Vc(cas))
        assert substance.acentric_factor == pytest.approx(chemicals.omega(cas))
        if row["formula"]:
            parse = chemicals.elements.simple_formula_parser
            assert parse(row["formula"]) == parse(record.formula)


def test_a_cas_number_reaches_beyond_the_table():
    assert identify("110-00-9").name == "furan"
    assert identify("110-00-9").molar_mass == pytest.approx(0.06807, rel=1e-3)


def test_names_resolve_without_importing_thermo():
    code = (
        "import sys; from duhem.eos.registry import make_gas; make_gas('auto', ['CO2', 'foo']);"
        "make_gas('srk', ['CO2', 'N2']); sys.exit('chemicals' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_same_substance():
    assert same_substance("propane", "C3H8")
    assert same_substance("Gas A", "gas a")
    assert not same_substance("CO", "Co")
    assert not same_substance("A", "B")
    assert not same_substance("n-butane", "isobutane")


def test_isodb_names_agree_with_their_inchikeys(outside):
    files = sorted(outside("isodb/Library").glob("*/*sotherm1.json"))
    adsorbates = [a for file in files for a in json.loads(file.read_bytes())["adsorbates"]]
    assert len(adsorbates) > 100
    for adsorbate in adsorbates:
        assert identify(adsorbate["name"]) == identify(adsorbate["InChIKey"]), adsorbate


@pytest.mark.parametrize(
    ("name", "temperature", "pressure"),
    [("N2", 77.355, 101_325), ("water", 298.15, 3169.9), ("CO2", 273.15, 3.4851e6)],
)
def test_saturation_pressure_matches_the_steam_and_gas_tables(name, temperature, pressure):
    assert saturation_pressure(identify(name), temperature) == pytest.approx(pressure, rel=1e-3)


@pytest.mark.parametrize(("name", "temperature"), [("N2", 298.0), ("Kr", 77.0), ("N2", -5.0)])
def test_there_is_no_saturation_pressure_without_a_liquid(name, temperature):
    assert saturation_pressure(identify(name), temperature) is None


def test_each_substance_condenses_just_above_thermos_vapour_pressure():
    # Helium has no Twu constants, and thermo's vapour pressure of radon misses its critical point.
    for name in {row["name"] for row in ROWS} - {"helium", "radon"}:
        temperature = 0.7 * identify(name).critical_temperature
        if limit := saturation_pressure(identify(name), temperature):
            state = np.full(2, temperature), limit * np.array([0.98, 1.2]), np.ones((2, 1))
            assert make_gas("srk", [name]).condenses(*state).tolist() == [False, True], name
