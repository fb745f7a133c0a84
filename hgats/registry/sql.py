"""Written SQL, for the statements that every submission makes. Anywhere else, use the ORM.

Building a small query costs the ORM several times what the database needs to answer it, and a trip
to the server costs more again. So PostgreSQL prepares each of these once, and takes many in a trip.
"""

import json
import re
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Generic, TypeVar, overload
from weakref import WeakKeyDictionary

from django.db import DEFAULT_DB_ALIAS, connections

from hgats.program.digests import digest

Row = TypeVar("Row")
Arguments = Mapping[str, Any]

_ARGUMENT = re.compile(r"(?P<is_list>IN )?(?<![:\w]):(?P<name>\w+)")
_TABLE = re.compile(r"(?s)(?:.*(?=INSERT))?\b((?:FROM|INSERT INTO) \w+)|$")
_IDLE = 0
"""libpq's status of a session with no open transaction."""
_TRIPS_ON_ONE_PLAN = 5000
"""A plan that was made for a small table must not outlast a long replay."""

_sessions: WeakKeyDictionary[Any, Counter[str]] = WeakKeyDictionary()
"""What each has prepared, and its number of trips."""


class _HeldBack(threading.local):
    trips: "list[Trip] | None" = None
    """None outside `holding_back`."""


_held = _HeldBack()


def _as_it_is(*values: Any) -> Any:
    return values


class Statement(Generic[Row]):
    """`:name` is an argument, and `IN :name` one that is a collection of texts.

    `row` is called with each row's columns. JSON comes as text.
    """

    @overload
    def __init__(self: "Statement[tuple[Any, ...]]", sql: str) -> None: ...
    @overload
    def __init__(self, sql: str, row: Callable[..., Row]) -> None: ...
    def __init__(self, sql: str, row: Callable[..., Any] = _as_it_is) -> None:
        self.sql, self.row = sql, row
        self._is_list = {each["name"]: bool(each["is_list"]) for each in _ARGUMENT.finditer(sql)}

    def __call__(self, **arguments: Any) -> list[Row]:
        """Run it in a trip of its own."""
        rows = (trip := Trip()).add(self, **arguments)
        trip.make()
        return rows

    def values(self, arguments: Arguments) -> list[Any]:
        return [
            json.dumps([*arguments[name]]) if is_list else arguments[name]
            for name, is_list in self._is_list.items()
        ]

    @cached_property
    def name(self) -> str:
        """For whoever reads a log of queries."""
        what = _TABLE.findall(self.sql)[0].lower().replace(" ", "_")
        return f"{what[:50]}_{digest(self.sql)[:12]}"

    @cached_property
    def preparation(self) -> str:
        # A list is hidden from the planner, which would otherwise plan anew for each length.
        listed = "= ANY(ARRAY(SELECT json_array_elements_text({})))"
        return f"PREPARE {self.name} AS {self._spelt('${}', listed)}"

    @cached_property
    def execution(self) -> str:
        marks = ", ".join(["%s"] * len(self._is_list))
        return f"EXECUTE {self.name}({marks})" if marks else f"EXECUTE {self.name}"

    @cached_property
    def for_sqlite(self) -> str:
        return self._spelt("%({1})s", "IN (SELECT value FROM json_each({}))")

    def for_sqlite_with(self, arguments: Arguments, connection: Any) -> dict[str, Any]:
        adapt = connection.ops.adapt_datetimefield_value
        values = (adapt(v) if isinstance(v, datetime) else v for v in self.values(arguments))
        return dict(zip(self._is_list, values, strict=True))

    def _spelt(self, mark: str, listed: str) -> str:
        places = {name: place for place, name in enumerate(self._is_list, 1)}

        def spell(found: re.Match[str]) -> str:
            own = mark.format(places[found["name"]], found["name"])
            return listed.format(own) if found["is_list"] else own

        return _ARGUMENT.sub(spell, self.sql)


