"""Printed numbers beside ours, as Markdown."""

from dataclasses import dataclass

import numpy as np
from tabulate import tabulate

# Deviations of these quantities are given as differences, and those of the others in per cent.
DIMENSIONLESS = ("x", "γ", "φ", "Z")


@dataclass(frozen=True)
class Column:
    """`printed` is text, which keeps the paper's digits."""

    printed: tuple[str, ...]
    ours: np.ndarray

    @property
    def deviation(self):
        return float(np.abs(self.ours - np.array(self.printed, dtype=float)).max())

    @property
    def relative_deviation(self):
        return float(np.abs(self.ours / np.array(self.printed, dtype=float) - 1).max())

    def cells(self):
        return [
            f"{text} / {value:.{len(text.partition('.')[2])}f}"
            for text, value in zip(self.printed, self.ours, strict=True)
        ]


def table(headers, rows):
    return tabulate(rows, headers, tablefmt="github", disable_numparse=True)


def side_by_side(labels, columns):
    cells = labels | {name: column.cells() for name, column in columns.items()}
    return table(list(cells), zip(*cells.values(), strict=True))


def largest(columns):
    return ", ".join(
        f"{name} {column.deviation:.4f}"
        if name.startswith(DIMENSIONLESS)
        else f"{name} {100 * column.relative_deviation:.1f} %"
        for name, column in columns.items()
    )
