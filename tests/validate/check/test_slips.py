"""Slips of the pen are caught, and the report goes on with a mended copy."""

from dataclasses import replace

import numpy as np
import pytest
from measurements import case, failed, finding, isobar

import duhem
from duhem.datasets.merge import merge


def pure_rows():
    data = case("sweep-sound.csv")
    return data.take((data.y == 1).any(axis=1))


def test_columns_that_change_places_are_a_doubt_until_the_pure_isotherms_decide():
    data = case("columns-change-places.csv")
    alone = duhem.check(data)
    assert alone.verdict == "inconclusive"
    assert "130-fold" in alone.summary
    assert "Exchanging the loadings" in alone.summary
    document = duhem.check(merge([data, pure_rows()])).to_dict()
    assert (document["verdict"], document["findings"][0]["rows"]) == ("fail", [1, 2])
    assert document["diagnosis"][0]["cause"] == "swapped"
    assert document["diagnosis"][0]["bias"][0]["verdict"] == "pass"


def test_the_pure_isotherms_tell_which_part_has_changed_places():
    data = case("columns-change-places.csv")
    data = replace(data, loading=data.loading[:, ::-1])
    assert finding(duhem.check(merge([data, pure_rows()])), "arithmetic").rows == (0,)


def test_a_real_jump_is_not_failed_by_its_own_pure_isotherms():
    model, pressure = duhem.load_model("three-roots"), np.geomspace(1e3, 2e5, 10)
    parts = [case("demixing-jump.csv")]
    for y in np.eye(2):
        held = duhem.solve(model, pressure, y).loading
        rows = {"pressure": pressure, "temperature": 295.0, "loading": held}
        parts.append(type(parts[0]).build("AB", np.tile(y, (10, 1)), **rows))
    assert not failed(duhem.check(merge(parts)))


def test_a_total_that_is_off_alike_in_every_row_fails_unless_something_explains_it():
    data = case("total-4-percent-off.csv")
    assert "4.0 % above the sum" in finding(duhem.check(data), "arithmetic").message
    assert duhem.check(data).verdict == "fail"
    assert not failed(duhem.check(data, uncertainty="n=3%"))
    assert not failed(duhem.check(replace(data, y=data.y * 0.3)))
    mixed_signs = data.loading.sum(axis=1) * np.tile([1.04, 0.96], 3)
    assert not failed(duhem.check(replace(data, total=mixed_signs)))


def test_methane_that_saturates_at_a_millibar_has_the_wrong_unit():
    data = case("pressure-unit-wrong.csv")
    assert "unit of pressure" in duhem.check(data).summary
    assert failed(duhem.check(data)) == {"plausibility"}
    assert not failed(duhem.check(replace(data, pressure=data.pressure * 1e5)))
    assert not failed(duhem.check(replace(data, components=("toluene",))))
    assert not failed(duhem.check(replace(data, temperature=np.full(len(data), 112.0))))


@pytest.mark.parametrize("right", [0, 1])
def test_one_fraction_given_for_both_fails_with_the_verdict_of_the_mended_copy(right):
    data = isobar()
    y = np.where((data.series == 0)[:, None], data.y[:, [right, right]], data.y)
    document = duhem.check(replace(data, y=y)).to_dict()
    (mend,) = document["diagnosis"]
    assert (document["verdict"], mend["cause"], mend["verdict"]) == ("fail", "fractions", "pass")
    assert f"fraction of {'AB'[right]} was given for both" in mend["message"]
    assert [entry["verdict"] for entry in document["bias"]] == ["fail", "fail"]


def test_a_mended_copy_may_fail_another_test():
    data = isobar()
    mixed = (data.series == 0)[:, None]
    wrong = replace(
        data, y=data.y * 100**mixed, loading=data.loading * np.where(mixed, [1.3, 1], 1)
    )
    mend = duhem.check(wrong).to_dict()["diagnosis"][0]
    assert (mend["cause"], mend["verdict"]) == ("fractions", "fail")
