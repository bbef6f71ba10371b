"""New scenarios: blank, copied, or the bundled example."""

import threading
from collections.abc import Container, Sequence
from contextlib import suppress
from itertools import count

from dashboard.example import FIRST_EXAMPLE, example_scenario
from dashboard.workspace.roads import NO_ROADS, keep_roads
from dashboard.workspace.shifts import started_now
from dashboard.workspace.store import Revision, WorkspaceStore
from solver import InputError, Scenario

_first_launch = threading.Lock()


def last_opened(store: WorkspaceStore) -> Revision:
    """The scenario opened last, of those that can still be read. A workspace with none gets the example."""
    with _first_launch:
        for entry in store.scenarios():
            with suppress(InputError):
                return store.latest(entry.id)
        return add_example(store)


def add(store: WorkspaceStore, scenario: Scenario, variants: Sequence[Scenario] = ()) -> Revision:
    """Stores a scenario under a name that tells it from the others."""
    added = store.create(scenario.replace(name=free_name(scenario.name, {entry.name for entry in store.scenarios()})))
    for variant in variants:
        store.create(variant, variant_of=added.scenario_id)
    return added


def free_name(wanted: str, taken: Container[str]) -> str:
    """The wanted name or, if that is taken, the first free one of "name (2)", "name (3)" and so on."""
    names = (f"{wanted} ({number})".strip() if number > 1 else wanted for number in count(1))
    return next(name for name in names if name not in taken)


def add_blank(store: WorkspaceStore, zone_name: str = "UTC") -> Revision:
    """Stores a scenario that starts now in that time zone, and has no roads yet."""
    return add(store, started_now(Scenario(name="New scenario", network=NO_ROADS), zone_name))


def add_example(store: WorkspaceStore, name: str = FIRST_EXAMPLE) -> Revision:
    """Stores one of the bundled examples, with the workspace's own copy of its roads."""
    scenario = example_scenario(name)
    return add(store, scenario.replace(network=keep_roads(store, scenario.network)))
