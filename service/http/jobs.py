"""What the workers do with a form: call the public functions, as the command line does."""

from collections.abc import Collection
from importlib import import_module

from ...datasets.hints import HELP, Hints
from ...datasets.load import preview
from ...datasets.source import Source
from ...errors import InputError
from ..options import screen_keywords, solve_keywords
from .form import Form
from .inputs import data_items, data_of, is_model, model_of, required_model
from .reply import CSV, JSON, TOML, Format, Reply, json_bytes, report_reply, text_reply

STATE_FIELDS = ("pressure", "y", "x", "loading", "amount", "volume", "mass", "temperature")


def prepare() -> None:
    """Import what the first request is likely to need, so that it need not wait."""
    for module in ("...validate.check", "...validate.report.html"):
        import_module(module, __package__)


def check(form: Form, wanted: Format) -> Reply:
    from ... import check

    data = data_of(form, _hints(form))
    if data is None:
        raise InputError(
            "There are no data. Send files in the field 'files', or a bundled name in 'dataset'."
        )
    gas = form.text("gas") or "auto"
    report = check(data, model_of(form, "pure"), gas, uncertainty=_uncertainty(form))
    return report_reply(report, wanted)


def screen(form: Form, wanted: Format) -> Reply:
    from ... import screen

    where = screen_keywords(y=form.texts("y"), **form.given("pressure", "temperature"))
    data = data_of(form, _hints(form, but=("pressure", "temperature")))
    report = screen(required_model(form), data, uncertainty=_uncertainty(form), **where)
    return report_reply(report, wanted)


def fit(form: Form, wanted: Format) -> Reply:
    from ... import fit
    from ...datasets.model_file.writer import model_text

    result = fit(
        data_of(form, _hints(form)),
        pure=model_of(form, "pure"),
        loading_factor=form.flag("loading_factor"),
        uncertainty=_uncertainty(form),
        **form.given("excess", "isotherm", "objective", "gas"),
    )
    if wanted == TOML:
        return text_reply(wanted, model_text(result.model))
    return report_reply(result.report, wanted)


def solve(form: Form, wanted: Format) -> Reply:
    from ... import solve
    from ...equilibrium.document import solve_report
    from ...equilibrium.table import solve_table, table_csv

    model, given = solve_keywords(required_model(form), **form.given(*STATE_FIELDS))
    method = form.text("method") or "auto"
    table = _table_of_states(form)
    if table is None:
        equilibrium = solve(model, method=method, **given)
    elif given.keys() - {"temperature"}:
        raise InputError(f"The states are taken from {table.name}: add only a temperature.")
    else:
        equilibrium = solve_table(model, table, temperature=given.get("temperature"), method=method)
    if wanted == JSON:
        return Reply(wanted, json_bytes(equilibrium.to_dict()))
    if wanted == CSV:
        return text_reply(wanted, table_csv(equilibrium))
    return report_reply(solve_report(equilibrium), wanted)


def columns(form: Form, wanted: Format) -> Reply:
    """For the page: how one file's columns are read, and what stands in the way, if anything."""
    files = form.items("files")
    if len(files) != 1 or not isinstance(files[0], Source):
        raise InputError("Send one file in the field 'files'.")
    found = () if is_model(files[0]) else _columns(files[0], form)
    answer: dict[str, object] = {
        "columns": [{"header": header, "meaning": meaning} for header, meaning in found],
        "is_model": is_model(files[0]),
    }
    try:
        answer["note"] = _contents(form)
    except InputError as error:
        answer["problem"] = str(error)
    return Reply(wanted, json_bytes(answer))


def _columns(source: Source, form: Form) -> tuple[tuple[str, str], ...]:
    return preview(source, Hints(**_hints(form)).for_file(source.name, [source.name]))


def _contents(form: Form) -> str:
    data = data_of(form, _hints(form))
    if data is None:
        gases = " and ".join(required_model(form).components)
        return f"A model. Its isotherms of {gases} stand in for pure-gas rows."
    pure = int((data.y == 1).any(axis=1).sum())
    counts = {"mixture": len(data) - pure, "pure-gas": pure}
    rows = [f"{n} {kind} {'row' if n == 1 else 'rows'}" for kind, n in counts.items() if n]
    return f"{', '.join(data.components)}: {' and '.join(rows)}."


def _hints(form: Form, but: Collection[str] = ()) -> dict[str, list[str]]:
    return {name: form.texts(name) for name in HELP if form.items(name) and name not in but}


def _uncertainty(form: Form) -> list[str] | None:
    return form.texts("uncertainty") or None


def _table_of_states(form: Form) -> Source | None:
    tables = [*form.items("states"), *(i for i in data_items(form) if isinstance(i, Source))]
    if not tables:
        return None
    if len(tables) > 1 or not isinstance(tables[0], Source):
        raise InputError("Upload one table of states, in the field 'states'.")
    return tables[0]
