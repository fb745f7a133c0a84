from collections.abc import Iterator

from django.db.models import Q

from accounts import hooks
from accounts.models import Person, Submission
from accounts.overview import Panel
from transfers.models import Proposal, Transfer
from transfers.queries.transfers import transfers_seen_by

MOST_SHOWN = 20


@hooks.submission_panels.connect
def outcomes(*, submission: Submission, person: Person) -> Iterator[Panel]:
    """A held transfer is settled long after the entry that carries its submission."""
    references = [
        entry.details["reference"] for entry in submission.entries.filter(kind="withdraw_transfer")
    ]
    approved = Proposal.objects.filter(first_signature=submission).values("transfer")
    transfers = submission.transfers.all()
    if not transfers.exists():
        transfers = Transfer.all_programs.filter(Q(pk__in=approved) | Q(reference__in=references))
    transfers &= transfers_seen_by(person)
    if count := transfers.count():
        context = {
            "transfers": transfers.defer("serials").order_by("pk")[:MOST_SHOWN],
            "others": max(count - MOST_SHOWN, 0),
        }
        yield Panel(template="transfers/submission_outcomes.html", context=context, order=10)
