"""Which files are judged together, and whose line a fault lands on."""

import csv
import json
import shutil

import pytest
from audits import audit_here, directly, sweep, write_pure
from lab_files import PRESSURES, write_record, write_table
from row_tables import isobar, langmuir_rows
from same_document import nearly

import duhem
from duhem.datasets.hints import Hints
from duhem.service.audit.checks import check_system
from duhem.service.audit.folder import index_file, list_folder
from duhem.service.audit.summary import save_summary
from duhem.service.audit.systems import systems_of
from duhem.service.workers import FailedCall

FRACTIONS = {"lean.csv": 0.03, "middle.csv": 0.15, "rich.csv": 0.6}


def systems_in(folder):
    files = list_folder(folder, folder / "results.jsonl")
    return systems_of({name: index_file(files.read(name), Hints()) for name in files.paths})


@pytest.fixture(scope="module")
def joined(tmp_path_factory):
    folder = tmp_path_factory.mktemp("joined")
    write_pure(folder)
    for name, y in FRACTIONS.items():
        write_table(folder / name, sweep(y))
    return folder, *audit_here(folder)


@pytest.fixture
def folder(joined, tmp_path):
    return shutil.copytree(joined[0], tmp_path / "data")


def test_siblings_share_paper_adsorbent_gases_temperature_kind_and_basis(tmp_path):
    gases = ["Carbon Dioxide", "Nitrogen"]
    records = {
        "one": {},
        "rounded": {"label": 301},
        "hot": {"temperature": 320},
        "paper": {"DOI": "10.0000/other"},
        "solid": {"adsorbent": {"hashkey": "B2", "name": "Carbon"}},
        "simulated": {"category": "sim"},
        "excess": {"isotherm_type": "excess"},
    }
    for name, changes in records.items():
        write_record(tmp_path, name, gases, **changes)
    write_record(tmp_path, "reversed", gases[::-1])
    write_record(tmp_path, "methane", ["Methane", "Nitrogen"])
    for name, adsorbent in {"x": "zeolite", "y": "Zeolite", "u": "", "v": ""}.items():
        write_table(tmp_path / f"{name}.csv", isobar(), adsorbent)
    write_table(tmp_path / "far" / "z.csv", isobar())
    assert [system.names for system in systems_in(tmp_path) if len(system.names) > 1] == [
        ["one.json", "reversed.json", "rounded.json"],
        ["x.csv", "y.csv"],
    ]


@pytest.mark.parametrize(
    ("measured", "used"),
    [([280, 300, 310], [300]), ([270, 285, 310, 330], [285, 310]), ([250, 320, 350], [320])],
)
def test_a_lab_mixture_takes_the_nearest_isotherms_within_reach(tmp_path, measured, used):
    write_table(tmp_path / "mixture.csv", isobar())
    for temperature in measured:
        write_pure(tmp_path, temperature=temperature)
    [system] = systems_in(tmp_path)
    found = {item.name for item in system.companions_of(system.members)}
    assert found == {f"{gas}-{temperature}.csv" for gas in "ab" for temperature in used}


def test_each_siblings_line_carries_the_check_of_all_and_its_own_rows(joined):
    folder, lines, _ = joined
    names = [*FRACTIONS, "a-300.csv", "b-300.csv"]
    together = duhem.check(duhem.load_data([folder / name for name in names])).to_dict()
    assert set(lines) == set(FRACTIONS)
    for name, line in lines.items():
        assert set(line["system"]) == set(FRACTIONS) - {name}
        assert (line["verdict"], line["bias"]) == nearly(("pass", together["bias"]))
        assert {row["source"] for row in line["data"]} == {name, "a-300.csv", "b-300.csv"}
        rows = [line["data"][record["row"]] for record in line["activity_coefficients"]]
        assert {row["source"] for row in rows} == {name}


def test_a_repeated_file_counts_once(joined, folder):
    shutil.copy(folder / "rich.csv", folder / "twin.csv")
    lines, _ = audit_here(folder)
    assert lines["twin.csv"]["bias"] == nearly(joined[1]["rich.csv"]["bias"])
    assert lines["twin.csv"]["data"] == lines["rich.csv"]["data"]
    assert "twin.csv" in lines["lean.csv"]["system"]


@pytest.mark.parametrize(("key", "factor"), [("y", 1.3), ("loading", 1.7)])
def test_a_file_is_not_failed_for_a_siblings_row(joined, folder, key, factor):
    fields = sweep(0.3)
    fields[key][3] *= factor
    write_table(folder / "wrong.csv", fields)
    lines, _ = audit_here(folder)
    assert (lines["wrong.csv"]["verdict"], lines["wrong.csv"]["system"]) == ("fail", [])
    for name, before in joined[1].items():
        assert (lines[name]["system"], lines[name]["bias"]) == nearly(
            (before["system"], before["bias"])
        )


