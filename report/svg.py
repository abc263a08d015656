"""A figure as SVG that can stand inside a page: in the user's units, and the same on every run.

`render` converts the series to those units, draws each in its style, and lays out the ticks, the
labels and the legend.
"""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import matplotlib.axis
import matplotlib.figure
import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from ..datasets.units import DisplayUnits, Unit
from ..numeric import Array
from .figure import Axis, Figure, Series
from .phrases import number, printable

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
GREY = "#7d838c"
INK = "#1b1f24"
RC_PARAMS = {
    "axes.edgecolor": "#5b616b",
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "svg.fonttype": "none",
    "text.color": INK,
    "text.parse_math": False,
    "xtick.color": "#5b616b",
    "xtick.labelsize": 8.5,
    "ytick.color": "#5b616b",
    "ytick.labelsize": 8.5,
}
# The layout, in inches. It is fixed, so that neighbouring plots line up.
WIDTH, PLOT_HEIGHT, TOP, RIGHT, TICKS = 3.9, 2.15, 0.08, 0.2, 0.3
LINE_HEIGHT, LETTER_WIDTH = 0.17, 0.066
# Letters that fit along the width and the height of a plot, and that a legend's key takes up.
ACROSS, UP, KEY = 54, 40, 6
MOST_LINES = 2
# Beyond this many points a series is embedded as an image, which keeps the file small.
MOST_VECTOR_POINTS = 1500
# Markers shrink beyond this many points, so that they do not merge.
CROWD = 60
# An error bar widens the axes by at most this many typical ones: a longer one runs off the plot.
LONGEST_BAR = 6.0
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Prologue, style sheet and group names would clash with the page and with its other pictures.
NOT_FOR_A_PAGE = re.compile(r"<style.*?</style>|(?<=<g) id=\"[^\"]*\"", re.DOTALL)
OPENING_TAG = re.compile(r".*?<svg [^>]*?(viewBox=\"[^\"]*\")[^>]*>", re.DOTALL)


def has_content(figure: Figure, units: DisplayUnits) -> bool:
    return any(series.style != "span" for series in _visible(figure, units))


def render(figure: Figure, units: DisplayUnits, name: str) -> str:
    """`name` keeps the picture's identifiers unique within a page."""
    style = RC_PARAMS | {"svg.hashsalt": name}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        # The reader's browser sets the text, so a glyph that matplotlib's font lacks is no loss.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = _plot(figure, _visible(figure, units), units)
        buffer = io.StringIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        canvas.savefig(buffer, format="svg", dpi=200, metadata=blank)
    svg = OPENING_TAG.sub(r"<svg \1>", buffer.getvalue(), count=1)
    return re.sub(r"\s*\n\s*", " ", NOT_FOR_A_PAGE.sub("", svg))


def _visible(figure: Figure, units: DisplayUnits) -> list[Series]:
    shown = [_in_units(series, figure, units) for series in figure.series]
    return [
        series
        for series in shown
        if np.isfinite(series.x if series.style == "span" else series.x + series.y).any()
    ]


def _in_units(series: Series, figure: Figure, units: DisplayUnits) -> Series:
    """NaN stands for whatever an axis cannot show."""

    def along(axis: Axis, values: Array) -> Array:
        shown = _unit(axis, units).from_si(np.atleast_1d(np.asarray(values, dtype=float)))
        return np.where(np.isfinite(shown) & ((shown > 0) | (not axis.log)), shown, np.nan)

    x, y, error = along(figure.x, series.x), along(figure.y, series.y), series.error
    if error is not None:
        error = np.where(np.isfinite(error), error, np.nan) / _unit(figure.y, units).factor
        error = np.broadcast_to(error, y.shape)
    return replace(series, x=x, y=y, error=error)


def _unit(axis: Axis, units: DisplayUnits) -> Unit:
    return getattr(units, axis.quantity) if axis.quantity else Unit("")


def _plot(figure: Figure, shown: Sequence[Series], units: DisplayUnits) -> matplotlib.figure.Figure:
    canvas = matplotlib.figure.Figure()
    axes = canvas.add_subplot()
    axes.set_xscale("log" if figure.x.log else "linear")
    axes.set_yscale("log" if figure.y.log else "linear")
    # Spans come last, since an open one reaches as far as the other series do.
    in_order = sorted(shown, key=lambda series: series.style == "span")
    keys: dict[str, Artist] = {}
    for series in in_order:
        key = draw(axes, series, shown)
        if series.label:
            keys.setdefault(_wrap(series.label, ACROSS - KEY), key)
    axes.autoscale_view()
    _set_ticks(axes.xaxis, [series.x for series in shown])
    _set_ticks(axes.yaxis, [series.y for series in shown if series.style != "span"])
    for axis, drawn in ((figure.x, axes.xaxis), (figure.y, axes.yaxis)):
        if axis.ticks:
            drawn.set_ticks(range(1, len(axis.ticks) + 1), [_wrap(tick, UP) for tick in axis.ticks])
    axes.set_xlabel(_wrap(_label(figure.x, units), ACROSS))
    axes.set_ylabel(_wrap(_label(figure.y, units), UP))
    _arrange(canvas, axes, keys)
    return canvas


