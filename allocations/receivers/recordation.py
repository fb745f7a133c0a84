from collections.abc import Iterator
from datetime import datetime

from django.db.models import Sum

from accounts import hooks as account_hooks
from accounts.models import Source
from allocations.models import Recordation, Share
from allocations.services.recordation import record_waiting_shares
from ledger import hooks as ledger_hooks
from ledger.queries import last_issued
from registry.state import current_program


@account_hooks.source_certified.connect
def record_what_waited(*, source: Source, now: datetime) -> None:
    record_waiting_shares(source=source, now=now)


@ledger_hooks.discrepancies.connect
def check_allocations() -> Iterator[str]:
    pools = Recordation.objects.values_list("state", "vintage").annotate(total=Sum("allowances"))
    for state, vintage, total in pools:
        if total > current_program().budget(state, vintage):
            yield f"{state}, vintage {vintage}: {total:,} allowances are more than its budget"
    shares = Share.objects.exclude(recorded_at=None).values_list("recordation__vintage")
    for vintage, total in shares.annotate(total=Sum("allowances")):
        if total != (issued := last_issued(vintage)):
            yield f"vintage {vintage}: {total:,} allocated to units, but {issued:,} serials issued"
