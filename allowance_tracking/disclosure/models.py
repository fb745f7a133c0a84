"""The price report as it was published. The database refuses to change or delete it."""

from django.db import models

from hgats.registry.fields import ExactDecimalField
from hgats.registry.rows import Journalled
from hgats.registry.scopes import JournalledOfProgram


class PriceMonth(Journalled):
    """A month that had prices, and is decided, even if it got no figure. So are all before it."""

    first_day = models.DateField(unique=True)
    decided_at = models.DateTimeField()


class PublishedPrice(JournalledOfProgram):
    month = models.ForeignKey(PriceMonth, models.PROTECT, related_name="prices")
    vintage = models.SmallIntegerField()
    price = ExactDecimalField(help_text="In dollars an allowance, weighted by volume.")
    trades = models.IntegerField()
    allowances = models.BigIntegerField()

    @property
    def year_and_month(self) -> str:
        return f"{self.month.first_day:%Y-%m}"
