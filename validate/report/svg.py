"""A figure as SVG that can stand inside a page: in the user's units, and the same on every run."""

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

from ...datasets.display import DisplayUnits, Unit
from ...numeric import Array
from . import marks
from .figure import Axis, Figure, Series
from .phrases import number, printable

STYLE = {
    "axes.edgecolor": "#5b616b",
    "axes.labelcolor": marks.INK,
    "axes.linewidth": 0.7,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "svg.fonttype": "none",
    "text.color": marks.INK,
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
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Prologue, style sheet and group names would clash with the page and with its other pictures.
NOT_FOR_A_PAGE = re.compile(r"<style.*?</style>|(?<=<g) id=\"[^\"]*\"", re.DOTALL)
OPENING_TAG = re.compile(r".*?<svg [^>]*?(viewBox=\"[^\"]*\")[^>]*>", re.DOTALL)


def has_content(figure: Figure, units: DisplayUnits) -> bool:
    return any(series.style != "span" for series in _visible(figure, units))


def render(figure: Figure, units: DisplayUnits, name: str) -> str:
    """`name` keeps the picture's identifiers unique within a page."""
    style = STYLE | {"svg.hashsalt": name}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        # The reader's browser sets the text, so a glyph that matplotlib's font lacks is no loss.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = _plot(figure, _visible(figure, units), units)
        buffer = io.StringIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        canvas.savefig(buffer, format="svg", dpi=200, metadata=blank)
    svg = OPENING_TAG.sub(r"<svg \1>", buffer.getvalue(), count=1)
    return re.sub(r"\s*\n\s*", " ", NOT_FOR_A_PAGE.sub("", svg))


def _unit(axis: Axis, units: DisplayUnits) -> Unit:
    return getattr(units, axis.quantity) if axis.quantity else Unit("")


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


def _visible(figure: Figure, units: DisplayUnits) -> list[Series]:
    shown = [_in_units(series, figure, units) for series in figure.series]
    return [
        series
        for series in shown
        if np.isfinite(series.x if series.style == "span" else series.x + series.y).any()
    ]


def _plot(figure: Figure, shown: Sequence[Series], units: DisplayUnits) -> matplotlib.figure.Figure:
    canvas = matplotlib.figure.Figure()
    axes = canvas.add_subplot()
    axes.set_xscale("log" if figure.x.log else "linear")
    axes.set_yscale("log" if figure.y.log else "linear")
    # Spans come last, since an open one reaches as far as the other series do.
    in_order = sorted(shown, key=lambda series: series.style == "span")
    keys: dict[str, Artist] = {}
    for series in in_order:
        key = marks.draw(axes, series, shown)
        if series.label:
            keys.setdefault(_wrap(series.label, ACROSS - KEY), key)
    axes.autoscale_view()
    _set_ticks(axes.xaxis, [series.x for series in shown])
    _set_ticks(axes.yaxis, [series.y for series in shown if series.style != "span"])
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
