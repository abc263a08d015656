"""From a table of text to a data set in SI."""

import re
from dataclasses import replace

import numpy as np

from ...eos.substances import position_of
from ...errors import InputError
from ...numeric import Array, Index, Mask
from ..csv_text import unescaped
from ..dataset import Dataset
from ..stated import with_uncertainty
from ..units import plain
from .columns import Interpretation
from .numbers import MISSING
from .preamble import Preamble
from .quantities import Measured, Reading, molar_masses, read_adsorbed_phase, read_gas_phase
from .table import FLAGS, IGNORE, OTHER_PREFIX

_TRUE = {"yes", "y", "true", "1", "des", "d", "desorption", "excess"}
_FALSE = {"no", "n", "false", "0", "ads", "a", "adsorption", "absolute", "abs"}
UNUSED_COLUMNS = "Columns that are kept but not used"


def assemble(found: Interpretation) -> Dataset:
    """The rows of a table as they stand, however implausible."""
    with np.errstate(over="ignore", invalid="ignore"):
        data = _with_statements(_dataset(found), found)
    reading = found.reading
    for name in ("temperature", "pressure", "y", "loading", "total", "heat", "mass"):
        overflow = np.isinf(getattr(data, name)).reshape(len(data), -1).any(axis=1)
        if overflow.any():
            raise reading.table.error(f"the {name} is too large.", int(np.argmax(overflow)))
    return _with_other_columns(data, found)


def _dataset(found: Interpretation) -> Dataset:
    reading, preamble = found.reading, found.preamble
    series = _series(reading)
    gas = read_gas_phase(reading, series)
    adsorbed = read_adsorbed_phase(reading, gas, molar_masses(reading, preamble.other))
    if len(reading.gases) == 1 and (gas.y.value < 1).any() and not preamble.is_record:
        _require_other_gas(reading)
    # A printed 0 or 1 is exact where the other phase agrees that the row is a pure gas.
    absent = (gas.y.value == 0) & (adsorbed.loading.value == 0)
    settled = absent | (absent.sum(axis=1, keepdims=True) == len(reading.gases) - 1)
    measured = {
        "temperature": reading.column("T", series),
        "pressure": gas.pressure,
        "y": replace(gas.y, step=_exact_ends(gas.y, settled)),
        "x": replace(adsorbed.x, step=_exact_ends(adsorbed.x, settled)),
        "loading": adsorbed.loading,
        "total": adsorbed.total,
        "mass": adsorbed.mass,
        "heat": _heats(reading, gas.groups, gas.y),
        "selectivity": _selectivity(reading, gas.groups),
    }
    flags = {field: _flag(reading, name) for name, (field, _, _) in FLAGS.items()}
    flags["is_fugacity"] |= gas.is_fugacity
    flags["from_total"] |= adsorbed.from_total
    flags["is_excess"] |= _header_says_excess(reading)
    products = Measured.exact(adsorbed.loading.value)
    measured["loading"] = adsorbed.loading.unless(flags["from_total"][:, None], products)
    return Dataset.build(
        reading.gases,
        **{name: column.value for name, column in measured.items()},
        **flags,
        source=reading.table.name,
        line=reading.table.lines,
        series=series,
        uncertainty={name: each.u for name, each in measured.items() if np.isfinite(each.u).any()},
        resolution={name: np.nan_to_num(each.step) for name, each in measured.items()},
        implied={"y": gas.implied, "x": adsorbed.implied},
        pore_volume=found.pore_volume,
        loading_unit=adsorbed.basis,
        units=reading.display_units(adsorbed.unit),
        adsorbent=preamble.known.get("adsorbent", ""),
        citation=preamble.known.get("citation", ""),
        category=preamble.category,
        is_record=preamble.is_record,
        metadata=preamble.other,
    )


def _require_other_gas(reading: Reading) -> None:
    """A table of one gas with y below 1 has a carrier gas, or has left a gas unnamed."""
    (gas,) = reading.gases
    remedy = f"Name both with a line '# components: {gas}, …' or with --adsorbate {gas},…"
    if reading.has("x") or not reading.has("n"):
        raise reading.table.error(f"{gas} is mixed with a gas that is not named. {remedy}")
    reading.notes.append(f"The gas beside {gas} is not named. {remedy}")


