"""What `hgats verify` checks: the ledger's books, and every app's records against them."""

from collections.abc import Iterator
from functools import partial

from accounts.signing.verification import check_submissions
from allocations.queries.verification import check_allocations
from allowance_tracking.assurance.queries.verification import check_assurance
from allowance_tracking.models import Verification
from allowance_tracking.upgrading.trust import check_old_rows
from compliance.queries.verification import check_outcomes
from hgats.files import altered_files
from hgats.ledger.models import Link
from hgats.ledger.row_changes import (
    check_changes,
    check_table,
    journalled_models,
    rows_are_journalled,
)
from hgats.ledger.verification import Check, Verdict, verify_books
from hgats.registry import clock
from transfers.models import Transfer
from transfers.queries.deal_verification import check_deals
from transfers.queries.verification import check_transfers

_UPGRADE_WAITS = (
    "The upgrade ends once the rows agree with the journal. Until then no year is run, and no "
    "waiting transfer is recorded."
)


def verify() -> Verdict:
    checks: list[Check] = [
        check_submissions,
        check_allocations,
        check_deals,
        check_outcomes,
        check_assurance,
        check_changes,
        altered_files,
        rewritten_journal,
    ]
    if rows_are_journalled():
        others = [model for model in journalled_models() if model is not Transfer]
        checks += [check_transfers, *(partial(check_table, model) for model in others)]
    else:
        checks += [check_old_rows, lambda: [_UPGRADE_WAITS]]
    return verify_books(also=checks)


def rewritten_journal() -> Iterator[str]:
    """A journal that was cut short, or hashed anew from some entry on, is sound by itself."""
    last = Verification.objects.filter(is_sound=True, entries__gt=0).order_by("-pk").first()
    if last and not Link.objects.filter(number=last.entries, hash=last.head).exists():
        yield (
            f"journal entry {last.entries}: it had the hash {last.head} on "
            f"{clock.local_date(last.ran_at)}, and is now gone or different"
        )
