"""A table of states in, and a table of solutions out."""

from dataclasses import replace

import numpy as np

from ...datasets.csv_writer import csv_text
from ...datasets.model_reader import ModelLike, load_model
from ...datasets.source import Source
from ...datasets.states import read_states
from ...errors import InputError
from ...numeric import Array
from .conditions import Origin, conditions
from .given import solve_states
from .result import Equilibrium, states_of


def solve_table(
    model: ModelLike, source: Source, *, temperature: float | None = None, method: str = "auto"
) -> Equilibrium:
    """Solve each row: from P and y if the table has them, else from P and x, else from loadings."""
    model = load_model(model)
    table = read_states(source, model.components)
    model = replace(model, units=replace(model.units, pressure=table.units.pressure))
    given: dict[str, Array | float | None]
    if table.pressure is not None and table.y is not None:
        given = {"pressure": table.pressure, "y": table.y}
    elif table.pressure is not None and table.x is not None:
        given = {"pressure": table.pressure, "x": table.x}
    elif table.loading is not None:
        given = {"loading": table.loading}
    else:
        raise InputError(f"{source.name} needs columns of P and y, of P and x, or of loadings.")
    if np.isnan(table.temperature).all():
        given["temperature"] = temperature
    else:
        given["temperature"] = table.temperature
        if temperature is not None:
            raise InputError(f"{source.name} gives its own temperature. Leave out --temperature.")
    found = conditions(model, given, Origin(source.name, table.line))
    return Equilibrium(solve_states(model, found, method), found.shape)


def table_csv(equilibrium: Equilibrium) -> str:
    """One row a state, with the column names of a data file, and the notes above them."""
    states = states_of(equilibrium)
    model, solution, flat = states.model, states.solution, Equilibrium(states, (len(states),))
    units = model.units

    def per_gas(symbol: str, values: Array, unit: str = "") -> dict[str, Array]:
        suffix = f" [{unit}]" if unit else ""
        return {f"{symbol}_{name}{suffix}": values[:, i] for i, name in enumerate(model.components)}

    numbers = {
        f"T [{units.temperature.label}]": units.temperature.from_si(states.temperature),
        f"P [{units.pressure.label}]": units.pressure.from_si(states.pressure),
        **per_gas("y", states.y),
        **per_gas("x", solution.x),
        **per_gas("n", units.loading.from_si(solution.loading), units.loading.label),
        f"psi [{units.loading.label}]": units.loading.from_si(solution.psi),
    }
    if not model.mixture.ideal:
        numbers |= per_gas("gamma", flat.activity_coefficients)
    if all(component.heat for component in model.mixture.components):
        heats = units.energy.from_si(flat.differential_enthalpies)
        numbers |= per_gas("heat", heats, units.energy.label)
    columns = {header: values.tolist() for header, values in numbers.items()}
    columns["multiple"] = solution.multiple.astype(int).tolist()
    columns["coexistence"] = solution.coexistence.astype(int).tolist()
    columns["reason"] = [
        reason and f"{reason}: {message}"
        for reason, message in zip(states.reason, states.messages, strict=True)
    ]
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])
