"""Why a value was refused by its model, in our own words."""

import re
from collections.abc import Mapping
from typing import Any

_BY_TYPE = {
    "missing": "it is required",
    "extra_forbidden": "there is no such property",
    "greater_than": "it must be more than {gt}",
    "greater_than_equal": "it must be at least {ge}",
    "less_than": "it must be less than {lt}",
    "less_than_equal": "it must be at most {le}",
    "literal_error": "it must be {expected}",
    "enum": "it must be {expected}",
    "too_short": "it has too few entries: give at least {min_length}",
    "too_long": "it has too many entries: give at most {max_length}",
    "string_too_short": "it must not be empty",
    "string_too_long": "it must have at most {max_length} characters",
    "string_pattern_mismatch": "it must have the form {pattern}",
    "value_error": "{error}",
    "assertion_error": "{error}",
    "json_invalid": "it is not JSON",
    "timezone_aware": "it must have a time zone",
}
_BY_KIND = {
    "int": "a whole number",
    **dict.fromkeys(("float", "decimal", "finite"), "a number"),
    "bool": "true or false",
    **dict.fromkeys(("string", "path"), "text in quotes"),
    **dict.fromkeys(("list", "tuple", "set", "frozen"), "a list in square brackets"),
    **dict.fromkeys(("dict", "model", "mapping"), "a group of named values"),
    **dict.fromkeys(("date", "datetime"), "a date"),
    "time": 'a duration such as "24h"',
    "uuid": "a UUID",
    "url": "a URL",
}


def cause_of(detail: Mapping[str, Any]) -> str:
    """`detail` is one of a pydantic error's `errors()`. The value may be secret, so is left out."""
    if wording := _BY_TYPE.get(detail["type"]):
        context = {name: _spoken(value) for name, value in detail.get("ctx", {}).items()}
        return wording.format_map(context).removesuffix(".")
    kind = _BY_KIND.get(detail["type"].partition("_")[0])
    return f"it must be {kind}" if kind else "it cannot have that value"


def _spoken(value: object) -> str:
    """A bound on a duration comes as Python would write it."""
    return re.sub(r"^datetime.timedelta\((?:days=)?(\d+)\)$", r"\1d", str(value))
