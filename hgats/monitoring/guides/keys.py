"""A guide to a TOML file, from the record that it is read into."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

from pydantic import NaiveDatetime

from hgats.monitoring.guides.meanings import MEANINGS
from hgats.program.validation import Record
from hgats.tabular.guides import Entry, Guide

_MOMENT = "Like 2010-05-12 16:00:00."
_VALUES: dict[object, str] = {
    bool: "Either true or false.",
    int: "A whole number.",
    Decimal: "A number.",
    str: "In quotation marks.",
    date: "Like 2010-05-12.",
    datetime: _MOMENT,
    NaiveDatetime: _MOMENT,
}
_HEAD = "# Take the # from the start of each line that applies, and put its value after the =.\n"


def toml_guide(
    name: str,
    title: str,
    note: str,
    record: type[Record],
    example: str,
    *,
    only: Mapping[str, Collection[str]] | None = None,
    template: str = "",
) -> Guide:
    """`only` has the sections to tell of, each with its keys, or with none for all of them."""
    parts = dict(_sections(record, "", only))
    text = template or _HEAD + "".join(_blank(*each) for each in parts.items())
    return Guide(title, note, parts, example, {f"{name}.toml": text.encode}, "keys")


def _sections(
    record: type[Record], path: str, only: Mapping[str, Collection[str]] | None = None
) -> Iterator[tuple[str, list[Entry]]]:
    for name in only or record.model_fields:
        field = record.model_fields[name]
        if inner := _record_in(field.annotation):
            wanted = only and only[name]
            entries = [each for each in _entries(inner) if not wanted or each.name in wanted]
            is_list = get_origin(field.annotation) is tuple
            yield f"[[{path}{name}]]" if is_list else f"[{path}{name}]", entries
            yield from () if wanted else _sections(inner, f"{path}{name}.")


def _entries(record: type[Record]) -> Iterator[Entry]:
    for name, field in record.model_fields.items():
        if not _record_in(field.annotation):
            meaning, value = MEANINGS.get(name, ""), _value(field.annotation)
            if name == "name":  # A fuel's, which its record supplies before it is checked.
                yield Entry(
                    name, False, f"As the other files call it; by default its kind. {value}"
                )
            else:
                yield Entry(name, field.is_required(), f"{meaning} {value}".strip())


def _within(annotation: Any) -> Iterator[Any]:
    """The type, and each that it is made of."""
    yield annotation
    if get_origin(annotation) is not Literal:
        for each in get_args(annotation):
            yield from _within(each)


def _record_in(annotation: Any) -> type[Record] | None:
    types = (each for each in _within(annotation) if isinstance(each, type))
    return next((each for each in types if issubclass(each, Record)), None)


def _value(annotation: Any) -> str:
    parts, origin = list(_within(annotation)), get_origin(annotation)
    is_list = origin in (tuple, frozenset)
    if origin is dict:
        return ""
    if words := [word for each in parts if get_origin(each) is Literal for word in get_args(each)]:
        listed = ", ".join(f'"{word}"' if isinstance(word, str) else str(word) for word in words)
        return f"{'A list in brackets, of' if is_list else 'One of'} {listed}."
    if is_list:
        return "A list in brackets."
    return next((text for each in parts for kind, text in _VALUES.items() if each is kind), "")


def _blank(heading: str, entries: list[Entry]) -> str:
    lines = (f"# {e.name} =   # {'Required. ' * e.is_required}{e.meaning}\n" for e in entries)
    return f"\n# {heading}\n{''.join(lines)}"
