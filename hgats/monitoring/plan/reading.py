"""What is looked for in a plan's text, before its values are read."""

import re
from collections.abc import Iterator

from hgats.errors import Fault
from hgats.program.pasted import is_unseen, pasted
from hgats.program.toml_files import STRING_OR_COMMENT

BLANK = "<fill in>"
"""Stands where a draft asks for a value."""

_UNFILLED = re.compile(rf'[ \t]*+(\w++)[ \t]*+=[ \t]*+"{BLANK}"[ \t]*+(?:#(.*))?')
_FREE_TEXT = re.compile(r"(?:company|address)[ \t]*=[ \t]*$", re.IGNORECASE)


def slips_in(text: str, file: str) -> Iterator[Fault]:
    """Blanks that are not filled in, and unseen characters in an ID or a word."""
    for number, line in enumerate(text.split("\n") if BLANK in text else (), 1):
        if found := _UNFILLED.match(line):
            yield Fault(
                f"is still blank. {(found[2] or '').strip()}".strip(), number, found[1], file
            )
    number, counted = 1, 0
    for token in () if text.isascii() else STRING_OR_COMMENT.finditer(text):
        start = token.start()
        if token[0][0] == "#" or _FREE_TEXT.search(text, max(start - 40, 0), start):
            continue
        if character := next(filter(is_unseen, token[0]), None):
            number, counted = number + text.count("\n", counted, start), start
            yield pasted(character, number, file)
