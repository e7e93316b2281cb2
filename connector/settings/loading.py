"""Reading `connector.toml`, and saying what is wrong with it."""

import difflib
import logging
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import get_args

import pydantic_settings
from pydantic import (
    ValidationError,
)
from pydantic_core import ErrorDetails

from connector.causes import cause_of
from connector.errors import SettingsError
from connector.settings.sections import WINDOWS_PATH, Settings
from mapping.defaults import default_faults
from mapping.errors import InputError
from mapping.files import decode_text
from mapping.settings import MappingSettings

FILE_NAME = "connector.toml"
_LOOK_ALIKES = re.compile("[\u00a0\u200b\u2018\u2019\u201c-\u201e\u202f]")

log = logging.getLogger(__name__)


def parse_settings(text: str, source: str) -> Settings:
    try:
        values = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{source}: {error}.{_hint(str(error), text)}") from None
    for name in values:
        if name.startswith("_"):  # pydantic-settings would take it as an option of its own.
            raise SettingsError(f"{source}, {name}: there is no such setting.")
    try:
        settings = Settings(**values)
    except ValidationError as error:
        lines = [f"{source}, {_explained(detail)}" for detail in error.errors()]
        raise SettingsError("\n".join(lines)) from None
    except pydantic_settings.SettingsError as error:
        raise SettingsError(f"A PACT_CONNECTOR_ variable cannot be read: {error}.") from None
    if faults := default_faults(settings.mapping):
        raise SettingsError("\n".join(f"{source}, {fault}" for fault in faults))
    return settings


def load_settings(home: Path) -> Settings:
    path = home / FILE_NAME
    if not path.is_file():
        raise SettingsError(
            f"{path} does not exist. Run `pact-connector init --name NAME --id ID`, "
            "or name the folder with --home."
        )
    try:
        text, doubts = decode_text(path.read_bytes(), str(path))
    except InputError as error:
        raise SettingsError(str(error)) from None
    if doubts:
        log.warning("%s is not UTF-8, so it was read as Windows-1252. Save it as UTF-8.", path)
    return parse_settings(text.replace("\r\n", "\n").replace("\r", "\n"), str(path))


def mapping_settings(home: Path) -> MappingSettings:
    """The home's, if there is a home."""
    return load_settings(home).mapping if (home / FILE_NAME).exists() else MappingSettings()


@contextmanager
def without_overrides() -> Iterator[None]:
    """A variable that names the user's real database must not pull a throwaway home into it."""
    names = [name for name in os.environ if name.upper().startswith("PACT_CONNECTOR_")]
    saved = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(saved)


def _hint(fault: str, text: str) -> str:
    """The cause of a syntax error, where the line looks right in an editor."""
    if "escape" in fault.lower() or "hex value" in fault:
        return f" {WINDOWS_PATH}."
    place = re.search(r"at line (\d+)", fault)
    if place and (found := _LOOK_ALIKES.search(text.split("\n")[int(place[1]) - 1])):
        name = unicodedata.name(found[0]).lower()
        return f" The line has a {name}. Type its spaces and quotes again in a text editor."
    return ""


def _explained(detail: ErrorDetails) -> str:
    section, *rest = map(str, detail["loc"] or ("",))
    place = f"[{section}] {'.'.join(rest)}".strip()
    if detail["type"] != "extra_forbidden":
        return f"{place}: {cause_of(detail)}."
    model = Settings.model_fields[section].annotation if rest else Settings
    model = next(iter(get_args(model)), model)  # An optional section.
    known = list(getattr(model, "model_fields", ()))
    near = difflib.get_close_matches((rest or [section])[-1], known, n=1)
    return f"{place}: there is no such setting." + (f" Did you mean {near[0]}?" if near else "")
