"""Messages are written for the command line. Here they point to the console's own controls."""

import re

from connector.phrases import in_full
from mapping.findings import without_advice

_OPTIONS = 'under "Reading options"'
_REWORDED = {
    r"Pass --(decimal|date)-(mark|order) .*?\[mapping\]": rf"Choose the \1 \2 {_OPTIONS}",
    r"--(decimal|date)-(mark|order) (\w+) was": r"The \1 \2 \3 was",
    r"with --encoding": _OPTIONS,
    r"pass --any-company.*\[sync\]": f"tick the box {_OPTIONS}",
    r"store it with `receive [^`]*`": "upload it as that supplier's file",
    r"say what (it means|they mean) under \[mapping.columns\]": "match the columns in an upload",
    r"Or pass --factors": "Or upload your factors too",
    r"is taken from \[mapping.defaults\]": "is taken from our settings",
}
_HAS_A_PAGE = r"`(inbox|list|partner|parts|push|restored|review|share|show|status`|sync|unshare)"


def for_console(message: object) -> str:
    """A command or a setting is still named where no page can do its job."""
    text = str(message or "")
    for old, new in _REWORDED.items():
        text = re.sub(old, new, text)
    lines = (without_advice(line, _HAS_A_PAGE) for line in text.split("\n"))
    return in_full("\n".join(lines))
