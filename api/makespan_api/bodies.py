"""Describes request bodies for OpenAPI. `intake` checks them, with the engine's own rules."""

from collections.abc import Iterable
from typing import Any

from makespan.model.options import BUILDERS, METHODS, OBJECTIVES, PREEMPTIONS
from makespan_api.intake import BATCH_FIELDS, READ_FIELDS, SOLVE_FIELDS
from makespan_store.limits import MAX_PRIORITY

Schema = dict[str, Any]


def _object(*required: str, **properties: Schema) -> Schema:
    shape = {"type": "object", "properties": properties, "additionalProperties": False}
    return shape | {"required": list(required)}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items, "minItems": 1}


def _choice(choices: Iterable[str]) -> Schema:
    return {"type": "string", "enum": list(choices)}


def _body(content: dict[str, Schema]) -> Schema:
    return {"requestBody": {"required": True, "content": content}}


def _files(*fields: str) -> dict[str, Schema]:
    form = _object("file", file=_list(_FILE), **dict.fromkeys(fields, _TEXT))
    return {"multipart/form-data": {"schema": form}, "text/csv": {"schema": _FILE}}


def _json(schema: Schema, example: Schema) -> dict[str, Schema]:
    return {"application/json": {"schema": schema, "example": example}}


_TEXT = {"type": "string"}
_FILE = {"type": "string", "format": "binary"}
_TIME = {"type": "number", "minimum": 0}
_PRIORITY = {"type": "integer", "minimum": -MAX_PRIORITY, "maximum": MAX_PRIORITY}
_TIME_OR_NEVER = {"type": ["number", "null"], "minimum": 0}
_MACHINE = _object(
    "name", name=_TEXT, count={"type": "integer"}, speed=_TIME, unavailable=_list(_list(_TIME))
)
_JOB = _object(
    name=_TEXT,
    times={
        "anyOf": [_list(_TIME_OR_NEVER), {"type": "object", "additionalProperties": _TIME_OR_NEVER}]
    },
    work=_TIME,
    release=_TIME,
    due={"type": "number"},
    deadline=_TIME,
)
_INSTANCE = _object(
    *("machines", "jobs"),
    name=_TEXT,
    machines=_list({"anyOf": [_TEXT, _MACHINE]}),
    jobs=_list(_JOB),
    clock=_object("origin", "unit", origin=_TEXT, unit=_TEXT, timezone=_TEXT),
)
_OPTIONS = _object(
    preemption=_choice(PREEMPTIONS),
    objective=_choice(OBJECTIVES),
    method=_choice(METHODS),
    builder=_choice(BUILDERS),
    distribution={"type": "object"},
    time_limit=_TIME,
    gap=_TIME,
    max_preemptions={"type": "integer"},
)
_SETTINGS: dict[str, Schema] = {"options": _OPTIONS, "priority": _PRIORITY, "name": _TEXT}
_SUBMITTED_FILES = _files(*BATCH_FIELDS, *SOLVE_FIELDS, *READ_FIELDS)
_EXAMPLE = {
    "name": "monday",
    "machines": ["lathe", "mill"],
    "jobs": [{"name": "A", "times": [4, 8]}, {"name": "B", "release": 1, "times": [6, 3]}],
}

RUN = _body(
    _json(_object("instance", instance=_INSTANCE, **_SETTINGS), {"instance": _EXAMPLE})
    | _SUBMITTED_FILES
)
BATCH = _body(
    _json(
        _object("instances", instances=_list(_INSTANCE), **_SETTINGS),
        {"instances": [_EXAMPLE], "options": {"time_limit": 10}},
    )
    | {"application/x-ndjson": {"schema": _FILE}}
    | _SUBMITTED_FILES
)
INSTANCE = _body(_json(_INSTANCE, _EXAMPLE) | _files(*READ_FIELDS))
FILES = _body(_files(*READ_FIELDS))
ROUTINE_SCHEMA = _object(
    *("name", "cron", "instances"), cron=_TEXT, timezone=_TEXT, instances=_list(_TEXT), **_SETTINGS
)
ROUTINE = _body(
    _json(
        ROUTINE_SCHEMA,
        {"name": "nightly", "cron": "30 2 * * *", "timezone": "Europe/Berlin", "instances": ["*"]},
    )
)
