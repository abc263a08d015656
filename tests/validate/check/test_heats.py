import numpy as np
import pytest
from row_tables import HEATS, join, langmuir_rows

from duhem.datasets.dataset import Dataset
from duhem.validate.check.laws.heats import heats
from duhem.validate.measurements.observations import observe

PRESSURES = np.geomspace(2e2, 5e5, 20)


def run(temperature, label=None, y=1.0, **more):
    fields = langmuir_rows(PRESSURES, y, temperature)
    return fields | {"temperature": np.full(20, label or temperature)} | more


def judge(*runs, noise=0.01, random=None):
    fields = join(*runs)
    if random:
        fields["loading"] *= 1 + noise * random.standard_normal(fields["loading"].shape)
    uncertainty = {"loading": noise * np.abs(fields["loading"])}
    return heats(observe(Dataset.build("AB", **fields, uncertainty=uncertainty)))


def test_one_temperature_is_not_applicable():
    finding = judge(run(300), run(301))
    assert finding.verdict == "not-applicable"
    assert "two temperatures" in finding.message


def test_the_shift_gives_the_langmuir_heat():
    finding = judge(run(280), run(300), run(330))
    assert finding.verdict == "pass"
    assert finding.estimate.value == pytest.approx(HEATS[0], rel=0.02)


@pytest.mark.parametrize("y", [1.0, 0.3])
def test_swapped_temperatures_fail(y):
    finding = judge(run(280, 320, y), run(320, 280, y))
    assert finding.verdict == "fail"
    assert "negative heat" in finding.message


def test_an_inverted_pair_in_the_cold_is_only_doubted():
    assert judge(run(280, 195), run(320, 77)).verdict == "inconclusive"


def test_a_wrong_middle_temperature_bends_the_isosteres():
    assert judge(run(280), run(290, 310), run(340)).verdict == "fail"


@pytest.mark.parametrize("y", [1.0, 0.3])
@pytest.mark.parametrize(("factor", "verdict"), [(1, "pass"), (-1, "pass"), (0.3, "fail")])
def test_reported_heats_must_match_the_shift(y, factor, verdict):
    heat = np.tile(factor * np.array(HEATS), (20, 1))
    assert judge(run(280, y=y, heat=heat), run(330, y=y, heat=heat)).verdict == verdict


@pytest.mark.parametrize("noise", [0.01, 0.05])
def test_sound_noisy_runs_are_not_accused(noise):
    random = np.random.default_rng(2)
    for _ in range(40):
        temperatures = 270 + np.cumsum(random.uniform(6, 30, 3))
        runs = [
            run(t, y=y, heat=HEATS * random.normal(1, 0.03, (20, 2)))
            for t in temperatures
            for y in (1.0, 0.0, 0.3)
        ]
        assert judge(*runs, noise=noise, random=random).verdict == "pass"
