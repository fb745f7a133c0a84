"""A downloaded journal, checked as a stranger would: with the file and nothing else."""

import hashlib
import io
import json
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hgats.errors import BadInput
from hgats.ledger.books import Custody
from hgats.ledger.journal_file import BrokenJournal, check_journal, rebuilt_holdings
from hgats.ledger.scratch_books import scratch_books
from hgats.program.range_map import RangeMap
from hgats.program.serials import SerialRange

STATION, DESK = "000010FACLTY", "999900000001"


def moved(kind, serials, source, target, year=None):
    movement = {"kind": kind, "serials": serials, "from": source, "to": target}
    return {
        "at": "2010-06-01T04:00:00.000000+00:00",
        "details": {"name": "Centrale électrique"},
        "movements": [movement | {"control_period": year, "submitted_at": None}],
    }


RECORDS = [
    moved("allocation", "2010-00000001..2010-00000100", None, STATION),
    moved("transfer", "2010-00000041..2010-00000060", STATION, DESK),
    moved("transfer", "2010-00000041..2010-00000045", DESK, STATION),
    moved("compliance", "2010-00000001..2010-00000030", STATION, None, 2010),
]


def chained(records):
    """By the recipe in docs/reference/public-data.md, as a forger could too."""
    lines, head = [], "0" * 64
    for number, record in enumerate(records, 1):
        text = json.dumps(record, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
        head = hashlib.sha256((head + hashlib.sha256(text.encode()).hexdigest()).encode())
        head = head.hexdigest()
        lines.append(json.dumps({"number": number, "hash": head, "record": record}) + "\n")
    return lines


LINES = chained(RECORDS)
HASHES = [json.loads(line)["hash"] for line in LINES]


def check(lines, encoding="utf-8", prefix="", **options):
    with ExitStack() as files:
        books = cache(lambda _prefix: files.enter_context(scratch_books()))
        checked = check_journal(io.BytesIO("".join(lines).encode(encoding)), books, **options)
        return checked, [(account, str(s)) for (account,), s in rebuilt_holdings(books(prefix))]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_holdings_are_rebuilt_with_adjacent_serials_merged(encoding):
    checked, held = check([line.replace("\n", "\r\n") for line in LINES], encoding)
    assert (checked.entries, checked.head) == (4, HASHES[3])
    assert held == [
        (STATION, "2010-00000031..2010-00000045"),
        (STATION, "2010-00000061..2010-00000100"),
        (DESK, "2010-00000046..2010-00000060"),
    ]


def then(*movement):
    return chained([*RECORDS, moved(*movement)])


def test_a_later_programs_serials_are_apart_from_the_same_bare_ones():
    added = RECORDS[0] | {"kind": "add_program", "details": {"program": "CSNOX"}, "movements": []}
    opened = moved("opening", "CSNOX:2010-00000001..2010-00000050", None, DESK)
    lines = chained([*RECORDS, added, opened])
    assert check(lines, prefix="CSNOX")[1] == [(DESK, "2010-00000001..2010-00000050")]
    assert check(lines)[1] == check(LINES)[1]
    crossing = moved("transfer", "CSNOX:2010-00000060", DESK, STATION)
    with pytest.raises(BrokenJournal, match="does not hold 2010-00000060"):
        check(chained([*RECORDS, added, opened, crossing]))
    with pytest.raises(BrokenJournal, match="no entry before it adds the program CSNOX"):
        check(chained([*RECORDS, opened]))


def test_only_what_was_deducted_from_an_account_for_that_year_can_be_returned_to_it():
    _, held = check(then("return", "2010-00000021..2010-00000030", None, STATION, 2010))
    assert held[0] == (STATION, "2010-00000021..2010-00000045")
    wrong = [(31, STATION, 2010), (101, STATION, 2010), (30, DESK, 2010), (30, STATION, 2011)]
    for number, account, year in wrong:
        with pytest.raises(BrokenJournal, match="was not deducted"):
            check(then("return", f"2010-{number:08d}", None, account, year))


@pytest.mark.parametrize(
    ("lines", "finding"),
    [
        ([x.replace("00000060", "00000061") for x in LINES], "line 2: entry 2: its content"),
        ([x.replace("Centrale", "Other") for x in LINES], "line 1: entry 1: its content"),
        ([LINES[0], LINES[2], LINES[1]], "line 2: entry 3: entry 2 should be here"),
        ([*LINES[:2], LINES[3]], "line 3: entry 4: entry 3 should be here"),
        ([*LINES[:2], LINES[3].replace('r": 4', 'r": 3')], "line 3: entry 3: its content"),
        ([*LINES[:2], *LINES[1:]], "line 3: entry 2: repeated"),
        (LINES[2:], "Join a resumed download"),
        (then("transfer", "2010-00000050", STATION, DESK), f"5: Account {STATION} does not hold"),
        (then("transfer", "2010-00000030", STATION, DESK), "does not hold 2010-00000030"),
        (then("allocation", "2010-00000100..2010-00000101", None, DESK), "already issued"),
        (then("transfer", "2010-00000101", None, DESK), "makes 1 new allowances"),
        (then("allocation", "2010-00000100", STATION, DESK), "makes 0 new allowances"),
        (then("transfer", "2010-00000100", STATION, None), "goes to no account"),
        (then("gift", "2010-00000100", STATION, DESK), "knows no movement 'gift'"),
    ],
)
def test_a_false_journal_fails_and_says_where(lines, finding):
    with pytest.raises(BrokenJournal, match=finding):
        check(lines)


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        ([], "line 1: the file is empty"),
        ([LINES[0], LINES[1][:90]], "line 2: column .*not JSON"),
        (["[]"], "one JSON object"),
        (["[" * 100_000], "nested too deeply"),
        (['{"do": "transfer"}'], "this is a history"),
        ([LINES[0].replace('"number": 1', '"number": "1"')], "line 1: number"),
        ([LINES[0].replace('"details"', '"at": 1, "details"')], "at: is given twice"),
        ([LINES[0].replace("Centrale", "\\ud800")], "broken text"),
        (then("transfer", "2010-5", STATION, DESK), "line 5: serials"),
        (then("transfer", "2010-00000100", STATION, "=1+1"), "line 5: record.movements"),
    ],
)
def test_a_malformed_journal_is_bad_input(lines, fault):
    with pytest.raises(BadInput, match=fault):
        check(lines)


