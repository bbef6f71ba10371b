"""Stands before every route and the websocket, so that none can be added unguarded."""

import re
from pathlib import Path
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from dashboard.server.access import API, ENTRANCE, ROLE_HEADER, WALL, Access, Role
from dashboard.server.crew_routes import PhoneRoutes
from dashboard.server.json_routes import json_error, limited_body
from dashboard.workspace.crew_links import CREW_PAGE

COOKIE_SECONDS = 365 * 24 * 3600  # a wall display has no keyboard to sign in again with
LONGEST_BODY = 1024

_SIGN_IN_PAGE = (Path(__file__).parent / "static" / "enter.html").read_text(encoding="utf-8")
_HEADERS = {
    "Referrer-Policy": "strict-origin",  # OpenStreetMap serves no tiles without a Referer
    "X-Frame-Options": "SAMEORIGIN",
}
_STREAMLIT = "/_stcore/"
_STREAMLIT_FOR_WALLS = ("health", "host-config", "stream")
_API_FOR_WALLS = re.compile(rf"{API}/(openapi\.json|scenarios/[^/]+/status\.geojson)")
_NEEDS_TOKEN = "This needs the access token. Send it in a header: Authorization: Bearer TOKEN."
_FOREIGN_HOST = "Roadmend does not answer to this name. If it should, start it with --allow-host and the name."


class AccessGuard:
    """ASGI middleware that refuses foreign hosts and origins, asks for the token, and tells pages the role."""

    def __init__(self, app: ASGIApp, access: Access, crews: PhoneRoutes, api: ASGIApp) -> None:
        """`app` is the pages. It, the crews' routes and the API lie apart, so that a key to one opens no other."""
        self.app = app
        self._access = access
        self._crews = crews
        self._api = api

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = await self._judge(HTTPConnection(scope), receive)
        if scope["type"] == "websocket" and answer is not self.app:
            answer = WebSocketClose(1008)
        return await answer(scope, receive, send_with_headers)

    async def _judge(self, connection: HTTPConnection, receive: Receive) -> ASGIApp:
        """The application to pass the request on to, or else the answer to it."""
        path = connection.scope["path"]
        is_api = f"{path}/".startswith(f"{API}/")
        if objection := self._objection(connection):
            return json_error(403, objection) if is_api else PlainTextResponse(objection, 403)
        if is_api:
            return self._judge_system(connection)
        if path.startswith(f"{CREW_PAGE}/"):
            holder = await run_in_threadpool(self._crews.holder, path)
            connection.state.holder = holder
            return holder if isinstance(holder, Response) else self._crews.app
        return await self._judge_browser(connection, receive)

    def _objection(self, connection: HTTPConnection) -> str | None:
        host = connection.headers.get("host", "")
        if not self._access.answers_to(host, connection.scope["server"][0]):
            return _FOREIGN_HOST
        if any(origin.lower().partition("://")[2] != host.lower() for origin in connection.headers.getlist("origin")):
            return "Roadmend answers only its own pages."
        return None

    def _judge_system(self, connection: HTTPConnection) -> ASGIApp:
        """Only the read-only token is taken from the address, since addresses are logged."""
        scheme, _, token = connection.headers.get("authorization", "").partition(" ")
        if self._access.is_open or not (scheme or "token" in connection.query_params):
            role = self._role_of_cookie(connection)
        elif scheme:
            role = self._access.role_of_token(token.strip()) if scheme.lower() == "bearer" else None
        else:
            role = "wall" if self._access.role_of_token(connection.query_params["token"]) == "wall" else None
        if role is None:
            return json_error(401, _NEEDS_TOKEN, {"WWW-Authenticate": "Bearer"})
        if role == "wall" and not _API_FOR_WALLS.fullmatch(connection.scope["path"]):
            return json_error(403, "The read-only token opens only a scenario's status.geojson.")
        return self._api

    async def _judge_browser(self, connection: HTTPConnection, receive: Receive) -> ASGIApp:
        scope = connection.scope
        method = scope.get("method", "GET")
        if scope["path"] == ENTRANCE and not self._access.is_open:
            return await self._sign_in(Request(scope, receive)) if method == "POST" else _ask_for_token()
        role = self._role_of_cookie(connection)
        if role is None:
            return _ask_for_token()
        if role == "wall" and not _only_looks(method, scope["path"]):
            return PlainTextResponse("The wall display can change nothing.", 403)
        MutableHeaders(scope=scope)[ROLE_HEADER] = role
        return self.app

    def _role_of_cookie(self, connection: HTTPConnection) -> Role | None:
        return self._access.role_of_cookie(connection.cookies.get(_cookie_name(connection.scope), ""))

    async def _sign_in(self, request: Request) -> Response:
        """Swaps a token for a cookie, and names the page to go on to."""
        role = self._access.role_of_token(await _short_body(request))
        if role is None:
            return _ask_for_token()
        response = PlainTextResponse(WALL if role == "wall" else "/", headers={"Cache-Control": "no-store"})
        response.set_cookie(
            _cookie_name(request.scope),
            self._access.cookie(role),
            COOKIE_SECONDS,
            httponly=True,
            samesite="lax",
            secure=urlsplit(request.headers.get("origin", "")).scheme == "https",
        )
        return response


def _ask_for_token() -> Response:
    return HTMLResponse(_SIGN_IN_PAGE, 401, {"Cache-Control": "no-store", "WWW-Authenticate": "Cookie"})


def _cookie_name(scope: Scope) -> str:
    """Browsers share cookies between the ports of a host."""
    return f"roadmend-{scope['server'][1]}"


def _only_looks(method: str, path: str) -> bool:
    inner = path.startswith(_STREAMLIT) and path.removeprefix(_STREAMLIT) not in _STREAMLIT_FOR_WALLS
    return method in ("GET", "HEAD") and not inner


async def _short_body(request: Request) -> str:
    try:
        return (await limited_body(request, LONGEST_BODY)).decode(errors="replace")
    except HTTPException:
        return ""
