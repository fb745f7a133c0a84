import io
import json
from contextlib import ExitStack
from functools import cache

import pytest

from accounts.rights import OPERATOR
from allowance_tracking.checks import verify
from compliance.services.corrections import correct_account, correct_year
from hgats.ledger.holdings_table import HOLDINGS_COLUMNS, spelled
from hgats.ledger.journal_file import check_journal, rebuilt_holdings
from hgats.ledger.scratch_books import scratch_books
from hgats.tabular.writing import csv_lines
from tests import world

URL = "/public/journal.jsonl"
HISTORIES = sorted(path.parent for path in world.CASES.glob("histories/*/holdings.csv"))


def checked(download, prefix=""):
    with ExitStack() as files:
        books = cache(lambda _prefix: files.enter_context(scratch_books()))
        head = check_journal(io.BytesIO(download), books).head
        return head, "".join(csv_lines(HOLDINGS_COLUMNS, spelled(rebuilt_holdings(books(prefix)))))


@pytest.mark.parametrize("case", HISTORIES, ids=lambda case: case.name)
def test_a_download_rebuilds_the_holdings_of_each_worked_history(registry, client, case):
    world.load((case / "history.jsonl").read_text(), keep_going=True)
    head, holdings = checked(client.get(URL).getvalue())
    assert holdings == (case / "holdings.csv").read_text()
    assert head in client.get("/public/journal/").text


def test_a_download_with_corrections_rebuilds_the_holdings(nation, program, client, words):
    why = {"actor": OPERATOR, "reason": "An audit.", "now": world.eastern("2011-06-01")}
    world.resubmit(20, 2010, 58, at="2011-06-01")
    correct_year(program=program, account=nation.twenty.number, year=2010, **why)
    serials = world.ranges("2010-00000081..2010-00000082")
    correct_account(
        program=program,
        holder=nation.desk.number,
        receiver=nation.ten.number,
        serials=serials,
        **why,
    )
    download = client.get(URL).getvalue()
    holdings = checked(download)[1]
    assert holdings == world.table("holdings")
    # The penalty comes back, and so do the last two of the 60 that were deducted.
    assert "000020FACLTY,2011,2011-00000101,2011-00000150,50" in holdings
    assert "000020FACLTY,2010,2010-00000099,2010-00000100,2" in holdings
    assert "000010FACLTY,2010,2010-00000072,2010-00000082,11" in holdings
    assert b"An audit" not in download
    assert "Given back for 2010" in words("/public/serials/?serial=2011-101")


def test_a_download_ends_at_the_head_of_its_start_and_can_be_resumed(nation, client):
    first, head = client.get(URL), verify().head
    world.transfer(nation.ten, nation.desk, "2011-00000001", at="2011-06-01")
    start = first.getvalue()
    assert checked(start)[0] == first["Journal-Hash"] == head
    rest = client.get(URL, {"after": first["Journal-Through"]}).getvalue()
    assert checked(start + rest) == (verify().head, world.table("holdings"))
    part = client.get(URL, {"after": 2, "through": 4}).getvalue()
    assert [json.loads(line)["number"] for line in part.splitlines()] == [3, 4]


@pytest.mark.parametrize("query", ["after=-1", "after=9999", "through=9999", "through=x"])
def test_a_range_outside_the_journal_is_refused(nation, client, query):
    assert client.get(f"{URL}?{query}").status_code == 400


def test_the_registry_proves_a_head_seen_earlier(hgats):
    first, *rest = (HISTORIES[0] / "history.jsonl").read_text().splitlines(keepends=True)
    hgats("replay", "-", input=first)
    earlier = hgats("verify").stderr.split()[-1].rstrip(".")
    hgats("replay", "-", input=rest[0])
    result = hgats("verify", "--expect", earlier, "--expect", "f" * 64)
    assert result.returncode == 1
    assert f"{earlier} is that of entry 1." in result.stderr
    assert f"has the hash {'f' * 64}" in result.stderr
