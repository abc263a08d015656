import pickle
from collections import Counter

import numpy as np
import pytest
from data_files import pure_record, read, record, source
from numpy.testing import assert_allclose

from duhem import InputError, load_data, save_data
from duhem.datasets.companions import classify, companions
from duhem.datasets.readers.table import LiquidMixture
from duhem.datasets.source import read_source

CO2, N2 = "Carbon Dioxide", "Nitrogen"
POINTS = [(1.25, {CO2: (0.15, 2.5), N2: (0.85, 0.125)}), (2, {N2: (0.5, 0.1), CO2: (1, 3.125)})]


def one_point(first, second, gases=(CO2, N2), **changes):
    species = {gas: (y, 44.0) for gas, y in zip(gases, (first, second), strict=True) if y}
    return record([(2, species)], gases, **changes)


def test_a_record_is_read_as_it_stands():
    text = record(POINTS, totals=[2.7, None], temperature=-40, isotherm_type="excess")
    data = read(text)
    assert (data.components, data.category, data.is_record) == ((CO2, N2), "measured", True)
    assert_allclose(data.temperature, -40)
    assert_allclose(data.y, [[0.15, 0.85], [1, 0.5]])
    assert_allclose(data.loading, [[2.5, 0.125], [3.125, 0.1]])
    assert_allclose(data.total, [2.7, np.nan])
    assert data.digitised.all()
    assert data.is_excess.all()
    assert all('"pressure"' in text.split("\n")[line - 1] for line in data.line)
    assert not read(record(POINTS, articleSource="Table 2")).digitised.any()


@pytest.mark.parametrize(
    ("kind", "first", "second", "y"),
    [
        ("moleratio", 1, 4, 0.2),
        ("moleratio", 0.2, None, 0.2),
        ("moleratio", 20, None, np.nan),
        ("partialpressure", 0.5, 1.5, 0.25),
        ("volumefraction", 0.3, 0.7, 0.3),
        ("massfraction", 0.5, None, 28.0134 / (28.0134 + 44.0095)),
    ],
)
def test_kinds_of_composition(kind, first, second, y):
    assert_allclose(read(one_point(first, second, compositionType=kind)).y, [[y, 1 - y]], 1e-5)


def test_relative_humidity_uses_the_vapour_pressure_of_water():
    data = read(one_point(50, None, ("Water", N2), compositionType="relhumidity"))
    assert data.y[0, 0] == pytest.approx(0.5 * 3142 / 2e5, 0.02)  # steam tables, 298 K


@pytest.mark.parametrize(
    ("unit", "gas", "basis", "loading"),
    [
        ("mg/g", CO2, "mol/kg", 0.99978),
        ("molecules/unitcell", CO2, "molecules/unit cell", 44),
        ("mg/g", "Novelane", "unknown", 44),
        ("Fractional Occupancy", CO2, "unknown", 44),
        ("", CO2, "unknown", 44),
        (None, CO2, "unknown", 44),
    ],
)
def test_a_record_loads_whatever_its_unit(unit, gas, basis, loading):
    data = read(one_point(0.5, 0.5, (gas, N2), adsorptionUnits=unit))
    assert (data.loading_unit, data.loading[0, 0]) == (basis, pytest.approx(loading, 1e-5))


def test_a_gas_that_is_not_listed_has_no_loading_and_is_not_in_the_total():
    data = read(record([(1, {CO2: (0.2, 3)})], totals=[3]))
    assert_allclose(data.y, [[0.2, 0.8]])
    assert_allclose(data.loading, [[3, np.nan]])
    assert np.isnan(data.total).all()


def test_a_ragged_record_is_refused_but_pure_end_points_are_not():
    with pytest.raises(InputError, match=r"line \d+: the record is ragged"):
        read(record([(1, {CO2: (0.2, 3)}), (1, {N2: (0.9, 1)})]))
    assert_allclose(read(record([*POINTS, (1, {N2: (1, 1)})])).loading[-1], [0, 1])


