"""What the routes for phones and for other systems share: bodies within a limit, and errors as JSON."""

import logging
from collections.abc import Sequence
from typing import TypeVar

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute

from dashboard.workspace.jobs import describe_failure
from dashboard.workspace.reports import KeyTakenError, TooManyReportsError
from solver.errors import InputError
from solver.files.json_text import parse_json
from solver.model.record import Record

NO_STORE = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
RETRY_SECONDS = 60

SentRecord = TypeVar("SentRecord", bound=Record)

_LOG = logging.getLogger(__name__)
_USUAL_FAULTS = {
    "Not Found": "There is no such route. /api/openapi.json lists those for other systems.",
    "Method Not Allowed": "This route takes another method.",
}


def json_application(routes: Sequence[BaseRoute]) -> Starlette:
    """An application whose every refusal and fault is {"error": words}."""
    handlers = dict.fromkeys((HTTPException, InputError, Exception), _as_json)
    app = Starlette(
        routes=routes, middleware=[Middleware(GZipMiddleware, compresslevel=1)], exception_handlers=handlers
    )
    app.router.redirect_slashes = False
    return app


def json_error(status: int, words: str, headers: dict[str, str] | None = None) -> Response:
    """A refusal."""
    return JSONResponse({"error": words}, status, NO_STORE | (headers or {}))


async def limited_body(request: Request, most_bytes: int) -> bytes:
    """A request's body. One that is too long is refused without being read to its end."""
    body = b""
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most_bytes:
                raise HTTPException(413, f"The body is longer than {most_bytes:,} bytes. Send less at a time.")
    except ClientDisconnect:
        raise HTTPException(400, "The body broke off. Send it again.") from None
    return body


async def sent_record(request: Request, model: type[SentRecord], most_bytes: int) -> SentRecord:
    """The JSON that a request carries, validated."""
    body = await limited_body(request, most_bytes)
    try:
        return model.from_dict(parse_json(body))
    except InputError as error:
        raise HTTPException(422, str(error)) from None


def _as_json(_: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return json_error(
                error.status_code, _USUAL_FAULTS.get(error.detail, error.detail), dict(error.headers or {})
            )
        case KeyTakenError():
            return json_error(409, str(error))
        case TooManyReportsError():
            return json_error(429, str(error), {"Retry-After": str(RETRY_SECONDS)})
        case InputError():  # all that is the sender's fault has been refused by now: this is the workspace's
            _LOG.warning("%s", error)
            return json_error(503, str(error), {"Retry-After": str(RETRY_SECONDS)})
    return json_error(500, describe_failure(error))
