"""What Kim's integer program (2018, section 2.2) adds to the shared model. Numbers are its formulas."""

from solver.methods.exact.master import MasterProblem
from solver.model.members import ROUNDING


def add_golden_times(master: MasterProblem) -> None:
    """(23) to (25): a demand that opens after its golden time pays a penalty, and another rate from then on.

    The master charges the first rate throughout, so the time past the golden one is charged the difference.
    """
    program = master.program
    for index, (demand, opens) in enumerate(zip(master.data.problem.demands, master.opens, strict=True)):
        golden = master.time(demand["golden"])
        if golden >= master.horizon:
            continue
        is_missed = program.binary(f"missed_d{index}")
        overdue = program.number(f"overdue_d{index}", 0, master.horizon - golden)
        program.add(overdue <= (master.horizon - golden) * is_missed)
        program.add(opens - overdue <= golden + master.time(ROUNDING))
        program.add(opens - overdue >= golden * is_missed)
        rise = float(demand["weight_after"] - demand["weight"])
        master.charge(rise * master.units.hours * overdue + float(demand["penalty"]) * is_missed)
