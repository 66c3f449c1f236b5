"""Describes request bodies for OpenAPI. `intake` checks them, with the engine's own rules."""

import json
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from makespan.model.objective import OBJECTIVES
from makespan.model.options import BUILDERS, METHODS, PREEMPTIONS
from makespan_api.intake import BATCH_FIELDS, READ_FIELDS, SOLVE_FIELDS
from makespan_store.limits import MAX_PRIORITY, MAX_VARIANTS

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


def _inlined(node: Any) -> Any:
    """The published schema, without references, which would not resolve inside OpenAPI.

    The limit of a million jobs goes too: tools that make test data would try to reach it.
    """
    if isinstance(node, list):
        return [_inlined(item) for item in node]
    if not isinstance(node, dict):
        return node
    target = _PUBLISHED["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else {}
    merged = (target | node).items()
    return {key: _inlined(item) for key, item in merged if key not in ("$ref", "maxItems")}


_TEXT = {"type": "string"}
_FILE = {"type": "string", "format": "binary"}
_TIME = {"type": "number", "minimum": 0}
_PRIORITY = {"type": "integer", "minimum": -MAX_PRIORITY, "maximum": MAX_PRIORITY}
_PUBLISHED = json.loads((files("makespan.files") / "instance.schema.json").read_bytes())
_INSTANCE = _inlined({key: part for key, part in _PUBLISHED.items() if not key.startswith("$")})
_OPTIONS = _object(
    preemption=_choice(PREEMPTIONS),
    objective=_choice(OBJECTIVES),
    then=_choice((*OBJECTIVES, "none")),
    freeze_until={"type": ["number", "string"], "description": "A time, a date, or +N from `now`."},
    method=_choice(METHODS),
    builder=_choice(BUILDERS),
    distribution={"type": "object"},
    time_limit=_TIME,
    stall=_TIME,
    effort=_TIME,
    threads={"type": "integer", "minimum": 1},
    gap=_TIME,
    max_preemptions={"type": "integer"},
    max_excess={"type": "number", "minimum": 0, "maximum": 1},
    seed={"type": "integer", "minimum": 0},
    previous={"type": ["string", "object"], "description": "A run's id, or a result."},
)
_VARIANT = _object(
    **{key: item for key, item in _OPTIONS["properties"].items() if key != "previous"}
)
_VARIANTS = _list(_VARIANT) | {"maxItems": MAX_VARIANTS}
_NOW: dict[str, Schema] = {
    "now": {"type": ["number", "string"], "description": "Plan from this time, or this date, on."},
    "current_progress": {"type": "boolean", "description": "The progress given is that of `now`."},
}
_SETTINGS: dict[str, Schema] = {
    "options": _OPTIONS,
    "priority": _PRIORITY,
    "name": _TEXT,
    "notify": _TEXT,
}
_SUBMITTED_FILES = _files(*BATCH_FIELDS, *SOLVE_FIELDS, *READ_FIELDS)
_EXAMPLE = {
    "name": "monday",
    "machines": ["lathe", "mill"],
    "jobs": [{"name": "A", "times": [4, 8]}, {"name": "B", "release": 1, "times": [6, 3]}],
}

RUN = _body(
    _json(_object("instance", instance=_INSTANCE, **_NOW, **_SETTINGS), {"instance": _EXAMPLE})
    | _SUBMITTED_FILES
)
BATCH = _body(
    _json(
        _object("instances", instances=_list(_INSTANCE), variants=_VARIANTS, **_NOW, **_SETTINGS),
        {"instances": [_EXAMPLE], "options": {"time_limit": 10}},
    )
    | {"application/x-ndjson": {"schema": _FILE}}
    | _SUBMITTED_FILES
)
INSTANCE = _body(_json(_INSTANCE, _EXAMPLE) | _files(*READ_FIELDS))
FILES = _body(_files(*READ_FIELDS))
ROUTINE_SCHEMA = _object(
    *("name", "cron", "instances"),
    cron=_TEXT,
    timezone=_TEXT,
    instances=_list(_TEXT),
    **{flag: {"type": "boolean"} for flag in ("replan", "paused", "afresh")},
    **_SETTINGS,
)
ROUTINE = _body(
    _json(
        ROUTINE_SCHEMA,
        {"name": "nightly", "cron": "30 2 * * *", "timezone": "Europe/Berlin", "instances": ["*"]},
    )
)
ROUTINE_CHANGES = _body(_json(ROUTINE_SCHEMA | {"required": []}, {"cron": "0 6 * * MON-FRI"}))
