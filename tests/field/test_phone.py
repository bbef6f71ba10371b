"""A crew's page in Chromium, at the size of a cheap phone."""

import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from benchmarks.browser import COMPILE_SECONDS, figure, free_port, server_process, watched_page
from dashboard.live.logbook import record_of
from dashboard.workspace import library
from dashboard.workspace.crew_links import CrewLinks
from dashboard.workspace.marking import road_at
from dashboard.workspace.reports import ReportBox
from dashboard.workspace.store import PlanResult, WorkspaceStore
from solver import solve
from tests.dashboard.browsing import button, choose, settle
from tests.dashboard.valley import HOSTILE
from tests.field.room import begun, planned

TOKEN = "the-token-of-this-room"

pytestmark = pytest.mark.thorough


@pytest.fixture
def phone(users):
    outside = []
    faults = []
    size = {"width": 360, "height": 640}
    with closing(users[0].browser.new_context(viewport=size, is_mobile=True, has_touch=True)) as context:
        page = watched_page(context, outside)
        page.on("pageerror", lambda error: faults.append(str(error)))
        yield page
    assert (outside, faults) == ([], [])


def report(phone, kind, before_sending=lambda: None):
    phone.get_by_role("button", name=kind).tap()
    before_sending()
    phone.get_by_role("button", name="Send").tap()


def signal_returns(phone):
    """Spares the test the wait for the page's next turn."""
    phone.evaluate("dispatchEvent(new Event('online'))")


def fits(phone):
    return phone.evaluate("document.documentElement.scrollWidth <= 360")


def test_reports_survive_no_signal_and_a_killed_server_and_bring_new_orders(tmp_path, page, phone):
    store = WorkspaceStore(tmp_path)
    box = ReportBox(store.database)
    scenario = begun(2)
    scenario_id = planned(store, scenario.replace(crews=[scenario.crews[0].replace(name=HOSTILE), scenario.crews[1]]))
    port = free_port()
    with server_process(tmp_path, "--token", TOKEN, port=port) as (url, process):
        phone.goto(CrewLinks(store.database).contacts(scenario_id, ["dozer"], url)["dozer"].link)
        expect(phone.locator("#next")).to_contain_text("Repair Bridge (#1)")
        expect(phone.locator("h1")).to_have_text(HOSTILE)
        button(phone, "Understood").tap()
        expect(phone.get_by_role("alert")).to_have_count(0)
        phone.evaluate("navigator.serviceWorker.ready.then(() => null)")

        phone.context.set_offline(True)
        phone.context.grant_permissions(["geolocation"])
        phone.context.set_geolocation({"longitude": 10.0001, "latitude": -0.005})

        def say_where():
            button(phone, "Use my position").tap()
            expect(phone.locator("#place")).to_contain_text("-0.00500, 10.00010")
            phone.get_by_label("Note").fill(HOSTILE)
            assert fits(phone)

        report(phone, "Finished")
        report(phone, "Blocked here", say_where)
        expect(phone.locator("#contact")).to_contain_text("No signal")
        expect(phone.locator(".report.queued")).to_have_count(2)
        assert box.reports(scenario_id) == []

        # The first is acknowledged. The server stores the second, and dies before its reply is heard.
        def lose_the_second_reply(route):
            reply = route.fetch()
            if route.request.post_data_json["kind"] == "finished":
                return route.fulfill(response=reply)
            process.kill()
            return route.abort()

        phone.route("**/reports", lose_the_second_reply, times=2)
        phone.context.set_offline(False)
        expect(phone.locator(".report.waiting")).to_have_count(1)
        while process.poll() is None:
            phone.wait_for_timeout(50)
        expect(phone.locator(".report.queued")).to_have_count(1)
        assert len(box.reports(scenario_id)) == 2
        phone.reload()
        expect(phone.locator("#contact")).to_contain_text("No signal")
        expect(phone.locator(".report")).to_contain_text(["Not sent yet", "Received"])

    with server_process(tmp_path, "--token", TOKEN, port=port) as (url, _):
        signal_returns(phone)
        expect(phone.locator(".report.waiting")).to_have_count(2)
        page.goto(f"{url}/enter#{TOKEN}")
        button(page, "Inbox: 2 reports").click()
        inbox = page.locator(".st-key-live-inbox")
        expect(inbox.locator(".rm-line")).to_contain_text(
            ["Bridge (#1) is finished", f"New damage: unnamed. “{HOSTILE}”"]
        )
        expect(page.locator(".rm-crew").first).to_contain_text("✓ Read")
        for left in (1, 0):
            settle(page)
            button(page, "Accept").click()
            expect(inbox.locator(".rm-line")).to_have_count(left, timeout=COMPILE_SECONDS * 1000)
        expect(figure(page, "Sites open again")).to_have_text("1 of 3")
        expect(page.locator(".rm-crew .unread")).to_have_count(2, timeout=COMPILE_SECONDS * 1000)
        events = [event for entry in record_of(store.latest(scenario_id).scenario) for event in entry.events]
        assert [event.kind for event in events] == ["finished", "new_site"]

        signal_returns(phone)
        expect(phone.get_by_role("alert")).to_contain_text("Your orders have changed")
        expect(phone.locator("#next .changed")).to_be_visible()
        expect(phone.locator(".report.accepted")).to_have_count(2)
        button(phone, "Understood").tap()
        expect(page.locator(".rm-crew .unread")).to_have_count(1)

        settle(page)
        page.get_by_role("tab", name="Phones").click()
        choose(page, "Its language", "Français")
        expect(page.locator("code", has_text="Réparer").first).to_be_visible()
        signal_returns(phone)
        expect(button(phone, "Terminé")).to_be_visible()
        settle(page)
        button(page, "Withdraw the link").click()
        expect(button(page, "Make a new link")).to_be_visible()
        signal_returns(phone)
        expect(phone.locator("#contact")).to_contain_text("withdrawn")
        expect(phone.locator("#next")).to_have_count(0)


