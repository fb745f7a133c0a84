"""A model's rows as plain values, for `hgats.registry.sql`."""

from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import JSONField, Model
from pydantic import TypeAdapter

from hgats.registry.sql import Statement, Trip

M = TypeVar("M", bound=Model)
Values = Mapping[str, Any]
"""By the columns' attributes, such as `account_id`. One that is left out has its default."""

_KEPT_AS_THEY_ARE = (int, str, bool, type(None))
_ROWS: TypeAdapter[Any] = TypeAdapter(Any)


class Table(Generic[M]):
    """What is written through it escapes `Journalled`, unless its writer calls `inserted`."""

    def __init__(self, model: type[M]) -> None:
        self.model, self.name = model, model._meta.db_table
        self._fields: dict[str, Any] = {each.attname: each for each in model._meta.concrete_fields}
        self._encoded = {
            name: field.get_prep_value
            for name, field in self._fields.items()
            if hasattr(field, "from_db_value") and not isinstance(field, JSONField)
        }

    @property
    def width(self) -> int:
        return len(self._fields)

    def columns(self, alias: str = "") -> str:
        """All of them, for `read`."""
        return ", ".join(f'{alias or self.name}."{each.column}"' for each in self._fields.values())

    def read(self, *columns: Any) -> M:
        values = list(columns)
        for place, convert, field in self._converters:
            values[place] = convert(values[place], field, None)
        return self.model.from_db(DEFAULT_DB_ALIAS, self._fields, values)

    def stored(self, row: Values) -> M:
        """The object of a row that is inserted, with its key."""
        values = [*{**self._defaults, **row}.values()]
        return self.model.from_db(DEFAULT_DB_ALIAS, self._fields, values)

    def insert(self, trip: Trip, rows: Sequence[Values]) -> None:
        """Either all have their keys, or none has."""
        if not rows:
            return
        key = self.model._meta.pk.attname
        names = tuple(name for name in self._fields if name != key or key in rows[0])
        if trip.is_postgresql:
            trip.add(_insertion(self.name, names), rows=self._as_json(rows))
        else:
            marks = ", ".join(["%s"] * len(names))
            sql = f"INSERT INTO {self.name} ({_listed(names)}) VALUES ({marks})"
            trip.add_many(sql, self._as_values(trip, rows, names))

    def replace(self, trip: Trip, rows: Sequence[Values]) -> None:
        """Update every column of the rows that have these IDs."""
        if not rows:
            return
        names = tuple(name for name in self._fields if name != "id")
        if trip.is_postgresql:
            trip.add(_replacement(self.name, names), rows=self._as_json(rows))
        else:
            changes = ", ".join(f'"{name}" = %s' for name in names)
            sql = f"UPDATE {self.name} SET {changes} WHERE id = %s"
            trip.add_many(sql, self._as_values(trip, rows, (*names, "id")))

    def delete(self, trip: Trip, keys: Sequence[int]) -> None:
        """Nothing may refer to them."""
        if not keys:
            return
        if trip.is_postgresql:
            trip.add(_deletion(self.name), keys=list(keys))
        else:
            trip.add_many(f"DELETE FROM {self.name} WHERE id = %s", [[key] for key in keys])

    def _as_json(self, rows: Sequence[Values]) -> str:
        whole = [{**self._defaults_but_null, **row} for row in rows]
        for name, encode in self._encoded.items():
            for row in whole:
                row[name] = encode(row.get(name))
        return _ROWS.dump_json(whole, fallback=str).decode()

    def _as_values(self, trip: Trip, rows: Sequence[Values], names: Sequence[str]) -> list[Any]:
        return [
            [
                value
                if type(value := row.get(name, self._defaults[name])) in _KEPT_AS_THEY_ARE
                else self._fields[name].get_db_prep_save(value, trip.connection)
                for name in names
            ]
            for row in rows
        ]

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        return {name: field.get_default() for name, field in self._fields.items()}

    @cached_property
    def _defaults_but_null(self) -> dict[str, Any]:
        return {name: value for name, value in self._defaults.items() if value is not None}

    @cached_property
    def _converters(self) -> list[tuple[int, Any, Any]]:
        connection = connections[DEFAULT_DB_ALIAS]
        return [
            (place, convert, field)
            for place, field in enumerate(self._fields.values())
            for convert in field.get_db_converters(connection)
        ]


def draw_keys(trip: Trip, count: int, *tables: Table[Any]) -> list[tuple[int, ...]]:
    """Rising IDs for so many new rows of each table, so that rows can name each other.

    Nothing else in the transaction may insert into the tables until these are used or dropped.
    """
    return trip.add(_drawing(tables, trip.is_postgresql), count=count)


@cache
def _drawing(tables: tuple[Table[Any], ...], is_postgresql: bool) -> Statement[tuple[int, ...]]:
    if is_postgresql:
        keys = ", ".join(f"nextval('{each.name}_id_seq')" for each in tables)
        return Statement(f"SELECT {keys} FROM generate_series(1, (SELECT :count::int))")
    key = "n + coalesce((SELECT seq FROM sqlite_sequence WHERE name = '{}'), 0)"
    return Statement(
        "WITH RECURSIVE counting (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counting"
        f" WHERE n < :count) SELECT {', '.join(key.format(each.name) for each in tables)}"
        " FROM counting"
    )


@cache
def _insertion(table: str, names: tuple[str, ...]) -> Statement[Any]:
    """The rows are one argument, so that one plan serves any number."""
    return Statement(
        f"INSERT INTO {table} ({_listed(names)})"
        f" SELECT {_listed(names)} FROM json_populate_recordset(NULL::{table}, :rows)"
    )


@cache
def _replacement(table: str, names: tuple[str, ...]) -> Statement[Any]:
    # An upsert always goes by the key's index, where a join may be planned as a scan.
    changes = ", ".join(f'"{name}" = excluded."{name}"' for name in names)
    insertion = _insertion(table, ("id", *names)).sql
    return Statement(f"{insertion} ON CONFLICT (id) DO UPDATE SET {changes}")


@cache
def _deletion(table: str) -> Statement[Any]:
    return Statement(f"DELETE FROM {table} WHERE id = ANY(:keys::bigint[])")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