class Trip:
    """Statements that go to the database together. Each sees what those before it did."""

    def __init__(self) -> None:
        self.connection: Any = connections[DEFAULT_DB_ALIAS]
        self.is_postgresql: bool = self.connection.vendor == "postgresql"
        self._calls: list[tuple[Statement[Any] | str, Any, list[Any]]] = []
        self._shared: dict[tuple[Any, ...], list[Any]] = {}
        self._check: Callable[[], None] | None = None
        self.is_made = False

    def add(self, statement: Statement[Row], /, **arguments: Any) -> list[Row]:
        """Gives the list that will have its rows once the trip is made."""
        rows: list[Row] = []
        self._calls.append((statement, arguments, rows))
        return rows

    def share(self, statement: Statement[Row], /, **arguments: Any) -> list[Row]:
        """As `add`, for a read that is made once however many ask for it."""
        key = (statement, *arguments.items())
        if key not in self._shared:
            self._shared[key] = self.add(statement, **arguments)
        return self._shared[key]

    def add_command(self, sql: str) -> None:
        """On PostgreSQL, one that can't be prepared."""
        self._calls.append((sql, None, []))

    def add_many(self, sql: str, values: Sequence[Sequence[Any]]) -> None:
        """On SQLite, one that is repeated for each row of values."""
        self._calls.append((sql, values, []))

    def hold_back(self, check: Callable[[], None] | None = None) -> None:
        """Go ahead of the transaction's next trip or query, or else of its commit.

        `check` may read the rows and raise, before whoever made that next one has its answer.
        """
        self._check = check
        if self.is_postgresql and _held.trips is not None:
            _held.trips.append(self)
        else:
            self.make()

    def make(self) -> None:
        trips = [self]
        if _held.trips:
            trips, _held.trips = [*_held.trips, self], []
            self._calls = [call for each in trips for call in each._calls]
        for each in trips:
            each.is_made = True
        if self._calls:
            with self.connection.cursor() as cursor:
                (self._all_at_once if self.is_postgresql else self._in_turn)(cursor)
        for each in trips:
            if each._check:
                each._check()

    def _all_at_once(self, cursor: Any) -> None:
        session = self.connection.connection
        known = _sessions.get(session) or _sessions.setdefault(session, Counter())
        known["trips"] += 1
        texts, values = [], []
        for statement, arguments, _ in self._calls:
            if isinstance(statement, str):
                texts.append(statement)
                continue
            if statement.name not in known:
                with self.connection.wrap_database_errors:
                    session.execute(statement.preparation)
                known[statement.name] = 1  # No rollback undoes it.
            texts.append(statement.execution)
            values += statement.values(arguments)
        if not known["trips"] % _TRIPS_ON_ONE_PLAN:
            texts.append("DISCARD PLANS")
        results = cursor.cursor
        if session.autocommit or session.pgconn.transaction_status != _IDLE:
            cursor.execute("; ".join(texts), values)
        else:
            _begin_with(cursor, "; ".join(texts), values)
        for statement, _, rows in self._calls:
            if results.rownumber is not None and results.rowcount:
                assert isinstance(statement, Statement)
                rows += [statement.row(*each) for each in results.fetchall()]
            results.nextset()

    def _in_turn(self, cursor: Any) -> None:
        for statement, arguments, rows in self._calls:
            if isinstance(statement, str):
                cursor.executemany(statement, arguments)
                continue
            values = statement.for_sqlite_with(arguments, self.connection)
            cursor.execute(statement.for_sqlite, values)
            rows += [statement.row(*map(_aware, each)) for each in cursor.fetchall()]


def _begin_with(cursor: Any, sql: str, values: Sequence[Any]) -> None:
    """psycopg would send a transaction's BEGIN in a trip of its own."""
    session = cursor.connection
    session.autocommit = True  # It still commits or rolls back what it finds open.
    try:
        cursor.execute(f"BEGIN; {sql}", values)
    finally:
        if session.pgconn.transaction_status == _IDLE:
            session.autocommit = False
    cursor.nextset()


@contextmanager
def one_trip(under_way: Trip | None = None) -> Iterator[Trip]:
    """It is made as the block ends. One that is under way is joined, and left to its maker."""
    trip = under_way or Trip()
    yield trip
    if not under_way:
        trip.make()


@contextmanager
def holding_back() -> Iterator[None]:
    """For one transaction. A trip that is still held back at the end is dropped."""
    _held.trips = []
    try:
        with connections[DEFAULT_DB_ALIAS].execute_wrapper(_after_those_held):
            yield
    finally:
        _held.trips = None


def catch_up() -> None:
    """Make the trips that are held back."""
    if _held.trips:
        Trip().make()


def _after_those_held(execute: Callable[..., Any], *query: Any) -> Any:
    catch_up()  # Savepoints come this way too, so each covers the right writes.
    return execute(*query)


def _aware(value: Any) -> Any:
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) else value
