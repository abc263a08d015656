"""Numbers as they are typed: decimal commas, groups of thousands, gaps, "15%" and "1.2 ± 0.1"."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from ..units import plain
from .headers import is_unit
from .table import Column, Table

MISSING = {"", "-", "--", "---", "—", "?", ".", "nan", "null", "none", "<na>"}
MISSING |= {"n/a", "na", "n.a.", "#n/a", "nd", "n.d.", "n/d"}
FLOAT_DIGITS = 14
"""Digits beyond these are a binary float's noise, as in 0.30000000000000004."""

_PLAIN = re.compile(r"[-+]?(?=\.?\d)\d*(?:\.(\d*))?(?:[eE]([-+]?\d{1,3}))?", re.ASCII)
_TYPED = re.compile(
    r"'?(?P<sign>[-+]?) ?(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|[.,]?\d[\d.,]*(?<!,))"
    r"(?:(?:[eEdD]| ?[x×*] ?10\^?)(?P<exponent>[-+]?\d{1,3}))?"
    r"(?: ?(?:±|\+/?-) ?(?P<error>\d*[.,]?\d+))? ?(?P<unit>[^\d\s.,].{0,30})?",
    re.ASCII,
)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:(?:\1\d{3})*(?!\1)[.,]\d*|(?:\1\d{3})+)")


@dataclass(frozen=True)
class Numbers:
    """A column's values, the unit of each one's last digit, any ± and any unit in its cells."""

    values: Array
    last_digit: Array
    error: Array
    unit: str


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, in any notation."""
    if _PLAIN.fullmatch(cell):
        return True
    typed = _TYPED.fullmatch(plain(cell))
    return typed is not None and typed["unit"] in (None, "%")


def cell_text(value: object) -> str:
    """A workbook's or a DataFrame's value as it would be printed."""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks for which these cells leave no doubt."""
    marks = set()
    for cell in cells:
        if "," not in cell and ("." in marks or "." not in cell):
            continue
        typed = _TYPED.fullmatch(plain(cell))
        if typed and not _EITHER.fullmatch(typed["digits"]):
            marks.add(_decimal_mark(typed["digits"]))
    return marks - {""}


def read_numbers(table: Table, column: Column, marks: set[str]) -> Numbers:
    """`marks` are the decimal marks of the whole table; the column's own take precedence."""
    own = {"."} if column.is_constant else decimal_marks(column.cells)
    marks = own or marks or ({","} if table.decimal_comma else set())
    grouped = "," in own and any(_GROUPED.fullmatch(cell) for cell in column.cells)
    found = np.full((3, len(column.cells)), np.nan)
    units: dict[str, int] = {}
    for row, cell in enumerate(column.cells):
        try:
            if marks != {","} and _PLAIN.fullmatch(cell):
                found[0, row], found[1, row] = _value_and_digit(cell)
            elif (text := plain(cell)).lower() not in MISSING:
                found[:, row], unit = _typed(text, marks, grouped)
                units.setdefault(unit, row)
        except ValueError as problem:
            shown = f"{cell[:40]!r} under {column.header!r}"
            raise table.error(f"{shown} {problem}", row) from None
    return Numbers(found[0], found[1], found[2], _one_unit(table, column, units))


def _one_unit(table: Table, column: Column, units: dict[str, int]) -> str:
    named: Sequence[str] = [unit for unit in units if unit]
    if len(named) > 1:
        problem = f"{column.header!r} mixes {named[0]} and {named[1]}. Use one unit in a column."
        raise table.error(problem, units[named[1]])
    return named[0] if named else ""


def _value_and_digit(text: str) -> tuple[float, float]:
    value = float(text)
    if not math.isfinite(value):
        raise ValueError("is too large to be a measurement.")
    if len(text) > FLOAT_DIGITS + 1:
        text = f"{value:.{FLOAT_DIGITS}g}"
    mantissa, _, exponent = text.lower().partition("e")
    return value, float(f"1e{int(exponent or 0) - len(mantissa.partition('.')[2])}")


def _typed(text: str, marks: set[str], grouped: bool) -> tuple[tuple[float, float, float], str]:
    typed = _TYPED.fullmatch(text)
    if typed is None or (typed["unit"] and not is_unit(typed["unit"])) or typed["unit"] == "-":
        raise ValueError("is not a number. Correct it, or leave the cell empty.")
    digits = typed["digits"]
    either = _EITHER.fullmatch(digits)
    mark = _settle(either[1], marks, grouped) if either else _decimal_mark(digits)
    digits = re.sub(r"[^\d]", lambda sign: "." if sign[0] == mark else "", digits)
    if digits.count(".") > 1 or not (mark or digits == re.sub("[ '’]", "", typed["digits"])):
        raise ValueError("is not a number. Correct it, or leave the cell empty.")
    value, digit = _value_and_digit(f"{typed['sign']}{digits}e{typed['exponent'] or 0}")
    error = float(typed["error"].replace(",", ".")) if typed["error"] else math.nan
    return (value, digit, error), typed["unit"] or ""


def _decimal_mark(digits: str) -> str:
    """The decimal mark that a number implies; "" if it has none, or is no number at all."""
    if groups := _GROUPED.fullmatch(digits):
        return "." if groups[1] == "," else ","
    signs = re.findall("[.,]", digits)
    return str(signs[0]) if len(signs) == 1 else ""


def _settle(sign: str, marks: set[str], grouped: bool) -> str:
    """The decimal mark of "1,234" or "1.234", from those of the numbers around it."""
    if marks == {sign} or (sign == "." and marks != {","}):
        return sign
    if marks == {"."} or (marks == {","} and grouped):
        return next(iter(marks))
    raise ValueError(
        f"may have a decimal mark or a mark of thousands. Write the numbers without {sign!r} "
        "between thousands, and with one kind of decimal mark."
    )
