"""The papers' tables, recomputed by the code that writes docs/papers.md.

Expected values are the papers' own, or those of a separate implementation.
"""

import numpy as np
import papers
import papers_kaur as kaur
import papers_mangano as mangano
import papers_santori as santori
import papers_siperstein as siperstein
import papers_tondeur as tondeur
import pytest
from papers_siperstein import mean_absolute

import duhem


def test_santori_table_2():
    table = santori.table_2()
    assert table["x₁"].deviation == pytest.approx(0.0022, abs=5e-5)
    assert table["n"].relative_deviation == pytest.approx(0.014, abs=5e-4)
    assert table["ψ"].relative_deviation == pytest.approx(0.012, abs=5e-4)


def test_santori_table_4():
    table = santori.table_4()
    assert table["x₁"].deviation == pytest.approx(0.0095, abs=5e-5)
    assert table["n"].relative_deviation == pytest.approx(0.024, abs=5e-4)
    assert max(table["γ₁"].deviation, table["γ₂"].deviation) == pytest.approx(0.013, abs=5e-4)


def test_santori_table_5_has_the_srk_gas():
    table = santori.table_5_gas()
    assert max(table[name].deviation for name in ("Z", "φ₁", "φ₂")) < 0.00055
    assert table["absolute"].deviation < 0.01


@pytest.mark.parametrize(("ideal_gas", "x", "n"), [(True, 0.0034, 0.002), (False, 0.0195, 0.026)])
def test_santori_table_5_follows_from_partial_pressures(ideal_gas, x, n):
    table = santori.table_5_adsorbed(ideal_gas=ideal_gas)
    assert table["x₁"].deviation == pytest.approx(x, abs=1e-4)
    assert table["n"].relative_deviation == pytest.approx(n, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("C1", (11.0, 145, 17.0, 165)),
        ("C2", (2.1, 2.1, 5.8, 5.8)),
        ("C3", (2.3, 13.6, 7.8, 19.4)),
        ("C4", (4.8, 20.2, 5.1, 18.1)),
        ("C5", (10.6, 22.5, 3.3, 14.4)),
        ("C6", (3.8, 106, 3.3, 196)),
    ],
)
def test_sipersteins_binaries(name, expected):
    abc, iast = siperstein.errors(name), siperstein.errors(name, ideal=True)
    ours = map(mean_absolute, (abc.pressure, iast.pressure, abc.selectivity, iast.selectivity))
    assert tuple(round(value, 1 if value < 100 else 0) for value in ours) == expected
    assert all(0.4 <= round(miss, 1) <= 3.2 for miss in mean_absolute(abc.heat, axis=0))


def test_sipersteins_ternary():
    ternary = siperstein.errors("C7")
    assert ternary.pressure.mean() == pytest.approx(4, abs=0.5)
    assert mean_absolute(ternary.selectivity) == pytest.approx(11, abs=0.5)
    assert mean_absolute(siperstein.ternary_heat_errors()) < 2


def test_one_of_sipersteins_pure_rows_is_off_its_isotherm():
    rows = siperstein.pure_rows()
    assert rows.pop(("C2", 3.99)) == pytest.approx(-14.5, abs=0.05)
    assert max(map(abs, rows.values())) == pytest.approx(2.4, abs=0.05)


@pytest.mark.parametrize("method", ["auto", *mangano.METHODS])
def test_manganos_problems_by_every_method(method):
    assert mangano.binary(method).loading == pytest.approx([0.69586684, 4.70446853], abs=6e-9)
    ten = mangano.ten_gases(method)
    assert (ten.psi, ten.loading.sum()) == pytest.approx((3.843662443, 2.165237585), abs=2e-9)
    assert ten.x[[0, -1]] == pytest.approx([0.37245243, 0.25432612], abs=6e-9)


def test_kaurs_printed_equation_breaks_gibbs_duhem_and_ours_does_not():
    assert kaur.printed_ln_gamma(kaur.X) == pytest.approx([-0.06558, -0.21159, -0.08646], abs=5e-6)
    assert kaur.derived_ln_gamma(kaur.X) == pytest.approx(
        [0.031838, -0.286301, -0.101007], abs=1e-6
    )
    assert abs(kaur.gibbs_duhem(kaur.printed_ln_gamma)) > 0.01
    assert abs(kaur.gibbs_duhem(kaur.derived_ln_gamma)) < 1e-8


@pytest.mark.parametrize(
    ("title", "gamma"),
    [("Tables 2 to 4", (0.724, 0.576)), ("Table 8", (0.802, 1.363)), ("Table 9", (0.799, 0.041))],
)
def test_tondeurs_activity_coefficients_from_his_isotherms(title, gamma):
    assert tondeur.recomputed(tondeur.ISOBARS[title])["γ∞"].ours == pytest.approx(gamma, abs=1e-3)


def test_tondeurs_model_constants_follow_from_his_printed_limits():
    columns = tondeur.model_constants()
    assert columns.pop("Flory–Huggins m, χ").relative_deviation > 1
    assert tondeur.flory_huggins_limits()[:2] == pytest.approx(tondeur.PRINTED_LN_GAMMA, abs=2e-4)
    assert max(column.relative_deviation for column in columns.values()) < 3e-3


def test_the_manual_shows_what_is_computed_today():
    assert papers.page() == papers.PAGE.read_text(encoding="utf-8"), "run `make papers`"


def test_sipersteins_table_of_heats_earns_no_verdict():
    report = duhem.check(duhem.load_data("siperstein-C8"))
    assert report.verdict == "inconclusive"
    assert np.isnan(report.data.pressure).all()
