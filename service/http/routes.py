"""What each calculation takes and gives. Fields carry the names of the command line's options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...datasets.hints import HELP
from . import jobs
from .form import Form
from .reply import CSV, JSON, REPORT_FORMATS, TOML, Format, Reply


@dataclass(frozen=True)
class Field:
    help: str
    is_upload: bool = False
    repeats: bool = False


@dataclass(frozen=True)
class Route:
    path: str
    summary: str
    job: Callable[[Form, Format], Reply]
    fields: Mapping[str, Field]
    formats: tuple[Format, ...] = REPORT_FORMATS


FILES = Field("The files of one system. A model file among them is taken as the model.", True, True)
HINTS = {name: Field(text, repeats=True) for name, text in HELP.items()}
DATA = {
    "files": FILES,
    "dataset": Field("The name of a bundled data set, in place of files."),
    "uncertainty": Field("A standard uncertainty, such as n=2% or y=0.002.", repeats=True),
    **HINTS,
}
PURE = Field("A model, as an upload or a bundled name, whose isotherms stand in for pure-gas rows.")
MODEL = Field("The model, as an upload or a bundled name.")
GAS = Field("The gas phase: auto, ideal, virial, srk or pr.")

CHECK = {**DATA, "pure": PURE, "gas": GAS}
SCREEN = {
    "model": MODEL,
    **DATA,
    "pressure": Field("Where to screen: 1bar, or 1kPa..10bar."),
    "y": Field("A gas composition, such as 0.8,0.2. Several span a range.", repeats=True),
    "temperature": Field("Where to screen: 298K, or 273K..323K."),
}
FIT = {
    **CHECK,
    "excess": Field("The excess model, such as abc, or ideal, or auto."),
    "isotherm": Field("The form of the isotherms: auto, toth, or CO2=langmuir:2,N2=toth."),
    "objective": Field("What is minimised: loadings, kaur or siperstein."),
    "loading_factor": Field("true to fit the factor 1 − exp(−Cψ) on a model that lacks it."),
}
SOLVE = {
    "model": MODEL,
    "files": Field("A model file, a table of states, or both.", True, True),
    "pressure": Field("The total pressure, such as 101.325kPa."),
    "y": Field("The gas composition, such as 0.8,0.2."),
    "x": Field("The adsorbed composition, in place of y."),
    "loading": Field("The loadings, in place of pressure and y, such as 1.2,0.4mol/kg."),
    "amount": Field("The amounts in a closed vessel, such as 5,20mmol."),
    "volume": Field("The vessel's gas volume, such as 50cm3."),
    "mass": Field("The vessel's adsorbent, such as 2g."),
    "temperature": Field("The temperature, such as 20degC. By default the model's."),
    "states": Field("A table of states to solve.", is_upload=True),
    "method": Field("The solver. By default the fastest that applies."),
}

ROUTES = (
    Route("/v1/check", "Check measurements for consistency", jobs.check, CHECK),
    Route("/v1/screen", "Screen a model", jobs.screen, SCREEN),
    Route("/v1/fit", "Fit a model and screen it", jobs.fit, FIT, (*REPORT_FORMATS, TOML)),
    Route("/v1/solve", "Find the stable equilibrium", jobs.solve, SOLVE, (*REPORT_FORMATS, CSV)),
    Route("/page/columns", "Say how a file is read", jobs.columns, DATA, (JSON,)),
)
