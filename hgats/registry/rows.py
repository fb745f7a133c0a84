"""Rows that decide an outcome. Whatever a transaction does to them goes into the journal.

Only writes through the ORM, inside `atomic`, are noticed. Any other is an edit by hand, which
`hgats verify` finds.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime
from functools import cache
from itertools import islice
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from django.db import models
from django.db.models import Q, QuerySet

from hgats.program.digests import canonical_instant
from hgats.registry.hooks import Hook
from hgats.registry.transactions import is_in_transaction

Values = dict[str, Any]
"""A row's journalled columns, as JSON."""
J = TypeVar("J", bound="Journalled")
T = TypeVar("T")

_AT_A_TIME = 500
_PLAIN = (int, str)


class Touched(NamedTuple):
    model: type["Journalled"]
    key: Any
    before: Values | None


@Hook
def rows_touched(*, rows: Sequence[Touched]) -> None:
    """The open transaction may change these rows."""


class JournalledRows(QuerySet[J]):
    def update(self, **values: Any) -> int:
        columns = {self.model._meta.get_field(name).name for name in values}
        if not is_in_transaction() or columns <= set(self.model.not_journalled):
            return super().update(**values)
        # A row that comes to match meanwhile must not be changed unnoticed.
        return QuerySet.update(self.filter(pk__in=touch(self)), **values)

    def delete(self) -> tuple[int, dict[str, int]]:
        touch(self)
        return super().delete()

    def bulk_create(self, objs: Iterable[J], *arguments: Any, **options: Any) -> list[J]:
        rows = list(objs)
        if options.get("ignore_conflicts"):
            raise TypeError("The journal can't tell which rows were ignored.")
        if options.get("update_conflicts"):
            names = options["unique_fields"]
            for some in in_chunks(rows):
                near = {
                    f"{name}__in": [row.serializable_value(name) for row in some] for name in names
                }
                touch(self.model.every_row().filter(**near))
        inserted(created := super().bulk_create(rows, *arguments, **options))
        return created


class JournalledManager(models.Manager[J]):
    def get_queryset(self) -> JournalledRows[J]:
        return JournalledRows(self.model, using=self._db)


class Journalled(models.Model):
    not_journalled: ClassVar[Collection[str]] = ()
    """Fields that decide nothing."""
    confidential: ClassVar[Collection[str]] = ()
    """Fields whose values no finding may show."""
    also_journalled: ClassVar[Collection[str]] = ()
    """Lookups into tables that are not journalled."""

    objects: ClassVar[JournalledManager[Self]] = JournalledManager()

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        is_new = self._state.adding
        if self.pk is not None:
            touch(type(self).objects.filter(pk=self.pk))
        super().save(**options)
        if is_new:
            inserted([self])

    def delete(self, *arguments: Any, **options: Any) -> tuple[int, dict[str, int]]:
        touch(type(self).objects.filter(pk=self.pk))
        return super().delete(*arguments, **options)

    @classmethod
    def every_row(cls) -> QuerySet[Self]:
        return cls.objects.all()

    @classmethod
    def deciding(cls) -> Q:
        """The rows that are journalled. By default, all."""
        return Q()

    @property
    def is_told_by_its_entry(self) -> bool:
        """Of a new row: its act's details have all of it, and its app compares the two."""
        return False


def touch(rows: QuerySet[J]) -> list[Any]:
    """Lock rows that are about to change, or to begin or cease `deciding`. Gives their keys."""
    if not is_in_transaction():
        return []
    model = rows.model
    locked = model.objects.filter(pk__in=rows.values("pk")).select_for_update(
        of=["self"], no_key=True
    )
    if model.deciding():
        # Whether a row decides can depend on other tables, which may change during the wait.
        keys = list(locked.order_by("pk").values_list("pk", flat=True))
        found = values_by_key(model, keys)
    else:
        found = values_of(locked.order_by("pk"))
        keys = list(found)
    rows_touched(rows=[Touched(model, key, found.get(key)) for key in keys])
    return keys


def inserted(rows: Iterable[models.Model]) -> None:
    new = [row for row in rows if isinstance(row, Journalled) and not row.is_told_by_its_entry]
    if new and is_in_transaction():
        rows_touched(rows=[Touched(type(row), row.pk, None) for row in new])


def values_of(rows: QuerySet[J]) -> dict[Any, Values]:
    names = [*_fields(rows.model), *rows.model.also_journalled]
    return {
        key: as_json(rows.model, dict(zip(names, values, strict=True)))
        for key, *values in rows.values_list("pk", *names)
    }


def values_in_chunks(rows: QuerySet[J]) -> Iterator[dict[Any, Values]]:
    """Of those that decide."""
    rest = rows = rows.filter(rows.model.deciding()).order_by("pk")
    while some := values_of(rest[:_AT_A_TIME]):
        yield some
        rest = rows.filter(pk__gt=next(reversed(some)))


def values_by_key(model: type[Journalled], keys: Iterable[Any]) -> dict[Any, Values]:
    """Of those that exist, and decide."""
    deciding = model.every_row().filter(model.deciding())
    found: dict[Any, Values] = {}
    for some in in_chunks(keys):
        found |= values_of(deciding.filter(pk__in=some))
    return found


def as_json(model: type[Journalled], values: Values) -> Values:
    """The same on SQLite and PostgreSQL."""
    fields = _fields(model)
    return {
        name: value if value is None or isinstance(value, _PLAIN) else _plain(fields[name], value)
        for name, value in values.items()
    }


@cache
def defaults_of(model: type[Journalled]) -> Values:
    """What a migration gives the rows that were there before a column."""
    fixed = {name: f for name, f in _fields(model).items() if f.has_default() or f.blank or f.null}
    return as_json(model, {name: field.get_default() for name, field in fixed.items()})


def in_chunks(items: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(items)
    while some := list(islice(rest, _AT_A_TIME)):
        yield some


@cache
def _fields(model: type[Journalled]) -> dict[str, "models.Field[Any, Any]"]:
    fields = (each for each in model._meta.concrete_fields if not each.primary_key)
    return {each.attname: each for each in fields if each.name not in model.not_journalled}


def _plain(field: "models.Field[Any, Any]", value: Any) -> Any:
    if isinstance(value, datetime):
        return canonical_instant(value)
    if isinstance(value, date):
        return value.isoformat()
    return value if isinstance(field, models.JSONField) else str(field.get_prep_value(value))