def _exact_ends(fractions: Measured, settled: Mask) -> Array:
    return np.where(settled & ((fractions.value == 0) | (fractions.value == 1)), 0, fractions.step)


def _series(reading: Reading) -> Index:
    labels = reading.words("series") or [""] * len(reading)
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return np.array([numbers[label] for label in labels], dtype=np.intp)


def _flag(reading: Reading, name: str) -> Mask:
    cells = reading.words(name) or [""] * len(reading)
    words = {cell: plain(cell).lower().rstrip(".") for cell in set(cells)}
    for row, cell in enumerate(cells):
        if words[cell] not in _TRUE and words[cell] not in _FALSE and words[cell] not in MISSING:
            _, false, true = FLAGS[name]
            raise reading.table.error(f"{name} is {cell[:40]!r}. Write {false} or {true}.", row)
    return np.array([words[cell] in _TRUE for cell in cells])


def _header_says_excess(reading: Reading) -> bool:
    bases = {meaning.basis for _, meaning in reading.columns.values()}
    if {"excess", "absolute"} <= bases:
        raise reading.table.error("the loadings are partly excess and partly absolute ones.")
    return "excess" in bases


def _heats(reading: Reading, groups: Index, y: Measured) -> Measured:
    if ("heat", "", "") not in reading.columns or reading.has("y"):
        return reading.per_gas("heat", groups)
    heats = Measured.beside([reading.column("heat", groups)] * len(reading.gases))
    return heats.unless(y.value != 1, Measured.exact(np.full(y.value.shape, np.nan)))


def _selectivity(reading: Reading, groups: Index) -> Measured:
    """Of the first gas over the second, also where the header has them the other way round."""
    for quantity, pair, role in reading.columns:
        if quantity == "selectivity" and not role:
            order = [position_of(gas.strip(), reading.gases) for gas in pair.split("/")]
            if not pair or order == [0, 1]:
                return reading.column(quantity, groups, pair)
            if order == [1, 0]:
                given = reading.column(quantity, groups, pair)
                return given.times(1 / np.where(given.value == 0, np.nan, given.value) ** 2)
    return Measured.exact(np.full(len(reading), np.nan))


def _with_statements(data: Dataset, found: Interpretation) -> Dataset:
    """Header lines such as "u(n): 1%" hold wherever no column gives an uncertainty."""
    statements = _in_column_units(found.reading, found.preamble)
    try:
        general = with_uncertainty(data, statements)
    except InputError as error:
        raise found.reading.table.error(str(error)) from None
    own = {
        name: np.where(np.isnan(values), general.stated(name), values)
        for name, values in data.uncertainty.items()
    }
    return replace(data, uncertainty={**general.uncertainty, **own})


def _in_column_units(reading: Reading, preamble: Preamble) -> dict[str, str]:
    """An absolute uncertainty with no unit has that of its column."""
    statements = {}
    for name, value in preamble.statements.items():
        symbol = name.partition("_")[0]
        keys = [
            key for key in reading.used if key[0].removesuffix("_total") == symbol and not key[2]
        ]
        units = {reading.unit_text(key) for key in keys if key in reading.columns}
        if re.fullmatch(r"[\d.,eE+-]+", value) and len(units) == 1:
            unit = units.pop()
            value += " mol%" if unit == "%" else f" {unit}"
        statements[name] = value
    return statements


def _with_other_columns(data: Dataset, found: Interpretation) -> Dataset:
    """Keep the columns that were not used, and say how each column was understood."""
    reading, table = found.reading, found.reading.table
    used = {id(reading.columns[key][0]): key for key in reading.used if key in reading.columns}
    others, understood = {}, []
    for column in table.columns:
        key = used.get(id(column))
        understood.append(
            (table.name, column.header, reading.columns[key][1].header if key else IGNORE)
        )
        if key is None:
            header = unescaped(column.header).removeprefix(OTHER_PREFIX)
            while header in others:
                header += "'"
            cells = [unescaped(cell) for cell in column.cells]
            others[header] = np.array(cells, dtype=object)
    notes = [*table.notes, *reading.notes]
    if others:
        notes.append(f"{UNUSED_COLUMNS}: {', '.join(others)}.")
    return replace(
        data, other_columns=others, columns=tuple(understood), notes=tuple(dict.fromkeys(notes))
    )
