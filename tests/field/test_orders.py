"""What a crew is told: on its phone, and in a text message."""

from datetime import UTC, datetime

import pytest

from dashboard.field.shift_orders import ShiftOrders, shift_orders
from dashboard.field.text_messages import GSM_CHARACTERS, text_message
from dashboard.languages import speaking
from dashboard.views.plan_view import PlanView
from dashboard.workspace.reports import ReadOrders
from solver import flatten
from solver.model.events import Event
from tests.dashboard.street import street, street_plan
from tests.dashboard.valley import valley, valley_plan
from tests.field.room import Room
from tests.services.lifelines import lifelines, lifelines_plan


def orders_for(scenario, plan):
    return ShiftOrders(PlanView(flatten(scenario), plan(scenario)))


def read(room, crew):
    sites = shift_orders(room.controller.result).sites(crew)
    room.box.mark_read(room.id, crew, ReadOrders(sites, datetime.now(UTC)))


def test_a_phone_has_its_own_orders_with_a_map_and_whom_they_reconnect(workspace):
    (order,) = Room(workspace, valley()).phone("digger")["orders"]
    assert (order["label"], order["position"]) == ("B1", (10.02, 0))
    assert order["title"] == "Repair Slide (#2) (1.1 km west of Upper)"
    assert order["purpose"] == "Reconnects 1,200 people in Upper."
    west, south, east, north = order["map"]["window"]
    assert west < 10 < 10.02 < east
    assert south < 0 < north
    assert order["map"]["drive"].endswith("{} {}".format(*order["map"]["sites"][0]))


def test_work_going_to_plan_is_no_change_but_a_site_taken_away_is(workspace):
    room = Room(workspace, street(), street_plan)
    assert room.phone("dozer")["unread"] == "Here are your orders."
    read(room, "dozer")
    room.controller.report(1.5, [])
    going = room.phone("dozer")
    assert (going["unread"], going["changed"]) == (None, [])
    assert [order["label"] for order in going["orders"]] == ["A2", "A3", "A4-5"]
    assert [site["id"] for site in going["others"]] == ["n3"]

    room.controller.report(1.5, [Event(kind="clear", id="n5")])
    changed = room.phone("dozer")
    assert (changed["unread"], changed["changed"]) == ("Your orders have changed.", ["A3-4"])


def test_people_with_several_needs_are_counted_once():
    orders = orders_for(lifelines(), lifelines_plan)
    assert orders.purpose(orders.of("a")[1]) == "Reconnects 11 people in Village and farm (relief, hospital)."
    assert orders.purpose(orders.of("b")[0]) == "Reconnects 10 people in Village (power)."


def test_a_text_message_has_the_task_the_times_and_the_position():
    orders = orders_for(valley(start="2027-03-09T07:00", time_zone="UTC"), valley_plan)
    assert text_message(orders, orders.of("dozer")[0]) == (
        "A1 Repair Bridge (#1) (1.1 km north of Mill). Tue 9 Mar, 08:00 to 10:00. "
        "Drive 1.1 km. Reconnects 30 people in Mill. 0.00000,10.01000"
    )


@pytest.mark.parametrize("language", ["en", "es", "fr"])
@pytest.mark.parametrize("name", ["Pont de l’Œil – Côte [nord]", "Río Ñuble\n" * 40])
def test_any_order_fits_one_text_message(language, name):
    sites = [valley().sites[0].replace(name=name), valley().sites[1]]
    orders = orders_for(valley(sites=sites, start="2027-08-09T07:00", time_zone="UTC"), valley_plan)
    with speaking(language):
        message = text_message(orders, orders.of("dozer")[0])
    assert len(message) <= 160
    assert set(message) <= GSM_CHARACTERS
    assert all(part in message for part in ("A1 ", "(#1)", "08:00", "10:00", "0.00000,10.01000"))
