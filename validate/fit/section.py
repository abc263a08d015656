"""One part of a fit's report, and the part that lists the constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ...datasets.units import DisplayUnits
from ...report.figure import Figure, Table
from ...report.phrases import number
from .constants import (
    Block,
    Constant,
    estimated_constants,
    excess_constants,
    first_step_constants,
    isotherm_constants,
)
from .fitted import Fitted
from .statements import interval_text


@dataclass(frozen=True)
class Section:
    """The same facts for programs, in SI, and for people."""

    results: Mapping[str, object] = field(default_factory=dict)
    tables: tuple[Table, ...] = ()
    figures: tuple[Figure, ...] = ()


def constants_section(fitted: Fitted, units: DisplayUnits) -> Section:
    pure_blocks = [isotherm_constants(fit.forms[0]) for fit in fitted.pure if fit.forms]
    excess_blocks = [excess_constants(fit) for fit in fitted.fits]
    pure = [constant for block in pure_blocks for constant in block.constants]
    excess = []
    for fit, block in zip(fitted.fits, excess_blocks, strict=True):
        excess += [*block.constants, *first_step_constants(fit)]
    for pair, model in fitted.estimates.items():
        excess += estimated_constants([fitted.names[gas] for gas in pair], model)

    caption = "Errors and intervals include the uncertainty of the pure isotherms."
    tables = (
        _table(
            "constants", f"Excess constants ({fitted.mixture.excess.name})", excess, units, caption
        ),
        _correlations(excess_blocks),
        _table("isotherm-constants", "Constants of the isotherms", pure, units),
    )
    results = {
        "excess": fitted.mixture.excess.name,
        "constants": [_record(constant) for constant in (*excess, *pure)],
        "correlations": [_matrix(block) for block in (*excess_blocks, *pure_blocks)],
    }
    return Section(results, tuple(table for table in tables if table.rows))


def _record(constant: Constant) -> dict[str, object]:
    return {
        "components": constant.gases,
        "name": constant.name,
        "value": constant.value,
        "standard_error": constant.error,
        "interval": constant.interval,
        "status": constant.status,
    }


def _matrix(block: Block) -> dict[str, object]:
    names = [{"components": item.gases, "name": item.name} for item in block.constants]
    return {"constants": names, "matrix": block.correlation}


def _table(
    key: str, title: str, constants: Sequence[Constant], units: DisplayUnits, caption: str = ""
) -> Table:
    rows = []
    for constant in constants:
        unit = constant.dimension.unit(units)
        rows.append(
            (
                "–".join(constant.gases),
                constant.name,
                number(constant.value / unit.factor),
                number(constant.error / unit.factor, 2),
                interval_text(constant.interval, unit),
                unit.label,
                constant.status,
            )
        )
    headers = ("Of", "Constant", "Value", "Standard error", "95 % interval", "Unit", "Status")
    return Table(key, title, headers, tuple(rows), caption)


def _correlations(blocks: Sequence[Block]) -> Table:
    rows = [
        ("–".join(one.gases), f"{one.name} and {other.name}", f"{block.correlation[i, j]:.3f}")
        for block in blocks
        for (i, one), (j, other) in combinations(enumerate(block.constants), 2)
        if one.gases == other.gases and np.isfinite(block.correlation[i, j])
    ]
    caption = "Near ±1, the rows fix a combination of two constants far better than either."
    headers = ("Pair", "Constants", "Correlation")
    return Table(
        "correlations", "Correlations of the excess constants", headers, tuple(rows), caption
    )