@pytest.mark.cold
def test_the_command_proves_an_earlier_head_with_no_django_and_no_home(hgats):
    rewritten = chained([RECORDS[0], moved("transfer", "2010-00000099", STATION, DESK), RECORDS[3]])

    def verify(lines, *more):
        more = ("--journal", "-", *more)
        return hgats("verify", *more, input="".join(lines), env={"PYTHONPROFILEIMPORTTIME": 1})

    sound = verify(LINES, "--expect", HASHES[1].upper())
    assert sound.returncode == 0
    assert f"{DESK},2010,2010-00000046,2010-00000060,15\n" in sound.stdout
    assert "is that of entry 2" in sound.stderr
    assert "hgats.ledger.journal_file" in sound.stderr
    assert "django" not in sound.stderr
    assert not hgats.home.exists()
    for lines in (rewritten, LINES[:1]):
        failed = verify(lines, "--expect", HASHES[1])
        assert (failed.returncode, failed.stdout) == (1, "")
        assert "rewritten, or ends before" in failed.stderr
    assert verify(LINES[1:]).returncode == 1
    assert verify(["{"]).returncode == 2
    assert verify(LINES, "--expect", "abc").returncode == 2


@given(
    st.lists(
        st.tuples(st.booleans(), st.integers(2010, 2011), st.integers(1, 30), st.integers(0, 9))
    )
)
def test_books_in_a_file_behave_as_books_in_memory(steps):
    memory = RangeMap()
    with scratch_books() as books:
        for entry, (is_put, vintage, first, more) in enumerate(steps):
            serials = SerialRange(vintage, first, first + more)
            standing = Custody(STATION, "transfer", entry, datetime(2010, 1, 1, tzinfo=UTC))
            if is_put:
                assert books.put(serials, standing) == memory.put(serials, standing)
            else:
                assert books.cut(serials) == memory.cut(serials)
        assert list(books) == list(memory)
        assert books.quantity == sum(serials.quantity for serials, _ in memory)
