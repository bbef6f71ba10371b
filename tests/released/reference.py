"""Writes docs/reference.md from the docstrings of the public names. `make reference` runs it."""

import inspect
from pathlib import Path

from tests.released.public import PUBLIC, public_names

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
_INTRODUCTION = """# Python reference

These names are public: later releases keep them, their arguments and the attributes of what they return. Anything
else in `solver` and `dashboard` may change. [scenario.md](scenario.md) explains the fields of scenarios and plans.

`make reference` writes this page from the docstrings.
"""


def reference():
    parts = [_INTRODUCTION]
    for module in PUBLIC:
        parts.append(f"## {module}\n")
        for name, thing in public_names(module).items():
            parts.append(f"### {name}\n")
            parts += _function(name, thing) if inspect.isfunction(thing) else _class(name, thing)
    return "\n".join(parts)


def _function(name, function):
    return [f"`{_call(name, function)}`\n", f"{_docstring(function)}\n"]


def _class(name, kind):
    parts = [f"{_docstring(kind)}\n"]
    if issubclass(kind, Exception):
        parts.append(f"A kind of `{kind.__base__.__name__}`.\n")
    fields = [field for field in getattr(kind, "model_fields", inspect.get_annotations(kind)) if field[0] != "_"]
    if fields:
        parts.append(f"Fields: {', '.join(f'`{field}`' for field in fields)}.\n")
    for method in ("read", "write", "parse"):
        if hasattr(kind, method):
            function = getattr(kind, method)
            summary = (inspect.getdoc(function) or "").split("\n\n")[0].replace("\n", " ")
            parts.append(f"- `{_call(f'{name}.{method}', function)}` {summary}".rstrip() + "\n")
    return parts


def _call(name, function):
    given = inspect.signature(function).parameters.values()
    bare = [one.replace(annotation=one.empty) for one in given if one.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _docstring(thing):
    """Its own, and never one that it inherits."""
    return inspect.cleandoc(thing.__doc__ or "")


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
