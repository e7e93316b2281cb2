"""What a program can depend on, as plain data: names, signatures, commands, settings and routes."""

import dataclasses
import inspect
import pkgutil
from enum import Enum
from importlib import import_module
from types import FunctionType, MethodType
from typing import get_args

import typer
from pydantic import BaseModel

from connector.cli.app import app
from connector.cli.usage import choices_of
from connector.conformance.checks import CHECKS
from connector.conformance.faults import FAULTS
from connector.settings.sections import Settings
from tools.command_reference import commands

_ROUTINE = FunctionType | MethodType
_IN_THE_MANUAL = (
    "connector.errors:ConnectorError",
    "connector.errors:PartnerError",
    "connector.errors:UsageError",
    "connector.home:Home",
    "mapping.footprint:FIELDS",
    "mapping.jsontext:dumps",
    "mapping.jsontext:loads",
    "mapping.pact.v2:ProductFootprint",
    "mapping.pact.v3:ProductFootprint",
)
_RETURNED = (
    "connector.store.requests:Request",
    "connector.sync.events.delivery:Delivery",
    "connector.sync.job:SyncResult",
    "mapping.changes:HeadlineChange",
    "mapping.footprint:Field",
    "mapping.reading:Reading",
    "mapping.record:Record",
    "mapping.writing:Written",
)
"""Public functions give these. Programs use their members, and never import them by name."""


def public_names():
    names = set(_IN_THE_MANUAL)
    for root in map(import_module, ("connector", "mapping")):
        found = pkgutil.walk_packages(root.__path__, f"{root.__name__}.")
        for package in (root, *(import_module(each.name) for each in found if each.ispkg)):
            names |= {f"{package.__name__}:{name}" for name in getattr(package, "__all__", ())}
    return sorted(names)


def find(name):
    module, _, attribute = name.partition(":")
    return getattr(__import__(module, fromlist=[attribute]), attribute)


def describe(thing):
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing)} if callable(thing) else {}
    described = {"members": _members(thing), "bases": [b.__name__ for b in thing.__mro__[1:]]}
    if not issubclass(thing, Enum | BaseModel) and inspect.isfunction(thing.__init__):
        described["parameters"] = _parameters(thing)
    return described


def returned_members():
    return {name.partition(":")[2]: sorted(_members(find(name))) for name in _RETURNED}


def _members(cls):
    names = set()
    for base in cls.__mro__:
        if base.__module__.startswith(("connector", "mapping")):
            names |= {*vars(base), *inspect.get_annotations(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return {
        name: _parameters(member)
        if isinstance(member := getattr(cls, name, None), _ROUTINE)
        else None
        for name in sorted(names)
        if not name.startswith("_") or name in ("__enter__", "__iter__")
    }


def _parameters(function):
    """Each as `name kind` or `name kind =default`. Only a plain default is spelled out."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        plain = default is None or isinstance(default, str | int | float | tuple)
        value = "" if default is parameter.empty else f" ={repr(default) if plain else '...'}"
        described.append(f"{parameter.name} {parameter.kind.name}{value}")
    return described


def command_line():
    root = typer.main.get_command(app)
    return {name: _options(command) for name, command in [("", root), *commands(root)]}


def _options(command):
    described, position = {}, 0
    for parameter in command.params:
        names = [*parameter.opts, *parameter.secondary_opts]
        if parameter.param_type_name == "argument":
            names = [f"argument {(position := position + 1)}"]
        for name in names:
            described[name] = {
                "required": parameter.required,
                "flag": getattr(parameter, "is_flag", False),
                "many": bool(parameter.multiple or parameter.nargs == -1),
                "choices": choices_of(parameter.type_descriptor.annotation),
                "default": None if parameter.default is None else str(parameter.default),
            }
    return described


def settings(model=Settings, path=""):
    described = {}
    for name, field in model.model_fields.items():
        name = path + (field.alias or name)
        inner = list(_models(field.annotation))
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        described[name] = {
            "required": field.is_required(),
            "choices": choices_of(field.annotation),
            "default": None if inner or default is None else str(default),
        }
        for each in inner:
            described |= settings(each, f"{name}.")
    return described


def _models(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from _models(part)


def conformance_names():
    """What `check --only` and `sandbox --fault` take."""
    return sorted([*(check.id(v) for check in CHECKS for v in check.clauses), *FAULTS])
