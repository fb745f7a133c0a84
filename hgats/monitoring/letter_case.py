"""In monitoring's TOML files, a key or a choice in another letter case is the same word."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from hgats.errors import quoted
from hgats.program.toml_files import STRING_OR_COMMENT
from hgats.program.validation import Record

Respell = Callable[[Any], Any]

_HEADER = r"^[ \t]*+\[\[?+(?=[a-z0-9_. \t]*+[A-Z])[\w. \t]++\]"
_HAS_HEADER = re.compile(_HEADER, re.MULTILINE)
_OR_HEADER = re.compile(
    rf"{STRING_OR_COMMENT.pattern}|(?P<header>{_HEADER})", re.DOTALL | re.MULTILINE
)


class GivenTwice(ValueError):
    """A table has one key in two spellings."""


def with_lower_case_headers(text: str) -> str:
    """Done before parsing, so that `[[metered.fuel]]` joins the `[[Metered]]` above it."""
    if not _HAS_HEADER.search(text):
        return text
    return _OR_HEADER.sub(lambda found: found[0].lower() if found["header"] else found[0], text)


@cache
def respelling(record: type[Record]) -> Respell:
    """Gives a table's keys and choices as the record spells them. IDs and names stay."""
    fields = {
        field.alias or name: _respelling(field.annotation)
        for name, field in record.model_fields.items()
    }

    def table(given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: fields.get(key, _same)(value) for key, value in _keyed(given, str.lower)}

    return table


def _same(given: Any) -> Any:
    return given


def _respelling(kind: Any) -> Respell:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Annotated, Union, UnionType):
        return _respelling(parts[0])
    if origin is Literal:
        words = {str(word).lower(): word for word in parts}
        return lambda given: words.get(low := given.lower(), low) if type(given) is str else given
    if origin in (tuple, list, frozenset):
        item = _respelling(parts[0])
        return lambda given: list(map(item, given)) if isinstance(given, list) else given
    if origin is dict:
        key = _respelling(parts[0])
        return lambda given: dict(_keyed(given, key)) if isinstance(given, dict) else given
    return respelling(kind) if isinstance(kind, type) and issubclass(kind, Record) else _same


def _keyed(given: dict[str, Any], respell: Respell) -> Iterator[tuple[str, Any]]:
    written: dict[str, str] = {}
    for key, value in given.items():
        if (first := written.setdefault(word := respell(key), key)) != key:
            raise GivenTwice(f"{quoted(first)} and {quoted(key)} are one key, given twice")
        yield word, value
