"""Changing `connector.toml`, with its comments and all else left as they are."""

import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from connector.keys import write_private
from connector.settings.loading import FILE_NAME, parse_settings
from connector.settings.sections import Settings
from mapping.files import decode_text

Changes = Mapping[tuple[str, ...], object]
"""By each setting's place, such as `("review", "hold")`."""


def edited(home: Path, changes: Changes) -> str:
    path = home / FILE_NAME
    text = re.sub(r"\r\n?", "\n", decode_text(path.read_bytes(), str(path))[0])
    parse_settings(text, str(path))  # It may have been spoilt since the home was opened.
    document = tomlkit.parse(text)
    for (*sections, name), value in changes.items():
        table: Any = document
        for section in sections:
            if section not in table:
                inline = isinstance(table, InlineTable)
                table[section] = tomlkit.inline_table() if inline else tomlkit.table()
            table = table[section]
        table[name] = tomlkit.value(f"{value:f}") if isinstance(value, Decimal) else value
    return document.as_string()


def save_settings(home: Path, text: str) -> Settings:
    """Text that is not valid is not saved."""
    settings, draft = parse_settings(text, FILE_NAME), home / f".{FILE_NAME}.new"
    write_private(draft, text.encode())
    draft.replace(home / FILE_NAME)
    return settings
