"""The summary on disk: a report, or a CSV with one row for each file, the worst first."""

import math
from pathlib import Path

from ...datasets.atomic import write_file
from ...datasets.companions import survey
from ...datasets.csv_text import csv_text
from ...datasets.source import read_source
from ...errors import InputError
from ...report.report import Report

COLUMNS = ("source", "category", "verdict", "severity")


def is_summary(content: bytes) -> bool:
    """Whether a file is the CSV of an earlier audit."""
    return content.removeprefix(b"\xef\xbb\xbf").startswith(",".join(COLUMNS).encode())


def guard_summary(path: Path, folder: Path) -> None:
    """A summary may replace an earlier one in the audited folder, but none of its data files."""
    if path.is_file() and path.resolve().is_relative_to(folder.resolve()):
        source = read_source(path)
        if not is_summary(source.content) and (
            path.suffix.lower() == ".csv" or survey(source).kind != "other"
        ):
            raise InputError(f"{path} is one of the files to audit. Choose another name.")


def save_summary(report: Report, path: Path) -> None:
    if path.suffix.lower() == ".csv":
        write_file(path, _csv(report))
    else:
        report.save(path)


def _csv(report: Report) -> str:
    """After the files come the sets of files that were tested together."""
    together = [
        {
            "source": "; ".join(item["sources"]),
            "category": "several files",
            "verdict": item["verdict"],
            "severity": math.nan,
            "tests": {item["check"]: item["verdict"]},
            "message": item["message"],
        }
        for item in report.results["spanning"]
    ]
    rows = [*report.results["files"], *together]
    tests = list(dict.fromkeys(test for row in rows for test in row["tests"]))
    cells = (
        [*(row[key] for key in COLUMNS), *map(row["tests"].get, tests), row["message"]]
        for row in rows
    )
    return csv_text([[*COLUMNS, *tests, "message"], *cells])
