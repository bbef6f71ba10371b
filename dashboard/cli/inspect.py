"""The `inspect` command: the check-up of a scenario."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from dashboard.cli.arguments import ScenarioFile, check_output, read_snapped
from dashboard.terminal import say
from solver import InputError
from solver.model.findings import Finding, FindingGroup, Severity


def inspect(
    scenario: ScenarioFile,
    every: Annotated[bool, typer.Option("--all", help="List every finding, not only the worst of each kind.")] = False,
    cure: Annotated[
        list[str] | None, typer.Option(metavar="KIND", help="Make the cures of this kind. May be repeated.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Where the cured scenario goes.")] = None,
) -> None:
    """Name what looks wrong in a scenario, worst first, with its place and its cure."""
    from solver.checkup import apply_cures, check_up

    if bool(cure) != bool(output):
        raise InputError("--cure and -o go together. Name a kind of finding, and a file for the cured scenario.")
    snapped = read_snapped(scenario)
    groups = check_up(snapped)
    if cure and output:
        check_output(output, scenario, snapped.scenario.network.file)
        cures = [one for group in _chosen(groups, cure) for one in group.cures]
        cured = apply_cures(snapped.scenario, cures)
        groups = check_up(cured)
        cured.write(output)
        say(f"Cured {len(cures):,}, and wrote {output}. Its check-up:")
    say("\n".join(_report(groups, every=every)))


def _chosen(groups: Sequence[FindingGroup], kinds: Sequence[str]) -> list[FindingGroup]:
    curable = list(dict.fromkeys(group.kind for group in groups if group.cures))
    for kind in kinds:
        if kind not in curable:
            advice = f"Choose among: {', '.join(curable)}." if curable else "Nothing here has one."
            raise InputError(f"--cure {kind!r}: no finding of this kind has a cure. {advice}")
    return [group for group in groups if group.kind in kinds]


def _report(groups: Sequence[FindingGroup], *, every: bool) -> Iterator[str]:
    if not groups:
        yield "Nothing looks wrong."
    for group in groups:
        worst = group.findings[0]
        yield f"{'Serious' if group.severity == Severity.SERIOUS else 'Warning'}: {group.line}"
        listed = group.findings if every else [worst]
        yield from (f"  {line}" for finding in listed if (line := _whereabouts(finding)))
        if group.cure_label:
            yield f"  {group.cure_label}: --cure {group.kind} -o FILE"


def _whereabouts(finding: Finding) -> str:
    if finding.place is None:
        return finding.label
    lon, lat = finding.place
    return f"{finding.label or 'For example'} at lat {lat:.5f}, lon {lon:.5f}"
