"""The words and numbers that every form of a report shares."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from ..datasets.dataset import Dataset
from ..datasets.units import Unit
from .finding import Finding
from .report import Report

TITLES = {
    "check": "Thermodynamic consistency of adsorption data",
    "screen": "Thermodynamic screen of an adsorption model",
    "fit": "Fit of an adsorption model",
    "gravimetry": "Activity coefficients from gravimetry",
    "audit": "Audit of adsorption data",
    "solve": "Adsorption equilibrium",
}
# More runs of lines than this are no longer read in a sentence; the table of data marks them all.
MOST_RUNS = 12
# The kinds of report whose statistics are standard deviations.
IN_SIGMAS = ("check", "audit")
MISSING = "–"
# Control characters would steer a terminal; lone surrogates (undecodable names) cannot be written.
UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
# A hyphen that opens a word and stands before a digit is a minus sign.
MINUS = re.compile(r"(?<![^\s(])-(?=[\d∞])")
# The size and the unit of "-1.6 ± 1.8 %".
ESTIMATE = re.compile(r"-?([\d.]+)(?: ± \S+)?( .+|)")


def with_minus_signs(text: str) -> str:
    return MINUS.sub("−", text)


def printable(text: str) -> str:
    return UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def subject(report: Report) -> str:
    """The system in a few words, such as "CO2 + N2 on zeolite 13X"."""
    gases = " + ".join(report.components)
    adsorbent = report.data.adsorbent if report.data is not None else ""
    return f"{gases} on {adsorbent}" if gases and adsorbent else gases


def headline(report: Report) -> str:
    """The verdict. Solving passes no judgement on the model, so it has words of its own."""
    if report.kind == "solve":
        return "solved" if report.verdict == "pass" else "not solved"
    return report.verdict


def number(value: float | None, digits: int = 4) -> str:
    """Rounded to significant digits, with an exponent only where the number needs one."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounded = float(f"{value:.{digits}g}") + 0.0
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{rounded:.{max(digits, 6)}g}")


def cell(value: str | float | None) -> str:
    """Counts are shown whole, and other numbers to four digits."""
    if isinstance(value, str):
        return value
    if value is not None and float(value).is_integer() and abs(value) < 1e9:
        return str(int(value))
    return number(value)


def with_uncertainty(value: float, uncertainty: float | None) -> str:
    """The uncertainty to two digits, and the value to the same decimal place."""
    if not uncertainty or math.isnan(uncertainty) or not math.isfinite(value):
        return number(value, 3)
    if math.isinf(uncertainty):
        return f"{number(value, 3)} ± ∞"
    places = 1 - math.floor(math.log10(abs(uncertainty)))
    if abs(places) > 6 or abs(value) > 1e9:
        return f"{number(value)} ± {number(uncertainty, 2)}"
    return " ± ".join(f"{round(v, places) + 0.0:.{max(places, 0)}f}" for v in (value, uncertainty))


def statistic(report: Report, value: float | None) -> str:
    """A statistic or a threshold. For data these are standard deviations."""
    if value is None or math.isnan(value):
        return ""
    if report.kind not in IN_SIGMAS:
        return number(value, 3)
    return f"{value:.1f} σ" if abs(value) < 100 else f"{number(value, 3)} σ"


def estimate(report: Report, finding: Finding) -> str:
    """The value behind a statistic, in the user's unit."""
    if finding.estimate is None:
        return ""
    known = {
        "Pa": report.units.pressure,
        "J/mol": report.units.energy,
        report.loading_unit: report.units.loading,
    }
    value, uncertainty = finding.estimate.value, finding.estimate.uncertainty
    unit = known.get(finding.estimate.unit, Unit(finding.estimate.unit))
    shown = with_uncertainty(value / unit.factor, uncertainty and uncertainty / unit.factor)
    return f"{shown} {unit.label}".strip()


def mentions(message: str, estimate: str) -> bool:
    """Whether a message gives the size of an estimate in its unit, however it is rounded."""
    parts = ESTIMATE.fullmatch(estimate)
    if parts is None:
        return False
    sizes = re.findall(rf"(?<![\w.])(\d+(?:\.(\d+))?)(?!\.?\d){re.escape(parts[2])}", message)
    return any(
        abs(float(parts[1]) - float(size)) <= min(0.51 / 10 ** len(decimals), 0.1 * float(size))
        for size, decimals in sizes
    )


def state(report: Report, finding: Finding) -> str:
    """Where a model shows a finding, in the user's units."""
    units = {
        "temperature": ("T", report.units.temperature),
        "pressure": ("P", report.units.pressure),
    }
    parts = []
    for key, value in (finding.state or {}).items():
        if not isinstance(value, float | int):
            parts.append(f"{key} = ({', '.join(number(item, 6) for item in value)})")
        elif key in units:
            symbol, unit = units[key]
            parts.append(f"{symbol} = {unit.text(value, 6)}")
        else:
            parts.append(f"{key} = {number(value, 6)}")
    return ", ".join(parts)


def places(data: Dataset | None, rows: Iterable[int]) -> str:
    """Where a person finds rows: "lines 7–9, 14", by file if there are several."""
    if data is None:
        return ""
    several = len(set(data.source)) > 1
    found = sorted({(data.file_of(row), int(data.line[row])) for row in rows})
    parts = []
    for source, group in groupby(found, key=lambda place: place[0]):
        lines = _lines([line for _, line in group])
        parts.append(f"{source}, {lines}" if several else lines)
    return "; ".join(parts)


def extent(data: Dataset | None, rows: Collection[int]) -> str:
    """As `places`, but a file that is meant as a whole is named as such."""
    if data is None:
        return ""
    if len(set(rows)) == len(data) > 1:
        return "every row"
    sizes, counts = (Counter(map(data.file_of, each)) for each in (range(len(data)), set(rows)))
    whole = [file for file, size in sizes.items() if counts[file] == size > 1]
    rest = places(data, (row for row in rows if data.file_of(row) not in whole))
    return "; ".join(filter(None, [*(f"every row of {file}" for file in whole), rest]))


def _lines(lines: Sequence[int]) -> str:
    runs = [
        [line for _, line in run]
        for _, run in groupby(enumerate(lines), key=lambda item: item[1] - item[0])
    ]
    shown = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:MOST_RUNS]]
    left_out = sum(len(run) for run in runs[MOST_RUNS:])
    text = f"{'lines' if len(lines) > 1 else 'line'} {', '.join(shown)}"
    return f"{text} and {left_out} more" if left_out else text
