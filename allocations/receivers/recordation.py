from collections.abc import Sequence
from datetime import datetime

from accounts import hooks as account_hooks
from accounts.models import Source
from allocations.models import Draft, Share
from allocations.services.changes import drop_from_other_states_defaults
from allocations.services.recordation import record_waiting_shares


@account_hooks.sources_certified.connect
def record_what_waited(*, sources: Sequence[Source], now: datetime) -> None:
    ids = [each.pk for each in sources]
    shares = Share.all_programs.filter(facility_id__in=ids, recorded_at=None)
    defaults = Draft.all_programs.filter(method=Draft.Method.DEFAULT, lines__facility_id__in=ids)
    named = {
        *shares.values_list("facility_id", flat=True),
        *defaults.values_list("lines__facility_id", flat=True),
    }
    for source in (each for each in sources if each.pk in named):
        record_waiting_shares(source=source, now=now)
        drop_from_other_states_defaults(source=source, now=now)
