"""A table's rows as JSON that means the same on SQLite and PostgreSQL.

The models are those of a migration state, and values pass by their column's type. So nothing here
depends on what a model or a field of ours has since become.
"""

from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import AutoField, Field, Model, TextField
from django.db.models.functions import Cast

Step = tuple[str, str]
"""A migration's app and name."""

_CHUNK = 500
_MICROSECOND = timedelta(microseconds=1)
_TEXT_TYPES = ("CharField", "TextField", "JSONField", "FileField")


class _Codec(NamedTuple):
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


_CODECS = {
    "BinaryField": _Codec(lambda value: b64encode(value).decode(), b64decode),
    "DateField": _Codec(date.isoformat, date.fromisoformat),
    "DateTimeField": _Codec(datetime.isoformat, datetime.fromisoformat),
    "DecimalField": _Codec(str, Decimal),
    "DurationField": _Codec(lambda span: span // _MICROSECOND, _MICROSECOND.__mul__),
    "TimeField": _Codec(time.isoformat, time.fromisoformat),
    "UUIDField": _Codec(str, UUID),
}
_AS_IT_IS = _Codec(lambda value: value, lambda value: value)


class Table:
    def __init__(self, model: type[Model]) -> None:
        self.model, self.name = model, model._meta.db_table
        fields = (field for field in model._meta.local_concrete_fields if not field.generated)
        self._fields = sorted(fields, key=lambda field: str(field.column))
        self._types = [_type_of(field) for field in self._fields]
        self.columns = [str(field.column) for field in self._fields]

    def rows(self) -> Iterator[list[Any]]:
        # As text, a JSON null stays apart from no value, and a decimal keeps its digits.
        selected = [
            Cast(field.attname, TextField()) if kind in _TEXT_TYPES else field.attname
            for field, kind in zip(self._fields, self._types, strict=True)
        ]
        writers = [_CODECS.get(kind, _AS_IT_IS).write for kind in self._types]
        for row in self.model._base_manager.order_by("pk").values_list(*selected).iterator(_CHUNK):
            yield _convert(writers, row)

    def insert(self, rows: Iterable[list[Any]]) -> None:
        readers = [_reader(field) for field in self._fields]
        values = (_convert(readers, row) for row in rows)
        quote = connection.ops.quote_name
        target = f"{quote(self.name)} ({', '.join(map(quote, self.columns))})"
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "postgresql":
                with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in values:
                        copy.write_row(row)
            else:
                marks = ", ".join(["%s"] * len(readers))
                statement = f"INSERT INTO {target} VALUES ({marks})"
                cursor.executemany(statement, values)  # type: ignore[arg-type]  # It streams.

    def clear(self) -> None:
        """Of rows that a migration put there. The backup has them too."""
        if self.model._base_manager.exists():
            with connection.cursor() as cursor:
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(self.name)}")

    def last_id(self) -> int | None:
        key = self.model._meta.pk
        if not isinstance(key, AutoField):
            return None
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
                cursor.execute(query, [self.name, key.column])
            else:
                cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [self.name])
            return (cursor.fetchone() or [None])[0] or None

    def set_last_id(self, last_id: int) -> None:
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
                cursor.execute(query, [self.name, self.model._meta.pk.column, last_id])
            else:
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [self.name])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [self.name, last_id])


def tables_after(steps: Iterable[Step], loader: MigrationLoader) -> dict[str, Table]:
    """Every app's tables, as these migrations leave them."""
    state = loader.project_state(last_of(steps, loader))
    models = state.apps.get_models(include_auto_created=True)
    tables = (Table(each) for each in models if each._meta.managed and not each._meta.proxy)
    return {table.name: table for table in sorted(tables, key=lambda table: table.name)}


def last_of(steps: Iterable[Step], loader: MigrationLoader) -> list[Step]:
    """Those on which none of the others depends."""
    nodes = {loader.graph.node_map[step] for step in steps if step in loader.graph.node_map}
    return sorted(node.key for node in nodes if nodes.isdisjoint(node.children))


def _type_of(field: "Field[Any, Any]") -> str:
    target = getattr(field, "target_field", None)
    return _type_of(target) if target else field.get_internal_type()


def _reader(field: "Field[Any, Any]") -> Callable[[Any], Any]:
    codec = _CODECS.get(_type_of(field))
    if codec is None:
        return _AS_IT_IS.read
    return lambda value: field.get_db_prep_save(codec.read(value), connection)


def _convert(functions: list[Callable[[Any], Any]], row: Iterable[Any]) -> list[Any]:
    pairs = zip(functions, row, strict=True)
    return [None if value is None else function(value) for function, value in pairs]
