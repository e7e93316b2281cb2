"""The OpenAPI description. Routes read their requests themselves, so they are described here."""

from typing import Any, Literal

from fastapi import FastAPI, Response
from pydantic import BaseModel, Field, create_model

from connector.host.queries import DEFAULT_LIMIT, MAX_LIMIT
from mapping.footprint import Version
from mapping.pact import v2, v3
from mapping.pact.events import EVENT_TYPES, EventKind

Route = dict[str, Any]
EVENT_MEDIA_TYPES = ("application/cloudevents+json", "application/json")

_FOOTPRINT: dict[Version, Any] = {2: v2.ProductFootprint, 3: v3.ProductFootprint}
_TEXT = {"type": "string"}
_TEXTS = {"type": "array", "items": _TEXT}
_TIME = {"type": "string", "format": "date-time"}
_UUID = {"type": "string", "format": "uuid"}
_SIGNED_IN: Route = {"security": [{"oauth": []}]}
_FILTERS: dict[Version, dict[str, tuple[dict[str, Any], str]]] = {
    2: {"$filter": (_TEXT, "OData: `eq lt le gt ge`, `and`, brackets, and `any` on the ids.")},
    3: {
        "productId": (_TEXTS, "Has one of these product URNs."),
        "companyId": (_TEXTS, "Has one of these company URNs."),
        "geography": (_TEXTS, "Is for one of these regions, countries or subdivisions."),
        "classification": (_TEXTS, "Has one of these classification URNs."),
        "status": (_TEXTS, "`Active` or `Deprecated`."),
        "validOn": (_TIME, "Is valid at this time."),
        "validAfter": (_TIME, "Its validity starts after this time."),
        "validBefore": (_TIME, "Its validity ends before this time."),
    },
}


class Error(BaseModel):
    code: Literal[
        "BadRequest",
        "AccessDenied",
        "TokenExpired",
        "NotFound",
        "NoSuchFootprint",
        "NotImplemented",
        "InternalError",
    ]
    message: str


class Token(BaseModel):
    access_token: str
    token_type: Literal["Bearer"]
    expires_in: int = Field(description="Seconds.")


def _refusals(*statuses: int) -> dict[int, Any]:
    return {status: {"model": Error} for status in (400, 401, *statuses, 503)}


def _object(required: list[str], **properties: Any) -> dict[str, Any]:
    return {"type": "object", "required": required, "properties": properties}


def _body(schema: dict[str, Any], *media_types: str) -> dict[str, Any]:
    content = {media_type: {"schema": schema} for media_type in media_types}
    return {"requestBody": {"required": True, "content": content}}


DISCOVERY: Route = {"summary": "Where to sign in", "tags": ["Sign-in"]}
TOKEN: Route = {
    "summary": "Get an access token",
    "description": "Give the credentials as HTTP Basic, or in the form.",
    "tags": ["Sign-in"],
    "responses": {200: {"model": Token}} | _refusals(413, 415, 429),
    "openapi_extra": _body(
        _object(
            ["grant_type"],
            grant_type={"type": "string", "enum": ["client_credentials"]},
            client_id=_TEXT,
            client_secret=_TEXT,
        ),
        "application/x-www-form-urlencoded",
    ),
}


def _action(version: Version, name: str, summary: str, responses: Any, extra: Any) -> Route:
    return {
        "summary": summary,
        "operation_id": f"{name}V{version}",
        "tags": [f"PACT v{version}"],
        "responses": responses,
        "openapi_extra": _SIGNED_IN | extra,
    }


def list_footprints(version: Version) -> Route:
    limit = {"type": "integer", "minimum": 3 - version, "default": DEFAULT_LIMIT}
    queries = _FILTERS[version] | {"limit": (limit, f"A page has at most {MAX_LIMIT}.")}
    parameters = [
        {"name": name, "in": "query", "schema": schema, "description": description}
        for name, (schema, description) in queries.items()
    ]
    model = create_model(f"FootprintListV{version}", data=(list[_FOOTPRINT[version]], ...))  # type: ignore[valid-type]
    link = {"Link": {"description": 'The next page, as `<URL>; rel="next"`.', "schema": _TEXT}}
    responses = {200: {"model": model, "headers": link}} | _refusals()
    summary = "List the footprints that are shared with you"
    return _action(version, "listFootprints", summary, responses, {"parameters": parameters})


def get_footprint(version: Version) -> Route:
    model = create_model(f"OneFootprintV{version}", data=(_FOOTPRINT[version], ...))
    parameter = {"name": "id", "in": "path", "required": True, "schema": _UUID}
    responses = {200: {"model": model}} | _refusals(403, 404)
    return _action(version, "getFootprint", "Get one", responses, {"parameters": [parameter]})


def events(version: Version) -> Route:
    footprints = {"$ref": f"#/components/schemas/FootprintListV{version}/properties/data"}
    criteria = {name: schema for name, (schema, _) in _FILTERS[3].items()}
    request = {3: _object([], **criteria), 2: _object(["pf"], pf={"type": "object"})}[version]
    request["properties"]["comment"] = _TEXT
    error = {"$ref": "#/components/schemas/Error"}
    data = {
        EventKind.PUBLISHED: _object(["pfIds"], pfIds={**_TEXTS, "items": _UUID, "minItems": 1}),
        EventKind.REQUEST: request,
        EventKind.FULFILLED: _object(
            ["requestEventId", "pfs"], requestEventId=_TEXT, pfs=footprints
        ),
        EventKind.REJECTED: _object(["requestEventId", "error"], requestEventId=_TEXT, error=error),
    }
    kinds = [
        _object(
            ["type", "specversion", "id", "source", "data"],
            type={"type": "string", "enum": [name]},
            specversion={"type": "string", "enum": ["1.0"]},
            id={"type": "string", "minLength": 1},
            source=_TEXT,
            time=_TIME,
            data=data[kind],
        )
        | {"title": kind.title()}
        for kind, name in EVENT_TYPES[version].items()
    ]
    responses = {200: {"description": "The event is stored."}} | _refusals(413, 415, 429)
    body = _body({"oneOf": kinds}, *EVENT_MEDIA_TYPES)
    return _action(version, "sendEvent", "Send an event", responses, body) | {
        "response_class": Response
    }


def describe_sign_in(app: FastAPI) -> None:
    """Adds the security scheme, with an address that is relative to the docs page."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        description = generate()
        flows = {"clientCredentials": {"tokenUrl": "auth/token", "scopes": {}}}
        description["components"]["securitySchemes"] = {"oauth": {"type": "oauth2", "flows": flows}}
        return description

    app.openapi = openapi  # type: ignore[method-assign]
