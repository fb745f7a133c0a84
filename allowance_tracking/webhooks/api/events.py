"""The private feed."""

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api.access import account_for, caller
from accounts.parties import own_numbers
from accounts.rights import Right, accounts_with
from allowance_tracking.webhooks.api import shapes
from allowance_tracking.webhooks.feed import events_after
from allowance_tracking.webhooks.queries import Cursor
from hgats.api.paging import Page
from hgats.api.problems import invalid
from hgats.api.views import Endpoint, reads
from hgats.ledger.journal import published_head


class Events(Endpoint):
    @reads(
        "list_events",
        "Follow what happens in your accounts",
        query=shapes.EventFilters,
        gives=shapes.EventFeedSerializer,
    )
    def get(self, request: Request) -> HttpResponse:
        """In every program, and in order. Keep `cursor`, and ask for what is `after`.

        A page may be short, or empty, and still have a `next`.
        """
        person, (head, _) = caller(request), published_head()
        after = Cursor(*map(int, (self.asked.get("after") or "0").split(".")))
        if after.entry > head:
            raise invalid({"after": f"The journal ends at entry {head}."}, in_query=True)
        accounts = accounts_with(person, Right.READ)
        if number := self.asked.get("account"):
            accounts = accounts.filter(pk=account_for(request, number).pk)
        own, limit = own_numbers(person), self.asked["limit"]
        events, cursor = events_after(after, accounts, own=own, head=head, limit=limit)
        onward = None if cursor == Cursor(head) else {"after": str(cursor)}
        page = Page([each.as_told(own=own) for each in events], onward)
        return self.answer_page(shapes.EventSerializer, page, cursor=str(cursor))
