from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models

from hgats.registry.fields import ExactDecimalField
from transfers.orders import MAX_OWN_REFERENCE_LENGTH, NO_TRADE, Trade

TRADE_COLUMNS = tuple(vars(NO_TRADE))


class SeenTrade(NamedTuple):
    """What one reader may know of a trade."""

    price: Decimal | None = None
    trade_date: date | None = None
    memo: str | None = None
    client_reference: str | None = None


class Traded(models.Model):
    """The columns of a `Trade`. No public page, log or third party may be given them."""

    price = ExactDecimalField(null=True, help_text="In dollars an allowance.")
    trade_date = models.DateField(null=True)
    memo = models.TextField(blank=True)
    transferor_reference = models.CharField(max_length=MAX_OWN_REFERENCE_LENGTH, blank=True)
    transferee_reference = models.CharField(max_length=MAX_OWN_REFERENCE_LENGTH, blank=True)

    seen = SeenTrade()
    """Nothing, until `transfers.queries.trades.show_trades` has been told who reads it."""

    class Meta:
        abstract = True

    @property
    def trade(self) -> Trade:
        return Trade(
            price=self.price,
            trade_date=self.trade_date,
            memo=self.memo,
            transferor_reference=self.transferor_reference,
            transferee_reference=self.transferee_reference,
        )