def _label(axis: Axis, units: DisplayUnits) -> str:
    unit = _unit(axis, units).label
    return f"{axis.label} [{unit}]" if unit else axis.label


def _wrap(text: str, letters: int) -> str:
    return textwrap.fill(printable(text), letters, max_lines=MOST_LINES, placeholder="…")


def _set_ticks(axis: matplotlib.axis.Axis, values: Sequence[Array]) -> None:
    """Ticks are plain text, so that no label is ever read as mathematics."""
    low, high = axis.get_view_interval()
    axis.set_minor_locator(ticker.NullLocator())
    if axis.get_scale() == "log" and high > 5 * low:
        between = (1.0,) if high > 200 * low else (1.0, 2.0, 5.0)
        axis.set_major_locator(ticker.LogLocator(subs=between, numticks=7))
    else:
        every = np.concatenate(values)
        every = every[np.isfinite(every)]
        is_count = high - low > 2 and bool((every == np.round(every)).all())
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10], integer=is_count))
    ticks = [tick for tick in axis.get_majorticklocs() if low <= tick <= high]
    axis.set_ticks(ticks, _tick_labels(ticks, axis.get_scale() == "log"))


def _tick_labels(ticks: Sequence[float], is_log: bool) -> list[str]:
    if len(ticks) > 1 and not is_log:
        places = -math.floor(math.log10(1.001 * (ticks[1] - ticks[0])))
        ticks = [round(tick, places) + 0.0 for tick in ticks]
        if -5 < places < 5:
            return [f"{tick:.{max(places, 0)}f}".replace("-", "−") for tick in ticks]
    elif all(1e-3 <= tick <= 1e4 for tick in ticks):
        return [number(tick) for tick in ticks]
    return [_power_of_ten(tick) for tick in ticks]


def _power_of_ten(value: float) -> str:
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.6e}".split("e")
    power = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
    factor = f"{float(mantissa):.7g}".replace("-", "−")
    return power if factor == "1" else f"{factor}×{power}"


def _arrange(canvas: matplotlib.figure.Figure, axes: Axes, keys: Mapping[str, Artist]) -> None:
    """Size the canvas round the plot, with the legend below, where it hides no point."""
    longest_tick = max((len(label.get_text()) for label in axes.get_yticklabels()), default=0)
    left = 0.15 + LETTER_WIDTH * max(longest_tick, 4) + LINE_HEIGHT * _lines(axes.get_ylabel())
    longest_key = max((len(label) for label in keys), default=0)
    fits_one_row = sum(len(label) + KEY for label in keys) <= ACROSS + KEY
    columns = max(1, len(keys) if fits_one_row else (ACROSS + KEY) // (longest_key + KEY))
    rows = math.ceil(sum(map(_lines, keys)) / columns)
    legend = LINE_HEIGHT * (rows + 0.5) if keys else 0.0
    bottom = legend + TICKS + LINE_HEIGHT * _lines(axes.get_xlabel())
    height = bottom + PLOT_HEIGHT + TOP
    canvas.set_size_inches(WIDTH, height)
    plot_width = WIDTH - left - RIGHT
    axes.set_position((left / WIDTH, bottom / height, plot_width / WIDTH, PLOT_HEIGHT / height))
    if keys:
        canvas.legend(
            list(keys.values()),
            list(keys),
            loc="upper center",
            bbox_to_anchor=(0.53, legend / height),
            ncols=columns,
            frameon=False,
            fontsize=8.5,
            borderaxespad=0,
            borderpad=0.2,
            columnspacing=1.2,
            handlelength=1.8,
            handletextpad=0.5,
            labelspacing=0.4,
        )


def _lines(text: str) -> int:
    return text.count("\n") + 1


def draw(axes: Axes, series: Series, everything: Sequence[Series]) -> Artist:
    """Draw one of a figure's series, and return its key for the legend."""
    if series.style == "cells":
        return _cells(axes, series, [other for other in everything if other.style == "cells"])
    styles = {"points": _points, "area": _area, "flagged": _flagged, "span": _span}
    return styles.get(series.style, _line)(axes, series)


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
        corners = np.column_stack([np.r_[x, x[::-1]], np.r_[low[known], high[known][::-1]]])
        band = PolyCollection([corners], facecolors=_colour(series), alpha=0.16, linewidths=0)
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
    """The ends of the error bars. The axes make room for all but the very long ones."""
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
