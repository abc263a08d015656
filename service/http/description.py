"""The OpenAPI description of a route."""

from .routes import Field, Route

REFUSALS = {
    "408": "The upload did not finish.",
    "413": "The upload is too large.",
    "422": "Unusable input. The message is the command line's.",
    "503": "The queue is full, or the worker died. Retry-After says when to try again.",
    "504": "The calculation was stopped at the time limit.",
}
REFUSAL = {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]}


def describe(route: Route) -> dict[str, object]:
    texts = {name: field for name, field in route.fields.items() if not field.is_upload}
    answer = {
        "description": "The result, whatever its verdict.",
        "content": {offered.media_type: {} for offered in route.formats},
    }
    refusals = {
        status: {"description": text, "content": {"application/json": {"schema": REFUSAL}}}
        for status, text in REFUSALS.items()
    }
    return {
        "parameters": [
            {
                "name": "format",
                "in": "query",
                "description": "By default the Accept header decides, or else it is JSON.",
                "schema": {"type": "string", "enum": [offered.name for offered in route.formats]},
            }
        ],
        "requestBody": {
            "content": {
                "multipart/form-data": _body(dict(route.fields)),
                "application/json": _body(texts),
            }
        },
        "responses": {"200": answer, **refusals},
    }


def _body(fields: dict[str, Field]) -> dict[str, object]:
    properties = {name: _schema(field) for name, field in fields.items()}
    return {"schema": {"type": "object", "properties": properties, "additionalProperties": False}}


def _schema(field: Field) -> dict[str, object]:
    one = {"type": "string", "format": "binary"} if field.is_upload else {"type": "string"}
    return {
        "description": field.help,
        **({"type": "array", "items": one} if field.repeats else one),
    }
