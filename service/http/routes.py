"""The calculations of the service: what each takes and gives, and what a worker does for it.

A job calls the public functions, as the command line does, and its fields carry the names of the
options. Data and models are uploads or bundled names, never paths.
"""

import json
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ...datasets.bundled import bundled_model
from ...datasets.dataset import Dataset
from ...datasets.hints import HELP, Hints
from ...datasets.load import load_bundled, load_data, preview
from ...datasets.model import Model
from ...datasets.model_file.reader import read_model
from ...datasets.source import Source
from ...errors import InputError
from ...report.report import FORMS
from ..calls import STATE_OPTIONS, screen_keywords, solve_as_typed, tolerance_as_typed
from .form import LONGEST_NAME, WebForm

COMPONENT_TABLE = re.compile(rb"^\s*\[\[\s*component\s*\]\]", re.MULTILINE)
NO_PATHS = "The service opens no paths: upload the file, or take a name from GET /v1/datasets."


@dataclass(frozen=True)
class Format:
    name: str
    media_type: str
    extension: str


JSON = Format("json", "application/json", ".json")
HTML = Format("html", "text/html", ".html")
MARKDOWN = Format("markdown", "text/markdown", ".md")
LATEX = Format("latex", "application/x-latex", ".tex")
TOML = Format("toml", "application/toml", ".toml")
CSV = Format("csv", "text/csv", ".csv")
REPORT_FORMATS = (JSON, HTML, MARKDOWN, LATEX)


@dataclass(frozen=True)
class Field:
    help: str
    is_upload: bool = False
    repeats: bool = False


