"""Phrases that the command line, the console and the notices share.

A message names a command in backticks, without the program: `review list`.
"""

import os
import re
import shlex

COMMANDS = (
    *("audit", "backup", "certificate", "check", "console", "convert", "copy-database"),
    *("dataverse", "demo", "emissions", "export", "fixtures", "import", "inbox", "init", "list"),
    *("partner", "parts", "prune", "pull", "push", "quarantine", "receive", "request"),
    *("restored", "review", "sandbox", "serve", "share", "show", "status", "sync", "template"),
    *("unshare", "validate", "withdraw"),
)
_COMMAND = re.compile(rf"`(?:pact-connector )?((?:{'|'.join(COMMANDS)})(?: [^`]*)?)`")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def quoted(word: object) -> str:
    """As one argument. Only double quotes work in Windows' shells and in POSIX's alike."""
    text = str(word)
    if os.name != "nt" and re.search(r'["$`\\!]', text):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./:\\=+-]+", text) else '"' + text.replace('"', '""') + '"'


def in_full(text: str, program: str = "pact-connector") -> str:
    """With each command as it must be typed."""
    return _COMMAND.sub(lambda found: f"`{program} {found[1]}`", text)
