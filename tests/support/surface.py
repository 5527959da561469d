"""The public surface: Python's names, the command line and the service's routes.

Each name has a set of traits that users may rely on. The stored listing has those of the latest release, so a new
name needs no entry until the next. To list today's, run `python -m support.surface` in the folder tests.
"""

import argparse
import dataclasses
import dis
import enum
import importlib
import inspect
import pkgutil
import re
import typing
from pathlib import Path
from unittest.mock import MagicMock

import scfsolver as scf
from scfsolver._cli import _parser
from scfsolver.service._app import create_app
from support import manual

LISTING = Path(__file__).parents[1] / "stored/surface.txt"
REQUIRED = "required"  # the one trait that may be lost, and not gained

_SPECIAL = {"__bool__", "__enter__", "__exit__", "__getitem__", "__len__"}


def exports():
    """Return what the public modules export, by its full name."""
    inner = [module.name for module in pkgutil.iter_modules(scf.__path__, "scfsolver.") if "._" not in module.name]
    modules = [scf, *map(importlib.import_module, inner)]
    return {f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__}


def _unnamed_classes():
    """These are not exported, and are reached through the fields of classes that are."""
    comparison = typing.get_type_hints(scf.crew.Comparison)
    return {
        "scfsolver.Result.history[]": typing.get_type_hints(scf.Result)["history"],
        "scfsolver.crew.Comparison.total[]": typing.get_args(comparison["total"])[0],
        "scfsolver.crew.Comparison.changes[]": typing.get_args(comparison["changes"])[0],
    }


def _arguments(name, function):
    given = [argument for argument in inspect.signature(function).parameters.values() if argument.name != "self"]
    for position, argument in enumerate(given):
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            yield f"{name}({'*' if argument.kind is argument.VAR_POSITIONAL else '**'})", {"any"}
            continue
        if argument.name.startswith("_"):
            continue
        traits = {REQUIRED if argument.default is argument.empty else f"default {argument.default!r}"}
        if argument.kind is not argument.KEYWORD_ONLY:
            traits.add(f"position {position}")
        if argument.kind is not argument.POSITIONAL_ONLY:
            traits.add("by name")
        yield f"{name}({argument.name})", traits


def _members(name, cls):
    if issubclass(cls, enum.Enum):
        yield from ((f"{name}.{member.name}", {f"equals {member.value!r}"}) for member in cls)
        return
    members = dict.fromkeys(field.name for field in dataclasses.fields(cls)) if dataclasses.is_dataclass(cls) else {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("scfsolver"):
            members |= dict.fromkeys(inspect.get_annotations(base)) | dict(vars(base))
            if inspect.isfunction(start := vars(base).get("__init__")):
                members |= {step.argval: None for step in dis.get_instructions(start) if step.opname == "STORE_ATTR"}
    asked_of_users = {REQUIRED} if typing.Protocol in cls.__bases__ else set()
    for member, value in members.items():
        if member in _SPECIAL:
            yield f"{name}.{member}", {"method"}
        elif not member.startswith("_"):
            yield f"{name}.{member}", {"method" if inspect.isfunction(value) else "attribute"} | asked_of_users
            if inspect.isfunction(value):
                yield from _arguments(f"{name}.{member}", value)


def _is_made_in_the_manual(name, text):
    """Users are given most classes and never make them, so their constructors are free to change."""
    full, short = name.replace("scfsolver", "scf"), name.rpartition(".")[2]
    return re.search(rf"({re.escape(full)}|`{short})\(", text) is not None


def _python():
    exported, text = exports(), "\n".join(map(manual.text_of, manual.PAGES))
    for name, value in exported.items():
        if inspect.isclass(value):
            bases = [base for base in value.__mro__[1:-1] if base.__module__ == "builtins" or base in exported.values()]
            yield name, {"class", *(f"is {base.__name__}" for base in bases)}
            yield from _members(name, value)
            if _is_made_in_the_manual(name, text):
                yield from _arguments(name, value.__init__)
        elif inspect.isfunction(value):
            yield name, {"function"}
            yield from _arguments(name, value)
        else:
            yield name, {type(value).__name__}
    for name, cls in _unnamed_classes().items():
        yield from _members(name, cls)


def _command_line(name, parser):
    yield name, {"command"}
    positional = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, inner in action.choices.items():
                yield from _command_line(f"{name} {command}", inner)
        elif not isinstance(action, argparse._HelpAction):
            traits = {f"values {1 if action.nargs is None else action.nargs}"}
            traits |= {f"takes {choice}" for choice in action.choices or ()}
            if isinstance(action, argparse._AppendAction):
                traits.add("repeats")
            if action.required:
                traits.add(REQUIRED)
            elif action.default != argparse.SUPPRESS:
                traits.add(f"default {action.default}")
            for flag in action.option_strings or [f"<{positional.index(action) + 1}>"]:
                yield f"{name} {flag}", traits


def _fields(name, schema, *, is_input):
    for field, details in schema.get("properties", {}).items():
        options = [choice for form in details.get("anyOf", [details]) for choice in form.get("enum", ())]
        needed = [REQUIRED] if is_input and field in schema.get("required", ()) else []
        yield f"{name}.{field}", {"field", *(f"may be {choice}" for choice in options), *needed}


def _service():
    described = create_app(*[MagicMock()] * 4).openapi()
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            name = f"{method.upper()} {path}"
            yield name, {f"answers {status}" for status in route["responses"]}
            for parameter in route.get("parameters", ()):
                yield f"{name}({parameter['name']})", {f"in {parameter['in']}", *[REQUIRED] * parameter["required"]}
            for body in route.get("requestBody", {}).get("content", {}).values():
                yield from _fields(name, body["schema"], is_input=True)
    for name, schema in described["components"]["schemas"].items():
        if "properties" in schema:
            yield f"JSON {name}", {"object"}
            yield from _fields(f"JSON {name}", schema, is_input=name == "Options")


def present():
    return dict([*_python(), *_command_line("$ scfsolver", _parser()), *_service()])


def stored_release():
    return LISTING.read_text().partition("\n")[0].removeprefix("release ")


def stored():
    entries = (line.split(": ", 1) for line in LISTING.read_text().splitlines()[1:])
    return {name: set(traits.split("; ")) for name, traits in entries}


def _owner(name):
    return name[: max(map(name.rfind, "(. "))]


def breaches(old, new):
    """Say how a program that was written for `old` could fail with `new`."""
    found = [f"{name} is gone" for name in old if name not in new]
    for name, traits in new.items():
        if lost := old.get(name, set()) - traits - {REQUIRED}:
            found.append(f"{name} has lost: {'; '.join(sorted(lost))}. It now has: {'; '.join(sorted(traits))}")
        if REQUIRED in traits - old.get(name, set()) and _owner(name) in old:
            found.append(f"{name} has become required")
    return found


if __name__ == "__main__":
    for breach in breaches(stored(), surface := present()):
        print(f"CHANGELOG.md needs an upgrade step: {breach}")
    lines = [f"{name}: {'; '.join(sorted(surface[name]))}\n" for name in sorted(surface)]
    LISTING.write_text(f"release {scf.__version__}\n{''.join(lines)}")
