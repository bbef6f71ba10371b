"""Stands before every route and the websocket, so that none can be added unguarded."""

from pathlib import Path
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from dashboard.server.access import ENTRANCE, ROLE_HEADER, WALL, Access, Role

COOKIE_SECONDS = 365 * 24 * 3600  # a wall display has no keyboard to sign in again with
LONGEST_BODY = 1024

_SIGN_IN_PAGE = (Path(__file__).parent / "static" / "enter.html").read_text(encoding="utf-8")
_HEADERS = {
    "Referrer-Policy": "strict-origin",  # OpenStreetMap serves no tiles without a Referer
    "X-Frame-Options": "SAMEORIGIN",
}
_STREAMLIT = "/_stcore/"
_STREAMLIT_FOR_WALLS = ("health", "host-config", "stream")
_FOREIGN_HOST = "Roadmend does not answer to this name. If it should, start it with --allow-host and the name."


class AccessGuard:
    """ASGI middleware that refuses foreign hosts and origins, asks for the token, and tells pages the role."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        verdict = await self._judge(HTTPConnection(scope), receive)
        if isinstance(verdict, Response):
            answer = WebSocketClose(1008) if scope["type"] == "websocket" else verdict
            return await answer(scope, receive, send_with_headers)
        MutableHeaders(scope=scope)[ROLE_HEADER] = verdict
        return await self.app(scope, receive, send_with_headers)

    async def _judge(self, connection: HTTPConnection, receive: Receive) -> Role | Response:
        """The role to pass the request on under, or else the answer to it."""
        scope = connection.scope
        headers = connection.headers
        host = headers.get("host", "")
        method = scope.get("method", "GET")
        if not self._access.answers_to(host, scope["server"][0]):
            return PlainTextResponse(_FOREIGN_HOST, 403)
        if any(origin.lower().partition("://")[2] != host.lower() for origin in headers.getlist("origin")):
            return PlainTextResponse("Roadmend answers only its own pages.", 403)
        if scope["path"] == ENTRANCE and not self._access.is_open:
            return await self._sign_in(Request(scope, receive)) if method == "POST" else _ask_for_token()
        role = self._access.role_of_cookie(connection.cookies.get(_cookie_name(scope), ""))
        if role is None:
            return _ask_for_token()
        if role == "wall" and not _only_looks(method, scope["path"]):
            return PlainTextResponse("The wall display can change nothing.", 403)
        return role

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
    body = b""
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > LONGEST_BODY:
                return ""
    except ClientDisconnect:
        return ""
    return body.decode(errors="replace")
