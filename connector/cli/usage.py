"""`--help` and refused arguments, without Python's types or pydantic's wording."""

from inspect import cleandoc
from typing import Any, get_args, get_origin

import typer
from typer.core import TyperCommand, TyperGroup

from connector.causes import cause_of


def choices_of(annotation: Any) -> list[str]:
    if isinstance(annotation, str):
        return [annotation]
    parts = () if get_origin(annotation) is dict else get_args(annotation)
    return [choice for each in parts for choice in choices_of(each)]


def described(parameter: Any) -> tuple[str, str]:
    """How it is typed, and what it means. The manual's list of commands has the same."""
    is_option = parameter.param_type_name == "option"
    typed = " / ".join([*parameter.opts, *parameter.secondary_opts])
    if not is_option:
        typed = parameter.metavar or parameter.name.upper()
    elif not parameter.is_flag:
        choices = "|".join(choices_of(parameter.type_descriptor.annotation))
        typed += f" {parameter.metavar or choices or parameter.opts[0].split('-')[-1].upper()}"
    notes = [parameter.help or ""]
    if parameter.required and is_option:
        notes.append("Required.")
    elif parameter.default not in (None, False, "", (), []):
        notes.append(f"Default: `{parameter.default}`.")
    return typed, " ".join(notes).strip()


def _write_help(command: Any, context: Any, formatter: Any) -> None:
    command.format_usage(context, formatter)
    formatter.write_paragraph()
    formatter.write_text(cleandoc(command.help or ""))
    sections: dict[str, list[tuple[str, str]]] = {}
    for parameter in sorted(command.get_params(context), key=lambda it: it.param_type_name):
        title = f"{parameter.param_type_name.title()}s"
        sections.setdefault(title, []).append(described(parameter))
    for name, each in getattr(command, "commands", {}).items():
        panel = each.rich_help_panel if isinstance(each.rich_help_panel, str) else "Commands"
        sections.setdefault(panel, []).append((name, " ".join((each.help or "").split())))
    for title, rows in sections.items():
        with formatter.section(title):
            formatter.write_dl(rows)
    if command.epilog:
        formatter.write_paragraph()
        formatter.write_text(command.epilog)


class _Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write_help(self, ctx, formatter)


class _Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write_help(self, ctx, formatter)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (it for it in self.params if it.param_type_name == "argument")
        named = ((described(it)[0], it.required) for it in arguments)
        return ["[OPTIONS]", *(n if needed or "[" in n else f"[{n}]" for n, needed in named)]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter as error:
            if details := getattr(error.__cause__, "errors", None):
                error.message = f"{cause_of(details()[0]).rstrip('.')}."
            raise


def speak_plainly(app: typer.Typer) -> None:
    """Call it once every command has been added."""
    app.info.cls = _Group
    for command in app.registered_commands:
        command.cls = _Command
    for group in app.registered_groups:
        if group.typer_instance:
            speak_plainly(group.typer_instance)
