"""How each style of series is drawn on a pair of axes."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from ...numeric import Array
from .figure import Series

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
GREY = "#7d838c"
INK = "#1b1f24"
# Beyond this many points a series is embedded as an image, which keeps the file small.
MOST_VECTOR_POINTS = 1500
# Markers shrink beyond this many points, so that they do not merge.
CROWD = 60
# An error bar widens the axes by at most this many typical ones: a wild one runs off the plot.
LONGEST_BAR = 6.0


def draw(axes: Axes, series: Series, everything: Sequence[Series]) -> Artist:
    """Draw one of a figure's series, and return its key for the legend."""
    if series.style == "cells":
        return _cells(axes, series, [other for other in everything if other.style == "cells"])
    return STYLES[series.style](axes, series)


def _colour(series: Series) -> str:
    return GREY if series.colour < 0 else COLOURS[series.colour % len(COLOURS)]


def _points(axes: Axes, series: Series) -> Artist:
    is_dense = len(series.x) > MOST_VECTOR_POINTS
    if series.error is not None:
        ends = [np.column_stack([series.x, y]) for y in _error_range(axes, series, series.error)]
        bars = LineCollection(
            list(np.stack(ends, axis=1)), colors=_colour(series), linewidths=0.8, zorder=3
        )
        bars.set_rasterized(is_dense)
        axes.add_collection(bars, autolim=False)
    (points,) = axes.plot(
        series.x,
        series.y,
        linestyle="none",
        marker=MARKERS[max(series.colour, 0) % len(MARKERS)],
        markersize=4.6 if len(series.x) <= CROWD else 3.2,
        markeredgecolor="white",
        markeredgewidth=0.4,
        color=_colour(series),
        rasterized=is_dense,
        zorder=4,
    )
    if series.colour < 0:  # hollow, so as to differ in shape too, and to hide no measurement
        points.set(markerfacecolor="none", markeredgecolor=GREY, markeredgewidth=0.7, zorder=2)
    return points


def _line(axes: Axes, series: Series) -> Artist:
    if series.error is not None:
        low, high = _error_range(axes, series, series.error)
        known = np.isfinite(series.x + low + high)
        x = series.x[known]
        outline = np.column_stack([np.r_[x, x[::-1]], np.r_[low[known], high[known][::-1]]])
        band = PolyCollection([outline], facecolors=_colour(series), alpha=0.16, linewidths=0)
        axes.add_collection(band, autolim=False)
    (line,) = axes.plot(
        series.x,
        series.y,
        linestyle=(0, (4, 2.2)) if series.style == "dashed" else "solid",
        linewidth=0.9 if series.colour < 0 else 1.3,
        color=_colour(series),
    )
    return line


def _error_range(axes: Axes, series: Series, error: Array) -> tuple[Array, Array]:
    """The ends of the error bars. The axes make room for all but the wild ones."""
    known = np.isfinite(error) & (error > 0)
    typical = float(np.median(error[known])) if known.any() else 0.0
    room = np.minimum(error, LONGEST_BAR * typical)
    is_log = axes.get_yscale() == "log"
    lowest = np.maximum(series.y - room, series.y / 2) if is_log else series.y - room
    for y in (lowest, series.y + room):
        axes.update_datalim(np.column_stack([series.x, y]))
    return series.y - error, series.y + error


def _area(axes: Axes, series: Series) -> Artist:
    colour = _colour(series)
    axes.fill_between(series.x, series.y, color=colour, alpha=0.2, linewidth=0)
    axes.plot(series.x, series.y, color=colour, linewidth=1.0)
    return Patch(facecolor=to_rgba(colour, 0.2), edgecolor=colour, linewidth=0.8)


def _flagged(axes: Axes, series: Series) -> Artist:
    (rings,) = axes.plot(
        series.x,
        series.y,
        linestyle="none",
        marker="o",
        markersize=10,
        markerfacecolor="none",
        markeredgecolor=INK,
        markeredgewidth=1.1,
        rasterized=len(series.x) > MOST_VECTOR_POINTS,
        zorder=5,
    )
    return rings


def _span(axes: Axes, series: Series) -> Artist:
    """An end that the axis cannot show, such as zero on a logarithmic one, stays open."""
    start, end = np.where(np.isfinite(series.x[:2]), series.x[:2], axes.dataLim.intervalx)
    return axes.axvspan(start, end, color=_colour(series), alpha=0.11, linewidth=0, zorder=0)


def _cells(axes: Axes, series: Series, grid: Sequence[Series]) -> Artist:
    """Neighbours in a row merge into one rectangle, which keeps the file small."""
    x_edges = _edges(np.concatenate([part.x for part in grid]), axes.get_xscale() == "log")
    y_edges = _edges(np.concatenate([part.y for part in grid]), axes.get_yscale() == "log")
    known = np.isfinite(series.x + series.y)
    marked = np.zeros((len(y_edges) - 1, len(x_edges) + 1), dtype=int)
    marked[
        np.searchsorted(y_edges, series.y[known]) - 1, np.searchsorted(x_edges, series.x[known])
    ] = 1
    rows, starts = np.nonzero(np.diff(marked) > 0)
    ends = np.nonzero(np.diff(marked) < 0)[1]
    corners = zip(x_edges[starts], x_edges[ends], y_edges[rows], y_edges[rows + 1], strict=True)
    boxes = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, x1, y0, y1 in corners]
    tint = _tint(_colour(series), 0.14 if series.colour < 0 else 0.6)
    cells = PolyCollection(boxes, facecolors=[tint], edgecolors=[tint], linewidths=0.4, zorder=0)
    cells.sticky_edges.x[:] = x_edges[[0, -1]]
    cells.sticky_edges.y[:] = y_edges[[0, -1]]
    axes.add_collection(cells)
    return Patch(facecolor=tint, linewidth=0)


def _tint(colour: str, strength: float) -> tuple[float, float, float]:
    red, green, blue = (1 - strength * (1 - part) for part in to_rgba(colour)[:3])
    return red, green, blue


def _edges(centres: Array, is_log: bool) -> Array:
    """Cell edges midway between the centres, as the axis spaces them."""
    centres = np.unique(centres[np.isfinite(centres)])
    spaced = np.log(centres) if is_log else centres
    steps = np.diff(spaced) if len(spaced) > 1 else np.array([0.1 * abs(spaced[0]) or 0.1])
    padded = np.r_[spaced[0] - steps[0], spaced, spaced[-1] + steps[-1]]
    edges: Array = (padded[:-1] + padded[1:]) / 2
    return np.exp(edges) if is_log else edges


STYLES: dict[str, Callable[[Axes, Series], Artist]] = {
    "points": _points,
    "line": _line,
    "dashed": _line,
    "area": _area,
    "flagged": _flagged,
    "span": _span,
}
