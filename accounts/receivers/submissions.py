from collections.abc import Iterator

from django.db.models import F, Sum

from accounts import hooks
from accounts.models import Person, Submission
from accounts.overview import Panel
from hgats.ledger.models import Entry

MOST_SHOWN = 20


@hooks.submission_panels.connect
def journal_entries(*, submission: Submission, person: Person) -> Iterator[Panel]:
    entries = Entry.objects.filter(submission=submission)
    moved = Sum(F("movements__last") - F("movements__first") + 1)
    rows = entries.values("pk", "at", "kind", "link__number").annotate(moved=moved).order_by("pk")
    shown = [row | {"act": row["kind"].replace("_", " ")} for row in rows[:MOST_SHOWN]]
    context = {
        "entries": shown,
        "has_moved": any(row["moved"] for row in shown),
        "others": max(entries.count() - MOST_SHOWN, 0),
    }
    yield Panel(template="ledger/submission_entries.html", context=context, order=50)
