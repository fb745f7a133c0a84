"""The journal: to browse, and to download and check."""

import json
from collections.abc import Iterator
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render

from allowance_tracking.disclosure.queries.records import runs_under_way
from allowance_tracking.disclosure.views.access import admit_download, public
from allowance_tracking.disclosure.views.downloads import whole_number
from allowance_tracking.disclosure.views.sending import in_chunks, reaching, send_kept, whole
from hgats.errors import BadInput, Refused
from hgats.ledger.books import Move
from hgats.ledger.journal import hash_of_entry, linked_entries, published_entry, published_head
from hgats.ledger.models import SEALED, Link
from hgats.pages import formats
from hgats.pages.downloads import file_headers
from hgats.program.serials import count
from hgats.registry.state import programs

_PER_PAGE = 25


class NotYetPublished(Refused):
    pass


@public
def journal(request: HttpRequest) -> HttpResponse:
    """It pages by number, so an old page costs no more than the first."""
    latest, head = published_head()
    top = min(whole_number(request, "through", least=1) or latest, latest)
    after = max(top - _PER_PAGE, 0)
    entries = [_summary(*each) for each in linked_entries(after=after, through=top)]
    context = {
        "latest": latest,
        "head": head,
        "entries": entries[::-1],
        "older": after,
        "newer": top < latest and top + _PER_PAGE,
        "unfinished": _unfinished(),
        "later_programs": programs()[1:],
    }
    return render(request, "public/journal.html", context)


@public
def entry(request: HttpRequest, number: int) -> HttpResponse:
    latest, _ = published_head()
    if number > latest and (years := _unfinished()):
        raise NotYetPublished(f"Entries after {latest:,} appear once {years} has been closed.")
    if not 1 <= number <= latest:
        raise Http404
    link, moves = next(linked_entries(after=number - 1, through=number))
    context = {
        "entry": _summary(link, moves),
        "text": json.dumps(published_entry(link, moves), indent=2, ensure_ascii=False),
        "previous_hash": hash_of_entry(number - 1),
        "next": number < latest and number + 1,
    }
    return render(request, "public/entry.html", context)


@public
def download(request: HttpRequest) -> HttpResponseBase:
    """Entries never change, so a head fixed now makes the file consistent however long it takes."""
    latest, _ = published_head()
    after, asked = whole_number(request, "after") or 0, whole_number(request, "through")
    through = latest if asked is None else asked
    if through > latest:
        raise BadInput(f"through: the journal ends at entry {latest}.")
    if after > through:
        raise BadInput(f"after: the download ends at entry {through}.")
    admit_download(request)
    if not after and through == latest:
        kept = whole(request, "journal.jsonl", lambda head: _lines(0, head))
        if asked in (None, kept.through):
            return send_kept(request, kept, file_headers(f"journal-1-{kept.through}.jsonl"))
    headers = file_headers(f"journal-{after + 1}-{through}.jsonl") | reaching(through)
    return StreamingHttpResponse(_lines(after, through), headers=headers)


def _lines(after: int, through: int) -> Iterator[bytes]:
    # In ASCII, so that no editor's or shell's encoding can change what is hashed.
    return in_chunks(
        json.dumps(published_entry(*each), separators=(",", ":")) + "\n"
        for each in linked_entries(after=after, through=through)
    )


def _summary(link: Link, moves: list[Move]) -> dict[str, Any]:
    """From the published record alone, so that a page can tell no more than the download."""
    record = link.entry.public_record(moves)
    return {
        "number": link.number,
        "hash": link.hash,
        "at": link.entry.at,
        "act": record["kind"].replace("_", " ").capitalize(),
        "is_sealed": record["kind"] == SEALED,
        "account": record["account"],
        "moved": _moved(moves),
    }


def _moved(moves: list[Move]) -> str:
    """Each program's allowances are counted apart."""
    is_one = len(programs()) == 1
    return ", ".join(
        formats.number(quantity) + ("" if is_one else f" {program.code}")
        for program in programs()
        if (quantity := count(move.serials for move in moves if move.prefix == program.prefix))
    )


def _unfinished() -> str:
    is_one = len(programs()) == 1
    return " and ".join(
        str(run.year) if is_one else f"{run.year} in {run.program.code}" for run in runs_under_way()
    )
