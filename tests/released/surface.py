"""Lists what programs may rely on. `python -m tests.released.surface` prints it."""

import inspect
import typing

import typer

import solver
from dashboard.cli import app
from solver.methods.catalogue import CATALOGUE
from tests.released.public import PUBLIC, public_names

HAS = " has "  # marks an attribute of a result or of an imported class. More may be added unpinned.
# Of these, the manual offers only a part.
_OFFERED = {
    "load_network": {"shape", "tags", "places", "bounds", "credit", "line_along", "names_along"},
    "flatten": {"scenario", "graph"},
    "Source": {"name", "content", "read"},
}


def surface():
    return [*_python(), *_imports(), *_commands()]


def _python():
    for name in solver.__all__:
        thing = getattr(solver, name)
        if inspect.isfunction(thing):
            yield from _parameters(name, thing)
            continue
        yield f"{name}({thing.__base__.__name__})" if issubclass(thing, Exception) else name
        for field, info in getattr(thing, "model_fields", {}).items():
            default = "" if info.is_required() else f" = {_plain(info.get_default(call_default_factory=True))}"
            yield f"{name}.{field}{default}"
        yield from (f"{name}.{field}" for field in getattr(thing, "__dataclass_fields__", ()))
        for method in ("read", "write", "replace", "to_dict", "from_dict"):
            if hasattr(thing, method):
                yield from _parameters(f"{name}.{method}", getattr(thing, method))
    yield from ["Plan.gap"] * isinstance(solver.Plan.gap, property)


def _imports():
    """The other modules that the manual imports from, and the attributes of what each function returns."""
    for module in PUBLIC:
        for name, thing in public_names(module).items():
            full = f"{module}.{name}"
            if inspect.isfunction(thing):
                yield from _parameters(full, thing) if module != "solver" else ()
                found = {one for result in _results(thing) for one in _attributes(result)}
                full += "()"
            elif module != "solver":
                yield from _imported_class(full, thing)
                found = _attributes(thing)
            else:
                continue
            yield from (f"{full}{HAS}{one}" for one in sorted(found & _OFFERED.get(name, found)))


def _imported_class(name, thing):
    yield f"{name}({thing.__base__.__name__})" if issubclass(thing, Exception) else name
    for method in ("read", "parse"):
        if hasattr(thing, method):
            yield from _parameters(f"{name}.{method}", getattr(thing, method))


def _results(function):
    """The project's classes that a function's return annotation names."""
    waiting = [inspect.signature(function, eval_str=True).return_annotation]
    while waiting:
        hint = waiting.pop()
        waiting += typing.get_args(hint)
        if inspect.isclass(hint) and hint.__module__.startswith("solver."):
            yield hint


def _attributes(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("solver.")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    return {name for name in names if not name.startswith(("_", "model_"))}


def _plain(default):
    return repr(default.to_dict() if hasattr(default, "to_dict") else default)


def _parameters(name, function):
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    yield f"{name}({', '.join(_parameter(one) for one in given if one.kind != one.KEYWORD_ONLY)})"
    yield from (f"{name}(*, {_parameter(one)})" for one in given if one.kind == one.KEYWORD_ONLY)


def _parameter(parameter):
    return str(parameter.replace(annotation=parameter.empty))


def _commands():
    for name, command in sorted(typer.main.get_command(app).commands.items()):
        arguments = [one.name.upper() for one in command.params if one.param_type_name == "argument"]
        yield " ".join(["roadmend", name, *arguments])
        for option in (one for one in command.params if one.param_type_name == "option"):
            yield from (f"roadmend {name} {flag}" for flag in (*option.opts, *option.secondary_opts))
    for name, method in CATALOGUE.items():
        yield f"roadmend solve --method {name}"
        fields = type(method.parameters()).model_fields
        yield from (f"roadmend solve --method {name} --set {field}" for field in fields)


if __name__ == "__main__":
    print("\n".join(surface()))