def test_files_are_sorted_without_raising():
    liquid = one_point(0.3, 0.7, ("Methanol", "Water"), compositionType="volumefraction")
    for content, kind in [
        (record(POINTS), "mixture"),
        (pure_record(CO2), "pure"),
        (record(POINTS, compositionType="concentration"), "liquid"),
        (liquid, "liquid"),
        ('{"InChIKey": "A", "name": "argon"}', "other"),
        ("Dear colleague,\nplease find the data attached.\n", "other"),
        ("item,price,count\nvalve,12.5,3\n", "other"),
        (record(POINTS)[:-40], "unreadable"),
        (record(POINTS, isotherm_data=7), "unreadable"),
        ("T [K],P [bar],y_A,n_A [mol/kg],n_B [mol/kg]\n300,1,0.5,1,2\n", "mixture"),
        ("P [bar],y_A,n_A [mol/kg],n_B [mol/kg]\n1,0.5,1,2\n", "unreadable"),
    ]:
        assert pickle.loads(pickle.dumps(classify(source(content)))).kind == kind
    with pytest.raises(LiquidMixture):
        read(liquid)


@pytest.fixture
def paper(tmp_path):
    files = {
        "mixture": record(POINTS),
        "co2": pure_record(CO2),
        "co2-copy": pure_record(CO2),
        "co2-simulated": pure_record(CO2, (1, 2, 3), category="sim"),
        "n2": pure_record(N2, (2.2, 4.1), adsorptionUnits="cm3(STP)/g"),
        "n2-hot": pure_record(N2, temperature=323),
        "n2-other-solid": pure_record(N2, adsorbent={"hashkey": "B", "name": "Carbon"}),
        "n2-other-paper": pure_record(N2, DOI="10.0000/example2"),
        "n2-per-volume": pure_record(N2, adsorptionUnits="mol/l"),
        "broken": pure_record(N2)[:-30],
    }
    for name, text in files.items():
        (tmp_path / f"{name}.json").write_text(text)
    return tmp_path


def test_a_mixture_finds_and_names_its_pure_isotherms(paper):
    data = load_data(paper / "mixture.json")
    assert len(data) == 2 + 3 + 2
    assert data.notes == (
        "Pure isotherms of Carbon Dioxide: co2.json.",
        "Pure isotherms of Nitrogen: n2.json.",
    )
    assert len(data.inputs) == 3


def test_a_saved_mixture_keeps_the_names_of_its_pure_isotherms(paper):
    data = load_data(paper / "mixture.json")
    save_data(data, paper / "saved.csv")
    assert load_data(paper / "saved.csv").notes == load_data(data).notes == data.notes


def test_companions_are_chosen_alike_in_memory_and_never_from_disk(paper):
    sources = {str(path): read_source(path) for path in paper.iterdir()}
    mixture = sources[str(paper / "mixture.json")]
    chosen = companions(classify(mixture), map(classify, sources.values()))
    data = load_data(mixture, *(sources[each.name] for each in chosen))
    assert data.notes == load_data(paper / "mixture.json").notes
    assert len(load_data(mixture)) == 2


def test_isotherms_of_different_samples_are_told_by_their_figure_or_left_out(paper):
    (paper / "rival.json").write_text(pure_record(CO2, (2, 3, 4), articleSource="Figure 2"))
    assert "co2.json." in load_data(paper / "mixture.json").notes[0]
    (paper / "rival.json").write_text(pure_record(CO2, (2, 3, 4)))
    assert "none is used" in load_data(paper / "mixture.json").notes[0]
    (paper / "table.json").write_text(pure_record(CO2, (3, 4, 5), articleSource="Table 1"))
    assert "table.json." in load_data(paper / "mixture.json").notes[0]


def test_real_records(outside):
    library = outside("isodb/Library")
    data = load_data(library / "10.1002aic.690320805" / "10.1002aic.690320805.Isotherm5.json")
    assert_allclose([data.pressure[0], *data.loading[0]], [600, 0.138006, 0.599994])
    assert (data.y == 1).any(axis=0).all()
    ragged = (library / "10.1007s10450020001993").iterdir()
    assert Counter(classify(read_source(path)).kind for path in ragged)["unreadable"] == 1
