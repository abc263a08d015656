"""The text and the report of an equilibrium, as functions."""

from ..report.report import Report
from .result import Equilibrium


def solve_text(equilibrium: Equilibrium) -> str:
    return equilibrium.to_text()


def solve_report(equilibrium: Equilibrium) -> Report:
    return equilibrium.report
