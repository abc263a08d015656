import numpy as np
import pytest
from mixtures import langmuir, regular
from screened import failed, finding, model_of

import duhem


@pytest.fixture(scope="module")
def report():
    return duhem.screen("three-roots")


def test_a_phase_jump_fails_multiple_roots_and_no_other_screen(report):
    assert failed(report) == {"multiple-roots"}
    assert abs(finding(report, "herington").estimate.value) < 1e-4


def test_solve_finds_the_same_roots_at_the_state_of_the_finding(report):
    found = finding(report, "multiple-roots")
    roots = duhem.roots("three-roots", **found.state)
    assert [root.kind for root in roots] == ["stable", "metastable", "unstable"]
    error = np.abs(roots[1].loading - roots[0].loading).max() / roots[0].loading.sum()
    assert found.estimate.value == pytest.approx(100 * error)


def test_the_map_marks_the_cells_that_solve_finds_multiple(report):
    figure, *tangent_plane = finding(report, "multiple-roots").figures
    assert "Gibbs energy of mixing" in [picture.title for picture in tangent_plane]
    cells = [series for series in figure.series if series.style == "cells"]
    assert len(cells) == 3
    for series in cells:
        y = np.column_stack([series.x, 1 - series.x])
        solved = duhem.solve("three-roots", series.y, y)
        assert (solved.multiple == series.label.startswith("several")).all()
        if "rich in" in series.label:
            assert ((solved.x[:, 0] > 0.5) == series.label.endswith("A")).all()


def test_one_state_gives_the_reference_roots():
    report = duhem.screen("three-roots", pressure=101_325, y=[0.8, 0.2])
    (state,) = report.to_dict()["multiple_roots"]
    x = [root["x"][0] for root in state["roots"]]
    assert x == pytest.approx([0.0330206, 0.955291, 0.541821], abs=1e-6)


@pytest.mark.parametrize("window", [{"pressure": (100, 5e3)}, {"y": [[0.01, 0.99], [0.3, 0.7]]}])
def test_roots_outside_the_range_do_not_count(window):
    assert duhem.screen("three-roots", **window).verdict == "pass"


@pytest.mark.parametrize(("a", "verdict"), [(1.995, "pass"), (2.005, "fail")])
def test_a_band_thinner_than_the_grid_is_found(a, verdict):
    model = model_of(langmuir((3, 0.02)), langmuir((2.5, 0.12)), pairs={(0, 1): regular(a, C=5.0)})
    assert duhem.screen(model).verdict == verdict


def test_a_ternary_of_stable_pairs_can_demix():
    pairs = {(0, 1): regular(-3, C=2.0), (0, 2): regular(1.5, C=2.0), (1, 2): regular(1.5, C=2.0)}
    model = model_of(*(langmuir((3, b)) for b in (0.02, 0.03, 0.05)), pairs=pairs)
    found = finding(duhem.screen(model, pressure=2e5), "multiple-roots")
    assert found.verdict == "fail"
    assert min(found.state["y"]) > 0
    assert len(duhem.roots(model, **found.state)) > 1


def test_azeotropes_are_marked_and_are_no_fault():
    report = duhem.screen("santori-CO2-C3H8-13X")
    azeotropes = report.to_dict()["azeotropes"]
    assert report.verdict == "pass"
    assert len(azeotropes) > 5
    for state in azeotropes:
        assert duhem.solve("santori-CO2-C3H8-13X", **state).x == pytest.approx(state["y"], abs=1e-5)
