"""What kind of thing the columns of a table hold."""

import re

from .figure import Table

# Ready-made cells such as "2.1 ± 0.3" or "12 %" line up like the numbers that they are.
NUMBER_LIKE = re.compile(r"[-−+<>≤≥ ]*(∞|[\d.]+(e[-+]?\d+)?)( ± [\d.e+-]+)?( ?[%σ])?|[–-]?")


def is_numeric(table: Table) -> list[bool]:
    return [
        all(_is_number(row[column]) for row in table.rows) for column in range(len(table.headers))
    ]


def _is_number(value: str | float | None) -> bool:
    return not isinstance(value, str) or NUMBER_LIKE.fullmatch(value) is not None
