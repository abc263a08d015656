"""CSV in which text stays text when a spreadsheet opens it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

# What a spreadsheet would evaluate, or a reader would take for a comment.
_FORMULA = re.compile(r"\s*'*[=+\-@#]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_FORMULA_IN_LINE = re.compile(r'[,;\t]\s*"?\s*[=+\-@]')


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """One line for each row. None and NaN are empty cells."""
    text = io.StringIO()
    minimal = csv.writer(text, lineterminator="\n")
    quoted = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [_cell(value) for value in row]
        splits = any(_FORMULA_IN_LINE.search(cell) for cell in cells)
        (quoted if splits else minimal).writerow(cells)
    return text.getvalue()


def comment_line(key: str, value: str) -> str:
    """The line "# key: value", quoted if a part of it would become a formula's cell."""
    line = " ".join(f"# {key}: {value}".split())
    if _FORMULA_IN_LINE.search(line) or line.endswith(","):
        line = '"' + line.replace('"', '""') + '"'
    return line + "\n"


def escaped(text: str) -> str:
    """Text with an apostrophe before it if it starts like a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unescaped(text: str) -> str:
    """The text that `escaped` was given."""
    return text[1:] if text.startswith("'") and escaped(text[1:]) == text else text


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return repr(float(value)) if math.isfinite(value) else ""
    return "" if value is None else escaped(str(value))
