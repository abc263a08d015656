"""The subject solved over a grid of its range: what every screen starts from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import combinations
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...numeric import Array, Index, Mask
from ...report.phrases import number
from .differences import ROUGH, ROUGH_SHARE, STEPS, Slopes, Violations, confirm, slopes
from .measured import Measured
from .subject import States, Subject
from .window import Window

State = dict[str, float | list[float]]

# The laws fail over whole regions, so a coarse grid finds them. Multiple roots have their own.
PRESSURES, COMPOSITIONS = 12, 25
# For each gas beyond two, up to the limit that keeps ten gases quick.
MORE_COMPOSITIONS, MOST_COMPOSITIONS = 15, 60


@dataclass(frozen=True, eq=False)
class Points:
    """States of the gas, with the subject's answer to each."""

    temperature: Array
    pressure: Array
    y: Array
    fugacity: Array
    states: States

    def __len__(self) -> int:
        return len(self.pressure)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        def stacked(owners: Sequence[object], name: str) -> NDArray[Any]:
            return np.concatenate([getattr(owner, name) for owner in owners])

        answers = [part.states for part in parts]
        states = States(*(stacked(answers, item.name) for item in fields(States)))
        names = ("temperature", "pressure", "y", "fugacity")
        temperature, pressure, y, fugacity = (stacked(parts, name) for name in names)
        return cls(temperature, pressure, y, fugacity, states)

    def take(self, rows: Index | Mask) -> Self:
        conditions = self.temperature, self.pressure, self.y, self.fugacity
        temperature, pressure, y, fugacity = (values[rows] for values in conditions)
        return type(self)(temperature, pressure, y, fugacity, self.states.take(rows))

    def state(self, row: int | np.intp) -> State:
        return state_at(self.temperature[row], self.pressure[row], self.y[row])


@dataclass(frozen=True, eq=False)
class Survey:
    subject: Subject
    window: Window
    measured: Measured | None = None

    @cached_property
    def conditions(self) -> tuple[Array, Array, Array]:
        extra = MORE_COMPOSITIONS * max(0, self.window.count - 2)
        y = self.window.compositions(min(COMPOSITIONS + extra, MOST_COMPOSITIONS))
        return product(self.window.temperatures(), self.window.pressures(PRESSURES), y)

    @cached_property
    def grid(self) -> Points:
        return solve_points(self.subject, *self.conditions)

    @cached_property
    def solved(self) -> Points:
        return self.grid.take(self.grid.states.solved)

    @cached_property
    def slopes(self) -> Slopes:
        """At the solved states."""
        return self._slopes(self.solved, STEPS[0])

    def violations(self, measure: Callable[[Slopes], Array]) -> Violations:
        """Where among the solved states a law on the slopes is truly broken."""

        def again(rows: Index, step: float) -> Array:
            return measure(self._slopes(self.solved.take(rows), step))

        found = confirm(measure(self.slopes), again)
        blurred = self.slopes.resolution[:, 0] > ROUGH * self.solved.states.total
        return replace(found, rough=found.rough or bool(blurred.mean() > ROUGH_SHARE))

    def _slopes(self, points: Points, step: float) -> Slopes:
        return slopes(self.subject, points.fugacity, points.temperature, points.states, step)

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The pairs of gases in the range: non-ideal ones first, then neighbours in the list."""
        mixture = self.subject.mixture
        non_ideal = {frozenset(pair) for pair in mixture.excess.pairs} if mixture else set()
        pairs = combinations(self.window.gases, 2)
        return sorted(pairs, key=lambda pair: (frozenset(pair) not in non_ideal, pair[1] - pair[0]))

    def describe(self, state: State) -> str:
        """A state in a sentence: "101 kPa and y = (0.8, 0.2)"."""
        units = self.subject.units
        parts = [units.pressure.text(float(np.asarray(state["pressure"])))]
        if len(self.window.temperatures()) > 1:
            parts.insert(0, units.temperature.text(float(np.asarray(state["temperature"])), 4))
        if self.window.count == 1:
            return " and ".join(parts)
        return f"{', '.join(parts)} and y = {fractions(np.asarray(state['y']))}"


def state_at(temperature: float, pressure: float, y: Array) -> State:
    return {"temperature": float(temperature), "pressure": float(pressure), "y": y.tolist()}


def fractions(values: Array) -> str:
    return f"({', '.join(number(value) for value in values)})"


def product(temperatures: Array, pressures: Array, y: Array) -> tuple[Array, Array, Array]:
    """Every combination, with the composition changing fastest."""
    t, p, row = np.meshgrid(temperatures, pressures, np.arange(len(y)), indexing="ij")
    return t.ravel(), p.ravel(), y[row.ravel()]


def solve_points(subject: Subject, temperature: Array, pressure: Array, y: Array) -> Points:
    """States at which the gas would condense are left out."""
    fugacity = subject.gas.fugacity(temperature, pressure, y)
    gaseous = ~subject.gas.condenses(temperature, pressure, y) & np.isfinite(fugacity).all(axis=1)
    temperature, fugacity = temperature[gaseous], fugacity[gaseous]
    states = subject.states(fugacity, temperature)
    return Points(temperature, pressure[gaseous], y[gaseous], fugacity, states)
