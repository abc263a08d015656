"""The tests that span files: the triangle of three isobars, and heats from several temperatures."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ...report.finding import Finding
from ...validate.check.laws.heats import LEAST_GAP
from ...validate.check.laws.triangle import Closure, triangle, triangles
from .plan import systems
from .profile import Profile
from .results import Line

SPANNING_TESTS = {
    "triangle": "No three files hold the binary isobars of three gases on one adsorbent, at one "
    "temperature and pressure.",
    "heats": "No files hold the same gases on one adsorbent at several temperatures.",
}
# A file that fails one of these has numbers that would only spread its fault to others.
RECORD_TESTS = ("arithmetic", "plausibility")


@dataclass(frozen=True)
class Spanning:
    sources: tuple[str, ...]
    finding: Finding


def comparable(profiles: Iterable[Profile], lines: Mapping[str, Line]) -> list[list[Profile]]:
    """The files of each system with a mixture, kept apart by kind of data and of loading."""
    grouped = defaultdict(list)
    for system in systems(profiles):
        if any(item.survey.kind == "mixture" for item in system):
            for item in system:
                if item.isotherms or item.survey.kind == "mixture":
                    grouped[item.system, item.category, item.scale].append(item)
    return [
        [item for item in group if item.name not in lines or _is_sound(lines[item.name])]
        for group in grouped.values()
    ]


def _is_sound(line: Line) -> bool:
    """Whether a file has a report, and its own rows add up."""
    return "findings" in line and not any(
        finding["check"] in RECORD_TESTS and finding["verdict"] == "fail"
        for finding in line["findings"]
    )


def triangle_tests(group: list[Profile], lines: Mapping[str, Line]) -> Iterator[Spanning]:
    sides = [
        (item.name, Closure(**closure))
        for item in group
        for closure in lines.get(item.name, {}).get("closures", ())
        if None not in closure.values()
    ]
    source = {id(side): name for name, side in sides}
    for three in triangles([side for _, side in sides]):
        names = tuple(sorted({source[id(side)] for side in three}))
        if len(names) > 1:
            yield Spanning(names, triangle(three))


def temperature_sets(group: list[Profile]) -> Iterator[tuple[str, ...]]:
    """The files of each pure gas, and of each mixture, that lie at several temperatures."""
    by_gases = defaultdict(list)
    for item in group:
        by_gases[item.gases].append(item)
    for items in by_gases.values():
        temperatures = [value for item in items for value in item.temperatures]
        if len(items) > 1 and max(temperatures) - min(temperatures) >= LEAST_GAP:
            yield tuple(item.name for item in items)