@dataclass(frozen=True)
class Route:
    path: str
    summary: str
    job: Callable[[WebForm, Format], str]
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
GAS = Field("The gas phase: auto, ideal, virial, srk, pr or reference.")
TOLERANCE = Field("The bias within which a gas passes: 20% or 0.2. By default 10%.")
CHECK = {**DATA, "pure": PURE, "gas": GAS, "tolerance": TOLERANCE}
SCREEN = {
    "model": MODEL,
    **DATA,
    "pressure": Field("Where to screen: 1bar, or 1kPa..10bar."),
    "y": Field("A gas composition, such as 0.8,0.2. Several span a range.", repeats=True),
    "temperature": Field("Where to screen: 298K, or 273K..323K."),
}
FIT = {
    **DATA,
    "pure": PURE,
    "gas": GAS,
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


def prepare() -> None:
    """Import what the first request is likely to need, so that it need not wait."""
    from ... import check  # noqa: F401
    from ...report import html  # noqa: F401


def check(form: WebForm, wanted: Format) -> str:
    from ... import check

    data = _data(form)
    if data is None:
        raise InputError(
            "There are no data. Send files in the field 'files', or a bundled name in 'dataset'."
        )
    gas, within = form.text("gas") or "auto", tolerance_as_typed(form.text("tolerance"))
    pure = _model(form, "pure")
    report = check(data, pure, gas, uncertainty=_uncertainty(form), tolerance=within)
    return FORMS[wanted.extension](report)


def screen(form: WebForm, wanted: Format) -> str:
    from ... import screen

    where = screen_keywords(y=form.texts("y"), **form.given("pressure", "temperature"))
    data = _data(form, but=("pressure", "temperature"))
    report = screen(_required_model(form), data, uncertainty=_uncertainty(form), **where)
    return FORMS[wanted.extension](report)


def fit(form: WebForm, wanted: Format) -> str:
    from ... import fit
    from ...datasets.model_file.writer import model_text

    result = fit(
        _data(form),
        pure=_model(form, "pure"),
        loading_factor=form.flag("loading_factor"),
        uncertainty=_uncertainty(form),
        **form.given("excess", "isotherm", "objective", "gas"),
    )
    if wanted == TOML:
        return model_text(result.model)
    return FORMS[wanted.extension](result.report)


def solve(form: WebForm, wanted: Format) -> str:
    from ...equilibrium.table import table_csv

    typed, method = form.given(*STATE_OPTIONS), form.text("method") or "auto"
    equilibrium = solve_as_typed(_required_model(form), typed, _table_of_states(form), method)
    if wanted == JSON:
        return json.dumps(equilibrium.to_dict(), allow_nan=False)
    if wanted == CSV:
        return table_csv(equilibrium)
    return FORMS[wanted.extension](equilibrium.report)


def columns(form: WebForm, wanted: Format) -> str:
    """For the page: how one file's columns are read, and the error in reading it, if any."""
    files = form.items("files")
    if len(files) != 1 or not isinstance(files[0], Source):
        raise InputError("Send one file in the field 'files'.")
    found = () if _is_model(files[0]) else _columns(files[0], form)
    answer: dict[str, object] = {
        "columns": [{"header": header, "meaning": meaning} for header, meaning in found],
        "is_model": _is_model(files[0]),
    }
    try:
        answer["note"] = _contents(form)
    except InputError as error:
        answer["problem"] = str(error)
    return json.dumps(answer)


def _columns(source: Source, form: WebForm) -> tuple[tuple[str, str], ...]:
    return preview(source, Hints(**_hints(form)).for_file(source.name, [source.name]))


def _contents(form: WebForm) -> str:
    data = _data(form)
    if data is None:
        gases = " and ".join(_required_model(form).components)
        return f"A model. Its isotherms of {gases} stand in for pure-gas rows."
    pure = int((data.y == 1).any(axis=1).sum())
    counts = {"mixture": len(data) - pure, "pure-gas": pure}
    rows = [f"{n} {kind} {'row' if n == 1 else 'rows'}" for kind, n in counts.items() if n]
    return f"{', '.join(data.components)}: {' and '.join(rows)}."


def _is_model(item: Source | str) -> bool:
    return isinstance(item, Source) and (
        item.name.lower().endswith(".toml") or COMPONENT_TABLE.search(item.content) is not None
    )


def _data_items(form: WebForm) -> list[Source | str]:
    return [item for item in (*form.items("dataset"), *form.items("files")) if not _is_model(item)]


def _data(form: WebForm, but: Collection[str] = ()) -> Dataset | None:
    """The uploaded or bundled data. The fields in `but` are not taken as hints."""
    items = [
        item if isinstance(item, Source) else _bundled_data(item) for item in _data_items(form)
    ]
    return load_data(*items, **_hints(form, but)) if items else None


def _model(form: WebForm, field: str) -> Model | None:
    """The model in a field, or among the files."""
    items = [*form.items(field), *filter(_is_model, form.items("files"))]
    if len(items) > 1:
        raise InputError(f"The request holds {len(items)} models. Send one.")
    if not items:
        return None
    return read_model(items[0] if isinstance(items[0], Source) else _bundled_model(items[0]))


def _required_model(form: WebForm) -> Model:
    """The model that was sent, or else that of the bundled data set that was named."""
    if (model := _model(form, "model")) is not None:
        return model
    names = [item for item in _data_items(form) if isinstance(item, str)]
    if not names:
        raise InputError(
            "There is no model. Send its file, or a bundled name, in the field 'model'."
        )
    return read_model(_bundled_model(names[0]))


def _bundled_data(name: str) -> Dataset:
    if (data := load_bundled(name)) is None:
        raise InputError(f"{name[:LONGEST_NAME]!r} is no bundled data set. {NO_PATHS}")
    return data


def _bundled_model(name: str) -> Source:
    if (source := bundled_model(name)) is None:
        raise InputError(f"{name[:LONGEST_NAME]!r} is no bundled model. {NO_PATHS}")
    return source


def _hints(form: WebForm, but: Collection[str] = ()) -> dict[str, Any]:
    return {name: form.texts(name) for name in HELP if form.items(name) and name not in but}


def _uncertainty(form: WebForm) -> list[str] | None:
    return form.texts("uncertainty") or None


def _table_of_states(form: WebForm) -> Source | None:
    tables = [*form.items("states"), *(i for i in _data_items(form) if isinstance(i, Source))]
    if not tables:
        return None
    if len(tables) > 1 or not isinstance(tables[0], Source):
        raise InputError("Upload one table of states, in the field 'states'.")
    return tables[0]


ROUTES = (
    Route("/v1/check", "Check measurements for consistency", check, CHECK),
    Route("/v1/screen", "Screen a model", screen, SCREEN),
    Route("/v1/fit", "Fit a model and screen it", fit, FIT, (*REPORT_FORMATS, TOML)),
    Route("/v1/solve", "Find the stable equilibrium", solve, SOLVE, (*REPORT_FORMATS, CSV)),
    Route("/page/columns", "Say how a file is read", columns, DATA, (JSON,)),
)
