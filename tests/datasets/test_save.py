import csv
import io
from dataclasses import replace
from pathlib import Path

import gemmi
import numpy as np
import pytest
from data_files import at_300, read, record
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from same_data import assert_same_data

from duhem import InputError, list_datasets, load_data, save_data
from duhem.datasets.atomic import write_file
from duhem.datasets.dataset import Dataset
from duhem.datasets.writers.save import WRITERS

FROZEN = Path(__file__).with_name("frozen")
FORMS = ["csv", "aif", "frame"]


def through(form, data):
    return load_data(data.to_frame()) if form == "frame" else read(WRITERS[f".{form}"](data))


def everything():
    """Three files that between them use every field."""
    mixture = read(
        "# adsorbent: zeolite 13X\n# components: CO2, N2\n# u(n): 1%\n# u(y): 0.002\n"
        "# basis: excess\n# pore volume: 0.35 cm3/g\n# batch: 7\n# note: Dried overnight.\n"
        "T [degC],P [bar],y_CO2,n_total [mmol/g],x_CO2,selectivity,heat_CO2 [kJ/mol],run\n"
        "20.1,1.013,0.152,3.10,0.950,106,35.2,a\n20.3,2.027,0.253,3.52,0.970,95,,b\n"
    )
    pure = at_300("P [Torr],n_N2 [mg/g],branch\n760,14.0,des\n380,7.5,ads\n")
    simulated = at_300("# digitised: yes\nf_CO2 [kPa],f_N2 [kPa],mass [mg/g]\n12.3,45.6,78.9\n")
    return load_data(mixture, pure, simulated)


@pytest.mark.parametrize("form", FORMS)
def test_nothing_is_lost(form):
    data = everything()
    assert_same_data(through(form, data), data)
    assert any("Dried overnight." in note for note in through(form, data).notes)


@pytest.mark.parametrize("form", FORMS)
def test_unused_columns_are_named_once_and_a_users_note_is_kept_whatever_its_words(form):
    own = "Columns that are kept but not used are in the lab book."
    first = at_300(f"# note: {own}\nP [kPa],n_CO2 [mol/kg],run\n1,2,a\n")
    notes = through(form, load_data(first, at_300("P [kPa],n_N2 [mol/kg]\n1,2\n"))).notes
    assert notes == (own, "Columns that are kept but not used: run.")


@pytest.mark.parametrize("form", ["csv", "aif"])
def test_files_of_format_1_are_still_read(form):
    data = load_data(FROZEN / f"data-1.{form}")
    # Beside excess rows, release 0.1.0 wrote "absolute" for those that stated no basis.
    assert_same_data(data, replace(everything(), basis_stated=np.ones(5, dtype=bool)))
    assert_allclose(data.pressure, [101_300, 202_700, 101_325, 50_662.5, 57_900])


@pytest.mark.parametrize("form", FORMS)
def test_bundled_data_and_records_survive(form):
    names = [entry.name for entry in list_datasets() if entry.kind == "data"]
    unitless = read(record([(1, {"Nitrogen": (0.2, 3)})], adsorptionUnits="", category="sim"))
    for data in (*map(load_data, names[::3]), unitless):
        assert_same_data(through(form, data), data)


@given(st.integers(0, 2**32), st.integers(1, 4), st.sampled_from(FORMS))
def test_random_numbers_survive(seed, gases, form):
    random = np.random.default_rng(seed)
    data = Dataset.build(
        "ABCD"[:gases],
        random.dirichlet(np.ones(gases), 4),
        temperature=random.uniform(70, 500, 4),
        pressure=10 ** random.uniform(-8, 8, 4),
        loading=random.normal(size=(4, gases)) * 10.0 ** random.integers(-9, 3),
        desorption=random.random(4) < 0.5,
    )
    assert_same_data(through(form, data), data)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "text", ["=CMD()", "a,=1+1", "<script>x</script>", "a_b & 50%", "$x^$", 'it\'s "x"', "#1"]
)
def test_text_stays_text(form, text):
    others = {text: np.array([text], dtype=object), "T [K]": np.array(["hot"], dtype=object)}
    data = Dataset.build([text, "B"], [0.5, 0.5], temperature=300, pressure=1, loading=[1, -2])
    data = replace(data, adsorbent=text, other_columns=others)
    assert_same_data(through(form, data), data)
    cells = [cell for row in csv.reader(io.StringIO(WRITERS[".csv"](data))) for cell in row]
    assert not any(cell.lstrip().startswith("=") for cell in cells)


def test_other_programs_find_the_standard_aif_tags():
    data = at_300("# components: CO2, N2\nP [kPa],y_CO2,n_total [mol/kg],x_CO2\n100,0.2,4,0.75\n")
    block = gemmi.cif.read_string(WRITERS[".aif"](data)).sole_block()
    tags = ["pressure", "composition_component_2", "amount_component_1"]
    assert [float(cell) for cell in block.find("_adsorp_", tags)[0]] == [100, 0.8, 3]
    assert block.find_value("_exptl_temperature") == "300"


def test_a_frame_is_in_si():
    frame = everything().to_frame()
    assert frame["P [Pa]"][0] == pytest.approx(101_300)
    assert frame["n_CO2 [mol/kg]"][0] == pytest.approx(3.10 * 0.95)


def test_saving_chooses_the_form_by_the_name(tmp_path):
    save_data(everything(), tmp_path / "out.AIF")
    assert (tmp_path / "out.AIF").read_text().startswith("data_")
    for name, message in (("out.xlsx", r"\.csv or \.aif"), ("no/out.csv", "folder")):
        with pytest.raises(InputError, match=message):
            save_data(everything(), tmp_path / name)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "kept.csv", "old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_file(tmp_path / "kept.csv", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.csv": "old"}
