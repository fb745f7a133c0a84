"""Reads of results that several pages and calls share."""

from dataclasses import dataclass

from django.db.models import Q, QuerySet
from django.urls import reverse

from accounts.models import Account
from allowance_tracking.emissions.models import Result, Results
from allowance_tracking.emissions.summary import column_unit
from hgats.program.obligations import Period


def quarter_url(number: str, period: Period) -> str:
    """It leads to whichever result matters now, so it outlasts any draft."""
    return reverse("quarter_hours", args=[number, *period])


def results_of(accounts: QuerySet[Account]) -> Results:
    return Result.objects.filter(source__account__in=accounts).brief()


def awaiting_signature(results: Results) -> Results:
    """Every flag, and the drafts that are computed."""
    unsigned = results.filter(status__in=Result.UNSIGNED).select_related("upload")
    return unsigned.filter(Q(status=Result.Status.COMPUTED) | ~Q(flagged_for=""))


def foremost(results: Results) -> dict[Period, Result]:
    """Of one source, for each quarter: its draft, else its flag, else what is certified."""
    live = results.exclude(status=Result.Status.REPLACED).brief()
    return {each.period: each for each in sorted(live, key=lambda r: (r.is_draft, r.is_flag))}


@dataclass(frozen=True)
class Flag:
    certified: Result
    recomputed: Result | None
    """None while the job that compares them has not finished."""

    @property
    def url(self) -> str:
        return (self.recomputed or self.certified).get_absolute_url()

    @property
    def unit(self) -> str:
        return column_unit()

    @property
    def cause(self) -> str:
        return self.recomputed.flagged_for if self.recomputed else self.certified.stale_because

    @property
    def label(self) -> str:
        if self.recomputed is None:
            return "Being checked"
        return "Has faults" if self.recomputed.status == Result.Status.FAULTY else "Flagged"


def flags_among(results: Results) -> list[Flag]:
    """The certified quarters that come out differently now, or may. Two queries."""
    flags = results.flags()
    found = {(each.source_id, each.period): each for each in flags}
    certified = results.certified()
    doubted = certified.filter(upload__in=flags.values("upload")) | certified.exclude(
        stale_because=""
    )
    return [Flag(each, found.get((each.source_id, each.period))) for each in doubted]
