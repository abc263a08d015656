"""A report's words and tables as LaTeX, to be input in a paper's supporting information."""

from . import outline, phrases
from .blocks import Listing, blocks
from .latex_table import longtables
from .latex_text import prose
from .report import Report

PREAMBLE = r"% Input this file in a document that has \usepackage{booktabs,longtable}."


def render(report: Report) -> str:
    parts = [
        PREAMBLE + "\n" + r"\begingroup\sloppy",
        rf"\subsection*{{{phrases.TITLES[report.kind]}}}" + "\n" + prose(outline.about(report)),
        rf"\paragraph*{{Verdict: {phrases.headline(report)}.}} {prose(outline.reason(report))}",
        *(
            _list(item) if isinstance(item, Listing) else longtables(item)
            for item in blocks(report)
        ),
        r"\endgroup",
    ]
    return "\n\n".join(parts) + "\n"


def _list(listing: Listing) -> str:
    lines = [rf"\subsubsection*{{{listing.title}}}", r"\begin{itemize}"]
    for label, text in listing.rows:
        lead = rf"\textbf{{{prose(label)}:}} " if label else ""
        lines.append(rf"  \item {lead}{prose(text)}")
    return "\n".join([*lines, r"\end{itemize}"])
