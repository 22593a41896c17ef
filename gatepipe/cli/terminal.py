"""Printing text that may quote the user's data."""

import re
import sys

ERROR_PREFIX = "gatepipe: error: "
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Spell out the characters that a terminal would take as commands."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def show_error(message: str) -> None:
    print(ERROR_PREFIX + printable(re.sub(r"\n(?! )", "\n  ", message)), file=sys.stderr)
