"""Characters that a word processor or a web page leaves in text, and that look like others."""

import unicodedata

from hgats.errors import Fault

_QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u2033"
_NON_BREAKING = "\u00a0\u2007\u202f"


def is_unseen(character: str) -> bool:
    return character != " " and unicodedata.category(character) in ("Zs", "Zl", "Zp", "Cf")


def pasted(character: str, line: int, file: str | None) -> Fault:
    name = unicodedata.name(character, "character").lower()
    if character in _QUOTES:
        name, cure = "smart quote", 'type a straight " in its place'
    elif unicodedata.category(character) == "Zs":
        name = "non-breaking space" if character in _NON_BREAKING else name
        cure = "type a plain space in its place, or delete it"
    elif is_unseen(character):
        cure = "it can't be seen, so type the line again"
    else:
        cure = "type the plain character in its place"
    article = "an" if name[0] in "aeiou" else "a"
    return Fault(f"has {article} {name} (U+{ord(character):04X}); {cure}", line, file=file)
