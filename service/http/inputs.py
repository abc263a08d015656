"""The data and the model of a form. They are uploads or bundled names, and never paths."""

import re

from ...datasets.bundled import bundled_model
from ...datasets.dataset import Dataset
from ...datasets.load import load_bundled, load_data
from ...datasets.model import Model
from ...datasets.model_file.reader import read_model
from ...datasets.source import Source
from ...errors import InputError
from .form import LONGEST_NAME, Form

COMPONENT_TABLE = re.compile(rb"^\s*\[\[\s*component\s*\]\]", re.MULTILINE)
NO_PATHS = "The service opens no paths: upload the file, or take a name from GET /v1/datasets."


def is_model(item: Source | str) -> bool:
    return isinstance(item, Source) and (
        item.name.lower().endswith(".toml") or COMPONENT_TABLE.search(item.content) is not None
    )


def data_items(form: Form) -> list[Source | str]:
    return [item for item in (*form.items("dataset"), *form.items("files")) if not is_model(item)]


def data_of(form: Form, hints: dict[str, list[str]]) -> Dataset | None:
    items = [item if isinstance(item, Source) else _bundled_data(item) for item in data_items(form)]
    return load_data(*items, **hints) if items else None


def model_of(form: Form, field: str) -> Model | None:
    """The model in a field, or among the files."""
    items = [*form.items(field), *filter(is_model, form.items("files"))]
    if len(items) > 1:
        raise InputError(f"The request holds {len(items)} models. Send one.")
    if not items:
        return None
    return read_model(items[0] if isinstance(items[0], Source) else _bundled_model(items[0]))


def required_model(form: Form) -> Model:
    """Failing a model, the name of a bundled data set stands for its own."""
    if (model := model_of(form, "model")) is not None:
        return model
    names = [item for item in data_items(form) if isinstance(item, str)]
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
