"""Reads TOML with its decimals exact, in bounded time and memory."""

import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from hgats.errors import MAX_FINDINGS, BadInput, Fault
from hgats.program.pasted import pasted

MAX_KEY_PARTS = 16
MAX_TABLES = 200_000
MAX_VALUES = 750_000

STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?|'''
    r"""'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)
_FLAG = re.compile(
    rf"{STRING_OR_COMMENT.pattern}|=[ \t]*+(?P<flag>true|false)\b", re.DOTALL | re.IGNORECASE
)
_ODD_FLAG = re.compile(r"=[ \t]*+(?!true|false)(?i:true|false)")
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_DEEP_KEY = re.compile(rf"\.(?:[\w \t-]*+\.){{{MAX_KEY_PARTS - 1}}}")
_LONG_WORD = re.compile(r"\b\w{1000}")
# A dot opens a table unless it is a number's.
_TABLE = re.compile(r"\[\[?|\{|\.(?=[\w \t-]*+[.=]|[\w \t-]*+\]\]?[ \t\r]*+$)", re.MULTILINE)


def parse_toml(text: str, file: str | None = None) -> dict[str, Any]:
    _check_size(text, file)
    if _ODD_FLAG.search(text):  # As a spreadsheet writes TRUE
        text = _FLAG.sub(lambda found: found[0].lower() if found["flag"] else found[0], text)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except ArithmeticError:
        raise BadInput([Fault("not valid TOML: a number is out of range", file=file)]) from None
    except (ValueError, RecursionError) as error:
        faults = list(islice(_pasted_in(text, file), MAX_FINDINGS))
        raise BadInput(faults or [Fault(f"not valid TOML: {error}", file=file)]) from None


def _pasted_in(text: str, file: str | None) -> Iterator[Fault]:
    """Outside of comments and of strings that are closed, TOML is ASCII."""

    def blanked(found: re.Match[str]) -> str:
        token = found[0]
        return "\n" * token.count("\n") if token[0] in ("#", token[-1]) else token

    for number, line in enumerate(STRING_OR_COMMENT.sub(blanked, text).split("\n"), 1):
        if odd := next((each for each in _NOT_ASCII.findall(line) if not each.isalnum()), None):
            yield pasted(odd, number, file)


def _check_size(text: str, file: str | None) -> None:
    """`tomllib` takes a kilobyte for each table, and for a dotted key the square of its parts."""
    bare = STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    for pattern, cause in (
        (_DEEP_KEY, f"a key has more parts than the limit of {MAX_KEY_PARTS}"),
        (_LONG_WORD, "a key or a number is too long"),
    ):
        if found := pattern.search(bare):
            raise BadInput([Fault(cause, bare.count("\n", 0, found.start()) + 1, file=file)])
    if next(islice(_TABLE.finditer(bare), MAX_TABLES, None), None):
        cause = f"has more tables and lists than the limit of {MAX_TABLES:,}"
        raise BadInput([Fault(cause, file=file)])
    if bare.count("=") + bare.count(",") > MAX_VALUES:
        raise BadInput([Fault(f"has more values than the limit of {MAX_VALUES:,}", file=file)])
