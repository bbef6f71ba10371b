"""The check-up: what in a scenario looks wrong, whatever file or edit made it so. See docs/check-up.md.

It uses no compiled code, so it answers before the solver is ready.
"""

from solver.checkup.cures import apply_cures
from solver.checkup.inspection import check_up, serious_findings
from solver.model.findings import Cure, Finding, FindingGroup, Severity

__all__ = ["Cure", "Finding", "FindingGroup", "Severity", "apply_cures", "check_up", "serious_findings"]
