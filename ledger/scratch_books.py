"""Books in a temporary file, so that rebuilding them takes no more memory for more blocks."""

import pickle
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from ledger.books import Standing
from program.range_map import RangeMap
from program.serials import SerialRange

_CACHE_KIB = 1024
_SCHEMA = """
    CREATE TABLE block (
        vintage INTEGER, low INTEGER, high INTEGER, holder TEXT, standing BLOB,
        PRIMARY KEY (vintage, high)
    ) WITHOUT ROWID
"""


class ScratchBooks(RangeMap[Standing]):
    """A `RangeMap` for `apply_move`. `quantity` counts its serials, held or deducted."""

    def __init__(self, file: sqlite3.Connection) -> None:
        self._file = file
        self.quantity = 0

    def __iter__(self) -> Iterator[tuple[SerialRange, Standing]]:
        for *ends, standing in self._file.execute(
            "SELECT vintage, low, high, standing FROM block ORDER BY vintage, high"
        ):
            yield SerialRange(*ends), pickle.loads(standing)

    def held(self) -> Iterator[tuple[str, SerialRange]]:
        """What was not deducted, by account and then by serial."""
        for holder, *ends in self._file.execute(
            "SELECT holder, vintage, low, high FROM block WHERE holder IS NOT NULL ORDER BY 1, 2, 3"
        ):
            yield holder, SerialRange(*ends)

    def cut(self, wanted: SerialRange) -> list[tuple[SerialRange, Standing]]:
        vintage, found = wanted.vintage, []
        query = "SELECT low, high, standing FROM block WHERE vintage = ? AND high >= ? ORDER BY 2"
        with closing(self._file.execute(query, (vintage, wanted.first))) as rows:
            for low, high, standing in rows:
                if low > wanted.last:
                    break
                found.append((SerialRange(vintage, low, high), pickle.loads(standing)))
        if not found:
            return []
        self._file.execute(
            "DELETE FROM block WHERE vintage = ? AND high BETWEEN ? AND ?",
            (vintage, wanted.first, found[-1][0].last),
        )
        self.quantity -= sum(serials.quantity for serials, _ in found)
        around = RangeMap(found)
        taken = around.cut(wanted)
        for serials, standing in around:
            self._add(serials, standing)
        return taken

    def put(self, serials: SerialRange, value: Standing) -> list[tuple[SerialRange, Standing]]:
        replaced = self.cut(serials)
        self._add(serials, value)
        return replaced

    def _add(self, serials: SerialRange, standing: Standing) -> None:
        holder = None if standing.deducted_as else standing.account
        row = (*serials, holder, pickle.dumps(standing))
        self._file.execute("INSERT INTO block VALUES (?, ?, ?, ?, ?)", row)
        self.quantity += serials.quantity


@contextmanager
def scratch_books() -> Iterator[ScratchBooks]:
    # With no name, SQLite makes a private file in TMPDIR once its cache is full, and unlinks it.
    with closing(sqlite3.connect("")) as file:
        file.executescript(
            f"PRAGMA temp_store = FILE; PRAGMA cache_size = -{_CACHE_KIB};"
            f"PRAGMA journal_mode = OFF; {_SCHEMA}"
        )
        yield ScratchBooks(file)