def test_the_examples_page_is_light_and_fits_in_every_language(server, phone):
    revision = library.add_example(server.store)
    server.store.save_result(PlanResult.untraced(revision, solve(revision.scenario, iterations=50, workers=1), None))
    crew = revision.scenario.crews[0].id
    sizes = []
    phone.on("response", lambda reply: sizes.append(len(reply.body())) if reply.status == 200 else None)
    phone.goto(CrewLinks(server.store.database).contacts(revision.scenario_id, [crew], server.url)[crew].link)
    expect(phone.get_by_role("img", name="Map of the route").first).to_be_visible()
    expect(phone.get_by_role("link", name="Open in maps").first).to_have_attribute("href", re.compile(r"^geo:-\d+"))
    assert 10_000 < sum(sizes) < 200_000
    for language, started in (("es", "Empezado"), ("fr", "Commencé"), ("en", "Started")):
        phone.locator("header select").select_option(language)
        expect(button(phone, started)).to_be_visible()
        assert fits(phone)

    def tap_the_map():
        expect(phone.locator("form")).to_contain_text("position only to an HTTPS address")
        phone.locator("form svg").tap()

    phone.evaluate("Object.defineProperty(window, 'isSecureContext', {value: false})")  # as off loopback
    report(phone, "Blocked here", tap_the_map)
    expect(phone.locator(".report.waiting")).to_have_count(1)
    (sent,) = ReportBox(server.store.database).reports(revision.scenario_id)
    assert road_at(revision.scenario, sent.content.fields["lon"], sent.content.fields["lat"]).distance_km < 1


def test_a_crew_with_no_order_left_is_not_told_to_tap_a_map(server, phone):
    scenario_id = planned(server.store, begun(0))
    phone.goto(CrewLinks(server.store.database).contacts(scenario_id, ["dozer"], server.url)["dozer"].link)
    expect(phone.get_by_text("Work: 2 h.", exact=True)).to_be_visible()
    report(phone, "Finished")
    button(phone, "Blocked here").tap()
    expect(phone.locator("form")).to_contain_text("Say in the note where it is.")
    expect(phone.locator("form svg")).to_have_count(0)


def test_the_wall_follows_the_language_in_its_address(server, page):
    page.goto(f"{server.url}/wall?scenario={planned(server.store, begun(0))}")
    page.get_by_role("link", name="Español").click()
    expect(page.locator(".rm-order").first).to_contain_text("A1 · Reparar Bridge (#1)")
    expect(page.locator(".rm-order").last).to_contain_text("Reconecta a 1.200 personas en Upper.")
