"""Names that a reader would take for each other."""

import re
import unicodedata

_SHAPES = str.maketrans("01iı|авекмнорстухіјѕαβεικνορτυχ", "ollllabekmhopctyxljsabelkvoptux")
"""Digits, and Cyrillic and Greek letters, as the Latin letters that they look like."""
_PASSED_OVER = frozenset(
    [
        "the",
        "and",
        "co",
        "company",
        "corp",
        "corporation",
        "inc",
        "incorporated",
        "llc",
        "llp",
        "lp",
        "ltd",
        "limited",
        "plc",
    ]
)


def words_of(name: str) -> list[str]:
    """In lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name).casefold().replace(".", "")
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def skeleton(name: str) -> str:
    """The same for Acme Trading, LLC and ACME TRADlNG."""
    words = words_of(name)
    telling = [word for word in words if word not in _PASSED_OVER] or words
    return "".join(telling).translate(_SHAPES).replace("rn", "m").replace("vv", "w") or name


def is_same_name(one: str, other: str) -> bool:
    """Of a person: in any order, and with or without a middle name."""
    fewer, more = sorted(({*words_of(one)}, {*words_of(other)}), key=len)
    return fewer == more or (len(fewer) > 1 and fewer < more)
