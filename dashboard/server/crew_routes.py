"""What a crew's link opens: its page, its orders, and a way to report. The guard has found whose link it is."""

import base64
import hashlib
import json
from functools import cache
from html import escape
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from dashboard import field
from dashboard.field.inbox import pass_routine
from dashboard.field.phone import page_texts, phone_view, withdrawn_words
from dashboard.field.receiving import PhoneReceipt, PhoneReport, moment_of, receive_report
from dashboard.field.shift_orders import shift_orders
from dashboard.languages import known_language, language_names, speaking
from dashboard.server.json_routes import NO_STORE, json_application, json_error, sent_record
from dashboard.views.news import crew_names
from dashboard.workspace.crew_links import CREW_PAGE, CrewLinks, LinkHolder
from dashboard.workspace.reports import ReadOrders, ReportBox
from dashboard.workspace.workspace import Workspace
from solver.errors import InputError

LONGEST_REPORT = 16_000  # bytes
PAGE_SECONDS = 3 * 24 * 3600  # for so long a browser may open the page, which holds no orders, with no signal

_STATIC = Path(field.__file__).parent / "static"


class PhoneRoutes:
    """The routes under /crew/{secret}."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._store = workspace.store
        self._box = ReportBox(workspace.store.database)
        link = f"{CREW_PAGE}/{{secret}}"
        self.app: Starlette = json_application(
            [
                Route(link, self._page),
                Route(f"{link}/worker.js", self._worker),
                Route(f"{link}/orders", self._orders),
                Route(f"{link}/reports", self._report, methods=["POST"]),
                Route(f"{link}/read", self._read, methods=["POST"]),
            ]
        )

    def holder(self, path: str) -> LinkHolder | Response:
        """Whose link a path is under, or else the refusal. The link of a crew that has been deleted opens nothing."""
        secret, _, rest = path.removeprefix(f"{CREW_PAGE}/").partition("/")
        try:
            holder = CrewLinks(self._store.database).holder(secret) if secret.isascii() else None
            if holder and holder.crew_id in crew_names(self._store.latest(holder.scenario_id).scenario):
                return holder
        except InputError:
            return json_error(503, "The workspace cannot be read.")
        return json_error(401, withdrawn_words()) if rest else HTMLResponse(_refusal_page(), 401, NO_STORE)

    def _page(self, request: Request) -> Response:
        style = _static("crew.css")
        script = _static("crew.js")
        with speaking(_language(request)):
            texts = json.dumps(page_texts()).replace("<", "\\u003c")
        page = _static("crew.html").format(style=style, script=script, texts=texts)
        policy = (
            f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; img-src data:; "
            "connect-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'"
        )
        headers = {"Cache-Control": f"private, max-age={PAGE_SECONDS}", "Content-Security-Policy": policy}
        return HTMLResponse(page, headers=headers)

    def _worker(self, request: Request) -> Response:
        scope = {"Service-Worker-Allowed": request.url.path.removesuffix("/worker.js")}
        return Response(_static("worker.js"), headers=NO_STORE | scope, media_type="text/javascript")

    def _orders(self, request: Request) -> Response:
        holder: LinkHolder = request.state.holder
        with speaking(_language(request)):
            view = phone_view(self._store, self._store.latest(holder.scenario_id), holder.crew_id)
        response = JSONResponse(view, headers=NO_STORE)
        tag = f'W/"{hashlib.sha256(response.body).hexdigest()[:20]}"'
        if request.headers.get("if-none-match") == tag:
            return Response(status_code=304, headers=NO_STORE | {"ETag": tag})
        response.headers["ETag"] = tag
        return response

    async def _report(self, request: Request) -> Response:
        holder: LinkHolder = request.state.holder
        report = await sent_record(request, PhoneReport, LONGEST_REPORT)

        def keep() -> bool:
            is_new = receive_report(self._box, holder.scenario_id, holder.crew_id, report)
            if is_new:
                pass_routine(self._workspace, holder.scenario_id)
            return is_new

        is_new = await run_in_threadpool(keep)
        return JSONResponse({"key": report.key, "new": is_new}, 201 if is_new else 200, NO_STORE)

    async def _read(self, request: Request) -> Response:
        holder: LinkHolder = request.state.holder
        receipt = await sent_record(request, PhoneReceipt, LONGEST_REPORT)
        return JSONResponse({"current": await run_in_threadpool(self._mark_read, holder, receipt)}, headers=NO_STORE)

    def _mark_read(self, holder: LinkHolder, receipt: PhoneReceipt) -> bool:
        """False if the orders have changed again. Saying it twice writes nothing, which limits its rate."""
        scenario_id, crew_id, _ = holder
        orders = shift_orders(self._store.result(self._store.latest(scenario_id)))
        if orders is None or orders.version(crew_id) != receipt.version:
            return False
        if not orders.is_read(crew_id, self._box.read_orders(scenario_id, crew_id).get(crew_id)):
            self._box.mark_read(scenario_id, crew_id, ReadOrders(orders.sites(crew_id), moment_of(receipt.age)))
        return True


def _language(request: Request) -> str:
    """The one chosen on the page, or else the crew's."""
    try:
        return known_language(request.query_params.get("language") or request.state.holder.language)
    except InputError as error:
        raise HTTPException(422, str(error)) from None


def _refusal_page() -> str:
    """In every language, since nothing says whose link it was."""
    lines = []
    for language in language_names():
        with speaking(language):
            lines.append(f'<p lang="{language}">{escape(withdrawn_words())}</p>')
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Roadmend</title>'
    return f'<!doctype html>{head}<body style="font: 1.1rem system-ui, sans-serif">{"".join(lines)}'


@cache
def _static(name: str) -> str:
    return (_STATIC / name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
