from hgats.ledger.hooks import serials_taken
from transfers.hooks import reservations_overridden
from transfers.services.deal_lapses import fail_overridden, fail_where_taken

serials_taken.connect(fail_where_taken)
reservations_overridden.connect(fail_overridden)
