"""Corrects the record: goes back to before an entry, and lives through the rest again."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from solver.errors import naming
from solver.live.advancing import advance_by
from solver.live.orders import Orders, standing_orders
from solver.model.members import Located
from solver.model.past import LogEntry, RepairOrder
from solver.model.scenario import Scenario
from solver.roads.flatten import flatten

_MEMBERS = ("depots", "crews", "sites", "demands")


class AdvanceStep(NamedTuple):
    """The scenario just before and just after one entry."""

    before: Scenario
    after: Scenario

    @property
    def entry(self) -> LogEntry:
        """The log entry that this step added."""
        assert self.after.past is not None
        return self.after.past.record[-1]


class AmendedRecord(NamedTuple):
    """What a correction comes to: the steps as they now read, and the scenario after the last."""

    steps: list[AdvanceStep]
    scenario: Scenario
    orders: Orders  # to replan from


def amend(steps: Sequence[AdvanceStep], latest: Scenario, orders: Orders, corrected: LogEntry | None) -> AmendedRecord:
    """Replaces the first of the steps' entries, or strikes it out. The crews keep the orders that they had.

    Edits made between the entries, and since the last, are made again. `orders` are those now in force.
    """
    state = steps[0].before
    unspent = steps[0].entry.orders
    redone = []
    for step, following in zip(steps, [*(step.before for step in steps[1:]), latest], strict=True):
        entry = corrected if step is steps[0] else step.entry
        unspent = _revived(unspent, step.before, step.entry.orders)
        if entry is not None:
            with naming("The corrected entry" if step is steps[0] else f"The later entry of {entry.at:g} h"):
                redone.append(AdvanceStep(state, advance_by(flatten(state), entry.replace(orders=unspent))))
            state = redone[-1].after
            unspent = tuple(standing_orders(state))
        with naming("An edit made since"):
            state = _edited_alike(state, step.after, following)
    return AmendedRecord(redone, state, _revived(unspent, latest, orders))


def _revived(unspent: Orders, then: Scenario, orders: Orders) -> tuple[RepairOrder, ...]:
    """Orders given at a time, after those for sites that were wrongly thought to need none by then."""
    settled = {site.id for site in then.sites if site.open_at is not None} - {order.site for order in orders}
    return (*(order for order in unspent if order.site in settled), *orders)


def _edited_alike(state: Scenario, before: Scenario, after: Scenario) -> Scenario:
    fields = {name: value for name, value in after if name != "past" and value != getattr(before, name)}
    for kind in fields.keys() & _MEMBERS:
        old: dict[str, Located] = {member.id: member for member in getattr(before, kind)}
        new: dict[str, Located] = {member.id: member for member in getattr(after, kind)}
        kept = {
            member.id: member.replace(**_differences(old[member.id], new[member.id])) if member.id in old else member
            for member in getattr(state, kind)
            if member.id in new or member.id not in old
        }
        fields[kind] = list((kept | {name: member for name, member in new.items() if name not in old}).values())
    return state.replace(**fields)


def _differences(old: Located, new: Located) -> dict[str, Any]:
    changed = {name: value for name, value in new if value != getattr(old, name)}
    position = {name: getattr(new, name) for name in ("node", "lon", "lat")}
    return changed | position if changed.keys() & position.keys() else changed
