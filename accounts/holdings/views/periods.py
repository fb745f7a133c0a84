"""Choosing the days that a page of the books is for."""

from datetime import date
from typing import NamedTuple

from django import forms
from django.http import HttpRequest

from hgats.pages.addresses import this_page_with
from hgats.pages.fields import DateField
from hgats.program.calendar import DAY

_NOT_YET = "Enter today or an earlier date."


class Period(NamedTuple):
    """Both days are included."""

    first: date
    last: date


class Choice(NamedTuple):
    label: str
    url: str
    is_chosen: bool


def _so_far(day: date, months: int) -> Period:
    """The month, quarter or year of a day, up to that day."""
    return Period(date(day.year, (day.month - 1) // months * months + 1, 1), day)


def last_whole(today: date, *, months: int) -> Period:
    return _so_far(_so_far(today, months).first - DAY, months)


def _named_periods(today: date) -> dict[str, Period]:
    month, quarter, year = (last_whole(today, months=each) for each in (1, 3, 12))
    return {
        f"{month.last:%B %Y}": month,
        f"Q{quarter.last.month // 3} {quarter.last.year}": quarter,
        f"Year {year.last.year}": year,
        "This month": _so_far(today, 1),
        "This quarter": _so_far(today, 3),
        "This year": _so_far(today, 12),
    }


class PeriodForm(forms.Form):
    """Include ledger/period.html to show it. With no last day, a period runs to today."""

    first = DateField(label="From", required=False)
    last = DateField(label="Through", required=False)

    def __init__(
        self, request: HttpRequest, *, today: date, default: Period, default_name: str = ""
    ) -> None:
        super().__init__(request.GET)
        self.request, self.today, self.default = request, today, default
        self.named = ({default_name: default} if default_name else {}) | _named_periods(today)
        self.period: Period | None = None
        if self.is_valid():
            self.period = Period(self.cleaned_data["first"], self.cleaned_data["last"])
            self.data = self.period._asdict()

    def clean(self) -> None:
        if self.errors:
            return
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        last = last or (self.today if first else self.default.last)
        first = first or (self.default.first if self.default.first <= last else last.replace(day=1))
        self.cleaned_data.update(first=first, last=last)
        if last > self.today:
            self.add_error("last", _NOT_YET)
        elif first > last:
            self.add_error("first", "The period can't start after it ends.")

    def choices(self) -> list[Choice]:
        """In January, this month is this year too, and only the first is marked."""
        chosen = next((name for name, each in self.named.items() if each == self.period), None)
        return [
            Choice(name, this_page_with(self.request, **each._asdict()), name == chosen)
            for name, each in self.named.items()
        ]


class DayForm(forms.Form):
    """Include ledger/period.html to show it."""

    on = DateField(label="At the end of", required=False)

    def __init__(self, request: HttpRequest, *, today: date) -> None:
        super().__init__(request.GET)
        self.request, self.today = request, today
        self.day: date | None = None
        if self.is_valid():
            self.day = self.cleaned_data["on"]
            self.data = {"on": self.day}

    def clean_on(self) -> date:
        day: date = self.cleaned_data["on"] or self.today
        if day > self.today:
            raise forms.ValidationError(_NOT_YET)
        return day

    def choices(self) -> list[Choice]:
        ends = {last_whole(self.today, months=each).last for each in (1, 3, 12)}
        named = {f"End of {day:%B %Y}": day for day in sorted(ends, reverse=True)}
        return [
            Choice(name, this_page_with(self.request, on=day), day == self.day)
            for name, day in ({"Today": self.today} | named).items()
        ]
