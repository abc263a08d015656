"""The arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import typer

DataFiles = Annotated[
    list[str],
    typer.Argument(metavar="FILE", help="The files of one system, or a bundled data set."),
]
ModelFile = Annotated[
    str, typer.Argument(metavar="MODEL", help="A model file, or a bundled model or data set.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, in SI units.")]
ReportFile = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Also write the report: .html, .md, .tex or .json."
    ),
]
PureModel = Annotated[
    str | None,
    typer.Option("--pure", metavar="MODEL", help="Isotherms that stand in for pure-gas rows."),
]
GasModel = Annotated[
    str,
    typer.Option("--gas", metavar="NAME", help="The gas phase: auto, ideal, virial, srk or pr."),
]
Uncertainty = Annotated[
    list[str] | None,
    typer.Option(
        "--uncertainty",
        metavar="KEY=VALUE",
        help="A standard uncertainty, such as n=2%, y=0.002 or P=0.1kPa. May be repeated.",
    ),
]

Hints = Mapping[str, list[str]]
"""Keywords of `load_data`: what the files do not say."""

HINTS = {
    "adsorbate": ("GAS", "The gas of a pure isotherm."),
    "temperature": ("VALUE", "The temperature, such as 298K or 25degC."),
    "pressure": ("VALUE", "The pressure of an isobar, such as 65bar."),
    "pressure_unit": ("UNIT", "The unit of a pressure column."),
    "loading_unit": ("UNIT", "The unit of the loading columns."),
    "column": (
        "HEADER=MEANING",
        "What a column holds: 'q1=n_CO2 [mmol/g]', '3=y_CO2', 't=ignore'.",
    ),
    "sheet": ("NAME", "The sheet of a workbook."),
    "pore_volume": ("VALUE", "Turns excess loadings into absolute ones, such as 0.35cm3/g."),
}
HINTS_HELP = (
    "The options from --adsorbate on supply what a file does not say. Each may be repeated, and "
    "FILE:VALUE limits it to one file: --adsorbate 'a.csv:CO2'."
)


def reads_data(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `hints` argument by one option for each hint.

    An option that the command already has under that name keeps the command's meaning.
    """
    own = dict(inspect.signature(command).parameters)
    del own["hints"]
    added = [_hint_option(key) for key in HINTS if key not in own]

    @functools.wraps(command)
    def with_hints(**given: object) -> None:
        hints = {option.name: given.pop(option.name) for option in added}
        command(**given, hints={key: value for key, value in hints.items() if value})

    parameters = [*own.values(), *added]
    vars(with_hints)["__signature__"] = inspect.Signature(parameters)
    with_hints.__annotations__ = {option.name: option.annotation for option in parameters}
    with_hints.__doc__ = f"{inspect.getdoc(command)}\n\n{HINTS_HELP}"
    return with_hints


def _hint_option(key: str) -> inspect.Parameter:
    metavar, text = HINTS[key]
    option = typer.Option(f"--{key.replace('_', '-')}", metavar=metavar, help=text)
    annotation = Annotated[list[str] | None, option]
    return inspect.Parameter(
        key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
