"""The routes for other systems. openapi.py describes them, and the guard has checked the token."""

from urllib.parse import urlsplit

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from dashboard.field.receiving import NewsBatch, UnknownSubjectError, receive_batch
from dashboard.field.shift_orders import shift_orders
from dashboard.field.status_layer import status_layer
from dashboard.languages import ENGLISH
from dashboard.server.access import API
from dashboard.server.json_routes import NO_STORE, json_application, sent_record
from dashboard.server.openapi import openapi
from dashboard.views.news import crew_names
from dashboard.workspace.crew_links import CrewLinks
from dashboard.workspace.reports import ReportBox
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import Revision
from dashboard.workspace.workspace import Workspace
from solver.roads.flatten import inline

LONGEST_NEWS = 100_000  # bytes


class ApiRoutes:
    """The routes under /api."""

    def __init__(self, workspace: Workspace) -> None:
        self._store = workspace.store
        one = f"{API}/scenarios/{{id}}"
        self.app: Starlette = json_application(
            [
                Route(f"{API}/openapi.json", lambda _: JSONResponse(openapi(), headers=NO_STORE)),
                Route(f"{API}/scenarios", self._scenarios),
                Route(one, self._scenario),
                Route(f"{one}/plan", self._plan),
                Route(f"{one}/status.geojson", self._status),
                Route(f"{one}/crews", self._crews),
                Route(f"{one}/events", self._events, methods=["POST"]),
            ]
        )

    def _scenarios(self, _: Request) -> Response:
        entries = self._store.scenarios()
        listed = [{"id": one.id, "name": one.name, "changed": one.changed.isoformat()} for one in entries]
        return JSONResponse(listed, headers=NO_STORE)

    def _scenario(self, request: Request) -> Response:
        """A file of roads would be out of the caller's reach, so then the scenario is flattened."""
        revision = self._revision(request)
        is_whole = revision.scenario.network.file is None
        scenario = revision.scenario if is_whole else inline(snapped_of(revision))
        return JSONResponse(scenario.to_dict(), headers=NO_STORE)

    def _plan(self, request: Request) -> Response:
        revision = self._revision(request)
        result = self._store.result(revision)
        if result is None:
            raise HTTPException(404, "There is no plan yet. Plan the repairs first.")
        if not result.fits(revision.scenario) or shift_orders(result) is None:
            raise HTTPException(
                409, "The situation has changed since the last plan. Ask again once it is planned anew."
            )
        return JSONResponse(result.plan.to_dict(), headers=NO_STORE)

    def _status(self, request: Request) -> Response:
        revision = self._revision(request)
        layer = status_layer(revision, self._store.result(revision))
        return JSONResponse(layer, headers=NO_STORE, media_type="application/geo+json")

    def _crews(self, request: Request) -> Response:
        revision = self._revision(request)
        names = crew_names(revision.scenario)
        address = urlsplit(str(request.url))
        origin = f"{address.scheme}://{address.netloc}"
        contacts = CrewLinks(self._store.database).contacts(revision.scenario_id, list(names), origin)
        crews = [
            {"id": crew, "name": names[crew], "language": contact.language or ENGLISH, "link": contact.link}
            for crew, contact in contacts.items()
        ]
        return JSONResponse(crews, headers=NO_STORE)

    async def _events(self, request: Request) -> Response:
        revision = await run_in_threadpool(self._revision, request)
        batch = await sent_record(request, NewsBatch, LONGEST_NEWS)
        try:
            is_new = await run_in_threadpool(receive_batch, ReportBox(self._store.database), revision, batch)
        except UnknownSubjectError as error:
            raise HTTPException(422, str(error)) from None
        return JSONResponse({"key": batch.key, "new": is_new}, 201 if is_new else 200, NO_STORE)

    def _revision(self, request: Request) -> Revision:
        scenario_id = request.path_params["id"]
        if all(entry.id != scenario_id for entry in self._store.scenarios()):
            raise HTTPException(
                404, f"That scenario is not in this workspace, or was deleted. {API}/scenarios lists them."
            )
        return self._store.latest(scenario_id)
