"""The OpenAPI description of the routes for other systems. The formats' schemas come from their models."""

from functools import cache
from typing import Any

from pydantic.json_schema import models_json_schema

from dashboard.field.receiving import NewsBatch
from dashboard.server.access import API
from solver import Plan, Scenario
from solver.model.events import DETAILS

Schema = dict[str, Any]

_TEXT = {"type": "string"}
_TEXT_OR_NULL = {"type": ["string", "null"]}
_REFUSALS = {
    "401": "The token is missing or wrong.",
    "403": "The token only reads the live layer, or the request is for a foreign host or origin.",
    "404": "There is no such scenario, or no plan for it.",
    "409": "The plan is out of date, or the key has brought other news.",
    "413": "The body is too long.",
    "422": "The body is not valid, or names something unknown.",
    "429": "Too many events were sent. Retry-After says when to try again.",
    "503": "The workspace cannot be read or written.",
}


@cache
def openapi() -> Schema:
    """The whole document."""
    models = [(model, "validation") for model in (Scenario, Plan, NewsBatch)]
    _, found = models_json_schema(models, ref_template="#/components/schemas/{model}")  # type: ignore[arg-type]
    schemas = found["$defs"]
    takes = "; ".join(f"{kind}: {', '.join(fields)}" for kind, fields in DETAILS.items())
    schemas["Event"]["description"] = f"One piece of news. Times are hours from the start. Besides `at`, {takes}."
    return {
        "openapi": "3.1.0",
        "info": {"title": "Roadmend", "version": "1"},
        "security": [{"token": []}],
        "paths": _paths(),
        "components": {
            "schemas": schemas | {"Error": _object(error=_TEXT), "Status": _status()},
            "securitySchemes": {
                "token": {"type": "http", "scheme": "bearer"},
                "readOnlyToken": {"type": "apiKey", "in": "query", "name": "token"},
            },
        },
    }


def _paths() -> Schema:
    one = f"{API}/scenarios/{{id}}"
    scenarios = _list_of(id=_TEXT, name=_TEXT, changed=_TEXT | {"format": "date-time"})
    crews = _list_of(id=_TEXT, name=_TEXT, language=_TEXT, link=_TEXT_OR_NULL)
    status = _operation("getStatus", "Each site and community, as a live layer", _named("Status"), "404")
    status["responses"]["200"]["content"] = {"application/geo+json": {"schema": _named("Status")}}
    status["security"] = [{"token": []}, {"readOnlyToken": []}]
    receipt = _object(key=_TEXT, new={"type": "boolean"})
    events = _operation("postEvents", "Put news in the inbox", receipt, "404", "409", "413", "422", "429")
    events["responses"] |= {"201": _reply("Stored.", receipt), "200": _reply("Stored already.", receipt)}
    events["requestBody"] = {"required": True, "content": {"application/json": {"schema": _named("NewsBatch")}}}
    of_one = {
        one: {"get": _operation("getScenario", "The scenario, with its roads inline", _named("Scenario"), "404")},
        f"{one}/plan": {"get": _operation("getPlan", "The plan in force", _named("Plan"), "404", "409")},
        f"{one}/status.geojson": {"get": status},
        f"{one}/crews": {"get": _operation("listCrews", "The crews; a withdrawn link is null", crews, "404")},
        f"{one}/events": {"post": events},
    }
    parameters = [{"name": "id", "in": "path", "required": True, "schema": _TEXT}]
    return {
        f"{API}/scenarios": {"get": _operation("listScenarios", "The scenarios", scenarios)},
        **{path: methods | {"parameters": parameters} for path, methods in of_one.items()},
    }


def _status() -> Schema:
    properties = _object(
        kind={"enum": ["site", "community"]},
        id=_TEXT,
        name=_TEXT,
        state={"enum": ["open", "under_way", "planned", "not_planned", "cut_off"]},
        opens_hours={"type": ["number", "null"]},
        opens_at=_TEXT_OR_NULL,
        as_of_hours={"type": "number"},
        as_of=_TEXT_OR_NULL,
        plan={"enum": ["current", "out_of_date", "none"]},
    )
    of_sites = {"number": {"type": "integer"}, "blocks_road": {"type": "boolean"}}
    properties["properties"] |= of_sites | {"people": {"type": "number"}, "lacks": _TEXT}
    features = _list_of(type={"const": "Feature"}, geometry={"type": ["object", "null"]}, properties=properties)
    return _object(type={"const": "FeatureCollection"}, features=features)


def _operation(name: str, summary: str, schema: Schema, *refusals: str) -> Schema:
    errors = {code: _reply(_REFUSALS[code], _named("Error")) for code in ("401", "403", *refusals, "503")}
    return {"operationId": name, "summary": summary, "responses": {"200": _reply(f"{summary}.", schema)} | errors}


def _reply(description: str, schema: Schema) -> Schema:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _named(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(**properties: Schema) -> Schema:
    return {"type": "object", "required": list(properties), "properties": properties}


def _list_of(**properties: Schema) -> Schema:
    return {"type": "array", "items": _object(**properties)}
