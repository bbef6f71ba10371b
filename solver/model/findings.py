"""Something in a scenario that looks wrong, as data: its kind, its severity, its place and its cure."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal, NamedTuple

from solver.model.members import Kind

_NAMED = 3  # how many more findings a folded line names


class Severity(IntEnum):
    """A serious finding makes a plan's figures untrustworthy. A warning may be true of the real world."""

    WARNING = 1
    SERIOUS = 2


class MemberChange(NamedTuple):
    """New values for some fields of one depot, crew, site or demand."""

    kind: Kind
    id: str
    fields: Mapping[str, Any]


@dataclass(frozen=True)
class Cure:
    """An edit that removes a finding. `solver.checkup.apply_cures` makes it."""

    label: str  # as a button says it, for one finding or for many
    changes: tuple[MemberChange, ...] = ()
    closure_sites: tuple[Mapping[str, Any], ...] = ()  # the fields of sites to add, but for their ids
    rules: Mapping[str, Any] = field(default_factory=dict)
    unmark: Literal["bridge", "tunnel"] | None = None  # a flag to clear on every inline road


@dataclass(frozen=True)
class Finding:
    """One thing that looks wrong, in one place."""

    kind: str  # such as bypassed_site; docs/check-up.md lists them
    severity: Severity
    text: str  # what looks wrong
    advice: str  # what to do about it
    label: str = ""  # how a list of its kind names it
    place: tuple[float, float] | None = None  # lon and lat
    member: tuple[Kind, str] | None = None
    size: float = 0  # orders the findings of one kind: the people, km or hours at stake
    cure: Cure | None = None


class FindingGroup(NamedTuple):
    """The findings of one kind and severity, worst first."""

    kind: str
    severity: Severity
    findings: tuple[Finding, ...]

    @property
    def summary(self) -> str:
        """The worst finding in full, and the count and first names of the rest."""
        worst, *rest = self.findings
        if not rest:
            return worst.text
        named = ", ".join(finding.label for finding in rest[:_NAMED])
        unnamed = ", …" if len(rest) > _NAMED else "."
        return f"{worst.text} Likewise {len(rest):,} more, {len(self.findings):,} in all: {named}{unnamed}"

    @property
    def line(self) -> str:
        """The summary and the advice."""
        return f"{self.summary} {self.findings[0].advice}"

    @property
    def cure_label(self) -> str | None:
        """What its cures do, as a button says it. None if it has no cure."""
        if not (cures := self.cures):
            return None
        if len(self.findings) == 1:
            return cures[0].label
        return f"{cures[0].label} ({'all ' * (len(cures) == len(self.findings))}{len(cures):,})"

    @property
    def cures(self) -> list[Cure]:
        """Those of the findings that have one."""
        return [finding.cure for finding in self.findings if finding.cure]


def fold(findings: Iterable[Finding]) -> list[FindingGroup]:
    """Groups findings by kind, the serious groups first. Groups of one severity keep their order."""
    groups: dict[tuple[str, Severity], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.kind, finding.severity), []).append(finding)
    folded = [
        FindingGroup(kind, severity, tuple(sorted(alike, key=lambda finding: -finding.size)))
        for (kind, severity), alike in groups.items()
    ]
    return sorted(folded, key=lambda group: -group.severity)
