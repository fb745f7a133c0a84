from collections.abc import Iterator

from accounts import hooks
from accounts.models import Submission
from accounts.overview import Panel

MOST_SHOWN = 20


@hooks.submission_panels.connect
def outcomes(*, submission: Submission) -> Iterator[Panel]:
    """A held transfer is settled long after the entry that carries its submission."""
    if count := submission.transfers.count():
        context = {
            "transfers": submission.transfers.defer("serials").order_by("pk")[:MOST_SHOWN],
            "others": max(count - MOST_SHOWN, 0),
        }
        yield Panel(template="transfers/submission_outcomes.html", context=context, order=10)
