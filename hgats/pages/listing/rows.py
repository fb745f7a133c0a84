"""Narrowing and ordering rows, alike for a queryset and a plain list."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import F, Q, QuerySet

from hgats.pages.listing.columns import read

Rows = QuerySet[Any, Any] | list[Any]


def _lookup(path: str) -> str:
    return path.replace(".", "__")


def having(rows: Rows, field: str | Callable[[Any, Any], Rows], value: Any) -> Rows:
    if callable(field):
        return field(rows, value)
    if isinstance(rows, list):
        return [row for row in rows if read(row, field) == value]
    return rows.filter(**{_lookup(field): value})


def containing(rows: Rows, fields: Sequence[str], word: str) -> Rows:
    word = word.strip("()") or word  # An account is printed as "Name (number)".
    if isinstance(rows, list):
        word = word.casefold()
        return [
            row
            for row in rows
            if any(word in str(read(row, field) or "").casefold() for field in fields)
        ]
    matches = ((f"{_lookup(field)}__icontains", word) for field in fields)
    return rows.filter(Q(*matches, _connector=Q.OR))


def ordered(rows: Rows, by: Any, *, descending: bool) -> Rows:
    """Missing values come last either way, and ties keep the order that they had."""
    if isinstance(rows, list):
        known = [row for row in rows if read(row, by) is not None]
        known.sort(key=lambda row: read(row, by), reverse=descending)
        return known + [row for row in rows if read(row, by) is None]
    expression = F(_lookup(by)) if isinstance(by, str) else by
    direction = expression.desc if descending else expression.asc
    return rows.order_by(direction(nulls_last=True), *_order_of(rows))


def settled(rows: Rows) -> Rows:
    """In an order without ties, so that no row shows on two pages."""
    if isinstance(rows, list) or rows.query.combinator:
        return rows
    query = rows.query
    # Ordering grouped values by the key would split their groups.
    is_grouped = query.values_select and (query.distinct or query.group_by)
    return rows.order_by(*_order_of(rows), *(query.values_select if is_grouped else ["pk"]))


def _order_of(rows: QuerySet[Any, Any]) -> Sequence[Any]:
    if rows.query.order_by or not rows.ordered:
        return rows.query.order_by
    return rows.model._meta.ordering or ()
