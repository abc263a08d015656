"""Crossing: the measured and the ideal curve of n (x − y) enclose one area, so they must cross.

It repeats the closure as a picture, and fails only together with it.
"""

from dataclasses import replace

import numpy as np

from ....report.figure import Axis, Figure, Series
from ....report.finding import Finding
from ... import criteria
from ...potential.isobar import TracedIsobar
from ..comparisons import Comparison, conclude
from ..evidence import Evidence
from .gibbs_duhem import closure_comparison, isobar_name, measured_surplus, surplus


def crossing(evidence: Evidence) -> Finding:
    """Applies to an isobar of the closure test that nears both pure ends."""
    isobars = [isobar for isobar in evidence.closed if _spans(isobar)]
    return conclude(
        "crossing",
        [_comparison(evidence, isobar) for isobar in isobars],
        "It needs a binary isobar that nears both pure ends in x, and both pure isotherms.",
        [_figure(evidence, isobar) for isobar in isobars],
    )


def _spans(isobar: TracedIsobar) -> bool:
    x = isobar.fit.x[np.isin(isobar.fit.group.rows, isobar.rows)]
    return bool((x.min(axis=0) < criteria.CROSSING_REACH).all())


def _comparison(evidence: Evidence, isobar: TracedIsobar) -> Comparison:
    y, measured, error = measured_surplus(evidence, isobar)
    order = np.argsort(isobar.y[:, 0])
    gap = measured - np.interp(
        y, isobar.y[order, 0], surplus(isobar.ideal_loading, isobar.y)[order]
    )
    above, below = (gap > error).any(), (gap < -error).any()
    closure = replace(closure_comparison(evidence, isobar), estimate=None)
    place = f"On the {isobar_name(evidence, isobar)} the measured curve of n (x − y)"
    if above == below or np.nanmin(gap) < 0 < np.nanmax(gap):
        return replace(closure, statistic=0.0, message=f"{place} crosses the ideal one.")
    message = f"{place} stays {'above' if above else 'below'} the ideal one"
    if closure.fired:
        return replace(closure, message=f"{message}. This repeats the closure, and counts once.")
    return replace(closure, message=f"{message}; it may cross beyond the rows.", sensitive=False)


def _figure(evidence: Evidence, isobar: TracedIsobar) -> Figure:
    y, measured, error = measured_surplus(evidence, isobar)
    return Figure(
        f"Crossing on the {isobar_name(evidence, isobar)}",
        Axis(f"y of {isobar.fit.name(0)}"),
        Axis("n (x − y)", "loading"),
        (
            Series(
                "IAST", isobar.y[:, 0], surplus(isobar.ideal_loading, isobar.y), "dashed", colour=1
            ),
            Series("Measured", y, measured, error=error),
        ),
    )
