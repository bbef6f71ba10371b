"""The Python names that programs may import: those of `solver`, and every one that the manual has shown."""

from importlib import import_module

# None stands for the module's `__all__`.
PUBLIC = {
    "solver": None,
    "solver.intake": None,
    "solver.roads.load": ["load_network"],
    "solver.roads.snap": ["snap"],
    "solver.roads.compact": ["save_roads"],
    "solver.roads.flatten": ["inline"],
    "solver.analysis.batch": ["Effort"],
    "solver.analysis.simulation": ["simulate"],
    "solver.analysis.vary": ["Axis"],
    "solver.analysis.sweep": ["sweep"],
    "solver.analysis.depots": ["Disasters", "rank_depots", "try_depots"],
    "solver.analysis.key_sites": ["delay_harms", "opening_gains"],
    "solver.analysis.weak_roads": ["weak_roads"],
    "solver.analysis.fairness": ["fairer_plans", "leave_nobody_last", "patiences", "unfairness", "waits"],
}


def public_names(module_name):
    """Each public name of a module, with the class or function that it stands for."""
    module = import_module(module_name)
    return {name: getattr(module, name) for name in PUBLIC[module_name] or module.__all__}
