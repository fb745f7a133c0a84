"""The calls that need no token."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from accounts.models import Account
from accounts.queries.accounts import is_waiting
from accounts.representation.shares import owner_key
from allowance_tracking.disclosure.api import shapes
from allowance_tracking.disclosure.queries.records import held_serials
from allowance_tracking.disclosure.queries.tenures import owners
from hgats.api.paging import Page, listed, page_of_rows, page_of_sorted
from hgats.api.problems import invalid
from hgats.api.views import Endpoint, reads
from hgats.ledger.holdings_table import HOLDINGS_COLUMNS, spelled
from hgats.ledger.journal import linked_entries, published_entry, published_head
from hgats.program.serials import LAST_NUMBER
from hgats.registry import clock


class Holdings(Endpoint):
    is_public = True

    @reads(
        "list_holdings",
        "List an account's serials, now or on any date",
        query=shapes.HoldingFilters,
        gives=listed(shapes.HoldingSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """Adjacent serials are merged. A year's deductions show once all of them are done."""
        get_object_or_404(Account, pk=number)
        day, vintage = self.asked.get("on"), self.asked.get("vintage")
        if day and day > clock.local_date(clock.now()):
            raise invalid({"on": "Give today or an earlier date."}, in_query=True)
        program = self.asked["program"]
        held = (s for s in held_serials(program, number, on=day) if vintage in (None, s.vintage))
        page = page_of_sorted(held, self.asked, lambda s: s.vintage * (LAST_NUMBER + 1) + s.last)
        rows = spelled(((program, number), serials) for serials in page.rows)
        named = [dict(zip(("program", *HOLDINGS_COLUMNS), row, strict=True)) for row in rows]
        return self.answer_page(shapes.HoldingSerializer, Page(named, page.onward))


class Directory(Endpoint):
    is_public = True

    @reads(
        "find_accounts",
        "Find any account",
        query=shapes.DirectoryFilters,
        gives=listed(shapes.ListedAccountSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """Every account of the registry, by number."""
        chosen = self.filters(
            number="pk", name="name__icontains", state="source__state", kind="kind"
        )
        rows = Account.objects.filter(**chosen).select_related("source")
        if part := owner_key(self.asked.get("owner", "")):
            named = (each.present for each in owners() if part in owner_key(each.name))
            rows = rows.filter(pk__in=set().union(*named))
        rows = rows.annotate(awaits_representative=is_waiting())
        page = page_of_rows(rows, self.asked, newest_first=False)
        return self.answer_page(shapes.ListedAccountSerializer, page)


class Journal(Endpoint):
    is_public = True

    @reads(
        "follow_journal",
        "Follow the journal",
        query=shapes.FeedFilters,
        gives=shapes.FeedSerializer,
    )
    def get(self, request: Request) -> HttpResponse:
        """Keep the last `number` that you have, and ask for what came `after` it.

        An entry gets its number as it commits, so none can appear behind one that you have seen.
        """
        after, (latest, head) = self.asked["after"], published_head()
        if after > latest:
            raise invalid({"after": f"The journal ends at entry {latest}."}, in_query=True)
        through = min(after + self.asked["limit"], latest)
        entries = [published_entry(*each) for each in linked_entries(after=after, through=through)]
        page = Page(entries, {"after": through} if through < latest else None)
        return self.answer_page(shapes.EntrySerializer, page, head={"number": latest, "hash": head})
