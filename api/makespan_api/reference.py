"""`/docs`: the OpenAPI document as a plain page, with no script and nothing from the network."""

import json
from functools import cache
from typing import Any

from fastapi import FastAPI
from fastapi.responses import HTMLResponse


def install(app: FastAPI) -> None:
    page = cache(lambda: _render(app.openapi()))
    app.add_api_route("/docs", lambda: HTMLResponse(page()), include_in_schema=False)


def _render(specification: dict[str, Any]) -> str:
    from jinja2 import Environment, PackageLoader

    groups: dict[str, list[dict[str, Any]]] = {}
    for path, methods in specification["paths"].items():
        for method, operation in methods.items():
            route = {"method": method.upper(), "path": path}
            groups.setdefault(operation["tags"][0], []).append(operation | route)
    environment = Environment(loader=PackageLoader(__package__), autoescape=True)
    environment.filters |= {"shape": _shape, "json": json.dumps}
    return environment.get_template("docs.html").render(api=specification, groups=groups)


def _shape(schema: dict[str, Any] | bool) -> str:
    """A JSON Schema in a few words: `{name: string, jobs?: [Job]}`."""
    if isinstance(schema, bool):
        return "any"
    if "$ref" in schema:
        return str(schema["$ref"]).rpartition("/")[2]
    if "anyOf" in schema and "properties" not in schema:
        return " | ".join(map(_shape, schema["anyOf"]))
    if "enum" in schema:
        return " | ".join(map(json.dumps, schema["enum"]))
    if "items" in schema:
        return f"[{_shape(schema['items'])}]"
    if "properties" in schema:
        entries = (
            f"{key}{'' if key in schema.get('required', ()) else '?'}: {_shape(value)}"
            for key, value in schema["properties"].items()
        )
        return f"{{{', '.join(entries)}}}"
    kind = schema.get("format") or schema.get("type", "any")
    return kind if isinstance(kind, str) else " | ".join(kind)
