"""Dates, however they are spelled. Nothing that is missing from one is filled in."""

import re
from collections.abc import Iterable
from datetime import date

from hgats.errors import quoted
from hgats.tabular.cells import Cell, Unreadable, plain

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)

_TIME = re.compile(
    r"(T|,? )[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?( ?[AP]M| [ap]\.m\.( [A-Z]{1,2}[SD]T)?)?$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4})")
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_MONTH, _GAP, _YEAR = r"(?P<month>[a-z]{3,9})", r"[-/., ]*", r"(?P<year>[0-9]{4})"
_NAMED = (
    re.compile(_DAY + _GAP + _MONTH + _GAP + _YEAR),
    re.compile(_MONTH + _GAP + _DAY + r"[-/., ]+" + _YEAR),
)
_SHORT_YEAR = re.compile(r"[0-9]{1,2}[-/. ]\w{1,9}[-/. ][0-9]{2}")
_SERIAL = re.compile(r"[0-9]{5}(\.[0-9]+)?")


class AmbiguousDate(Unreadable):
    """Such as 01/02/2003, where nothing shows which part is the month."""


def month_comes_first(cells: Iterable[Cell]) -> bool | None:
    """What most of the dates that can be read in only one way show; None if there is none."""
    lead = 0
    for cell in cells:
        if match := _YEAR_LAST.fullmatch(_TIME.sub("", plain(cell))):
            lead += (int(match[3]) > len(MONTHS)) - (int(match[1]) > len(MONTHS))
    return lead > 0 if lead else None


def parse_date(text: str, month_first: bool | None) -> date:
    year, month, day = _parts(text, month_first)
    try:
        return date(year, month, day)
    except ValueError:
        order = ""
        if month_first is not None and _YEAR_LAST.match(text):
            order = f" with the {'month' if month_first else 'day'} first, as in the other rows"
        raise Unreadable(f"{quoted(text)} is not a day of the calendar{order}") from None


def _parts(text: str, month_first: bool | None) -> tuple[int, int, int]:
    day = _TIME.sub("", text).lower()
    if match := _YEAR_FIRST.fullmatch(day) or _COMPACT.fullmatch(day):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _YEAR_LAST.fullmatch(day):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if month_first is None:
            if first != second and max(first, second) <= len(MONTHS):
                raise AmbiguousDate(
                    f"{quoted(text)} may have the month or the day first, and no other date shows "
                    f"which; write {year}-{first:02}-{second:02} or {year}-{second:02}-{first:02}"
                )
            month_first = first <= len(MONTHS)
        return (year, first, second) if month_first else (year, second, first)
    if match := _NAMED[0].fullmatch(day) or _NAMED[1].fullmatch(day):
        for number, name in enumerate(MONTHS, start=1):
            if name.startswith(match["month"]):
                return int(match["year"]), number, int(match["day"])
    cause = "is not a date"
    if _SHORT_YEAR.fullmatch(day):
        cause = "does not say its century"
    elif _SERIAL.fullmatch(day):
        cause = "looks like a spreadsheet's day number, whose first day depends on the spreadsheet"
    raise Unreadable(f"{quoted(text)} {cause}; write it as YYYY-MM-DD")