def test_files_that_disagree_only_together_are_judged_apart_at_that_temperature(tmp_path):
    for name, capacity in (("narrow.csv", 4), ("wide.csv", 7)):
        write_table(tmp_path / name, sweep(0.3, capacity=capacity))
    for name, y in (("hot-lean.csv", 0.1), ("hot-rich.csv", 0.5)):
        write_table(tmp_path / name, sweep(y, temperature=340))
    lines, _ = audit_here(tmp_path)
    line = lines["narrow.csv"]
    assert (line["verdict"], line["system"]) == ("inconclusive", [])
    assert line["apart_from"] == ["wide.csv"]
    assert "apart from wide.csv" in line["summary"]
    assert lines["hot-lean.csv"]["system"] == ["hot-rich.csv"]


def test_a_bad_pure_row_counts_against_its_own_file_until_it_is_mended(folder):
    fields = langmuir_rows(PRESSURES, 1.0)
    fields["loading"][-2] *= 0.55
    write_table(folder / "a-300.csv", fields)
    lines, report = audit_here(folder)
    blamed = lines.pop("a-300.csv")
    assert (blamed["verdict"], set(blamed["inputs"])) == ("fail", {"a-300.csv"})
    assert [(line["verdict"], line["blamed_files"]) for line in lines.values()] == 3 * [
        ("pass", ["a-300.csv"])
    ]
    assert [row["sources"] for row in report.results["systems"]] == [list(FRACTIONS)]
    assert "Lines kept from an earlier run: 4." in audit_here(folder)[1].notes
    write_pure(folder)
    assert set(audit_here(folder)[0]) == set(FRACTIONS)


def test_a_run_that_was_cut_within_a_system_completes_it(joined, folder):
    path = folder / "results.jsonl"
    first = json.loads(path.read_text().splitlines()[0])
    path.write_text(json.dumps(first | {"old": True}) + "\n")
    assert audit_here(folder)[0] == nearly(joined[1])


def test_a_slow_file_costs_its_siblings_no_report(tmp_path):
    limits = []

    def call(workers, function, arguments, time_limit):
        if function is check_system and "slow.csv" in arguments[0].names:
            limits.append(time_limit)
            return FailedCall("slow")
        return directly(workers, function, arguments, time_limit)

    write_table(tmp_path / "quick.csv", sweep(0.1))
    write_table(tmp_path / "slow.csv", sweep(0.5))
    lines, _ = audit_here(tmp_path, call, time_limit=7)
    assert limits == [14, 7]
    assert [lines[name]["verdict"] for name in sorted(lines)] == ["inconclusive", "skipped"]
    assert audit_here(tmp_path)[0]["quick.csv"]["system"] == ["slow.csv"]


def test_the_counts_at_each_tolerance_are_those_of_a_run_at_it(tmp_path):
    write_pure(tmp_path)
    write_table(tmp_path / "isobar.csv", isobar())
    write_pure(tmp_path / "sweep")
    write_table(tmp_path / "sweep" / "sweep.csv", sweep(0.6))
    counts, seen = audit_here(tmp_path)[1].results["by_tolerance"], set()
    for tolerance in (0.05, 0.2):
        lines = audit_here(tmp_path, tolerance=tolerance)[0].values()
        assert {line["tolerance"] for line in lines} == {tolerance}
        verdicts = {
            "system": [line["verdict"] for line in lines],
            "major_gas": [line["bias"][0]["verdict"] for line in lines],
        }
        for row in (row for row in counts if row["tolerance"] == tolerance):
            for verdict in ("fail", "inconclusive", "pass"):
                assert row[verdict] == verdicts[row["of"]].count(verdict)
            seen.add(row["pass"])
    assert len(seen) > 1


def test_a_system_with_an_untested_row_passes_at_no_tolerance(tmp_path):
    write_pure(tmp_path)
    path = write_table(tmp_path / "isobar.csv", isobar())
    path.write_text(path.read_text() + "300,,0.45,0.55,3.0,0.37\n")
    [system] = audit_here(tmp_path, tolerance=0.2)[1].results["systems"]
    assert {gas["verdict"] for gas in system["gases"]} == {"pass"}
    assert {one["system"] for one in system["by_tolerance"]} == {"inconclusive"}


def test_the_summary_has_one_row_for_a_system(joined, tmp_path):
    _, lines, report = joined
    save_summary(report, tmp_path / "summary.csv")
    with (tmp_path / "summary.csv").open() as stream:
        [row] = [row for row in csv.DictReader(stream) if row["category"] == "system"]
    gas, iast = lines["lean.csv"]["bias"][0], lines["lean.csv"]["iast"][0]
    assert (row["source"], row["component_1"]) == ("; ".join(FRACTIONS), "A")
    assert [float(row[f"{key}_1"]) for key in ("share", "low", "high", "iast_deviation")] == [
        *(gas[key] for key in ("share", "low", "high")),
        iast["deviation"],
    ]
    assert "lean.csv, with 2 more" in report.to_markdown()
