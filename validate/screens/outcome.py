"""What a screen with more to show than its finding returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..report.figure import Table
from ..report.finding import Finding


@dataclass(frozen=True)
class Outcome:
    """`results` join the report's JSON, and `tables` show them to people."""

    finding: Finding
    results: Mapping[str, object] = field(default_factory=dict)
    tables: tuple[Table, ...] = ()
