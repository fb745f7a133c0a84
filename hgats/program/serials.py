"""Serial numbers (§60.4153(e)), always as ranges: nothing here expands one."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

LAST_NUMBER = 99_999_999
MAX_RANGES = 10_000
"""The most ranges that one submission may name."""

_SERIAL = "([0-9]{4})[-‐‑–]([0-9]{8})"
RANGE_PATTERN = rf"{_SERIAL}(?:\s*(?:\.\.|[Tt][Oo]|through|[-–—…])\s*{_SERIAL})?"
"""As it is stored, as pages print it, and as a word processor leaves it."""
_RANGE = re.compile(RANGE_PATTERN)
_QUANTITY_NOTE = re.compile(r"\([0-9,]{1,12} allowances?\)")
_PREFIXED = re.compile(r"\s*([A-Za-z0-9]{1,12})\s*:(.*)")


class BadSerial(ValueError):
    """The text is not a serial or a range of serials."""


class SerialRange(NamedTuple):
    """Consecutive serials of one vintage, both ends included."""

    vintage: int
    first: int
    last: int

    @property
    def quantity(self) -> int:
        return self.last - self.first + 1

    @property
    def first_serial(self) -> str:
        return f"{self.vintage:04d}-{self.first:08d}"

    @property
    def last_serial(self) -> str:
        return f"{self.vintage:04d}-{self.last:08d}"

    def lowest(self, quantity: int) -> "SerialRange":
        return SerialRange(self.vintage, self.first, min(self.last, self.first + quantity - 1))

    def overlap(self, other: "SerialRange") -> "SerialRange | None":
        first, last = max(self.first, other.first), min(self.last, other.last)
        if self.vintage != other.vintage or first > last:
            return None
        return SerialRange(self.vintage, first, last)

    def __str__(self) -> str:
        if self.first == self.last:
            return self.first_serial
        return f"{self.first_serial}..{self.last_serial}"


def parse_range(text: str) -> SerialRange:
    match = _RANGE.fullmatch(text.strip())
    if not match:
        raise BadSerial(
            f"{text[:40]!r} is not a serial like 2010-00000001, "
            "or a range like 2010-00000001..2010-00000040"
        )
    vintage, first = int(match[1]), int(match[2])
    last = int(match[4] or first)
    if int(match[3] or vintage) != vintage:
        raise BadSerial(f"{match[0]} mixes two vintages; give a range for each")
    if first > last:
        raise BadSerial(f"{match[0]} runs backwards; put the lower serial first")
    if first == 0:
        raise BadSerial(f"{match[0]} starts at 0, but serials are counted from 1")
    return SerialRange(vintage, first, last)


def range_texts(line: str) -> list[str]:
    """Each range of a pasted list, without the count that a page prints after one."""
    return [text for text in re.split("[,;]| and ", _QUANTITY_NOTE.sub(",", line)) if text.strip()]


def parse_range_of(code: str, text: str) -> SerialRange:
    """It may have that program's code before it, as the journal prints it."""
    if code and (prefixed := _PREFIXED.fullmatch(text)):
        serials = parse_range(prefixed[2])
        if prefixed[1].upper() != code:
            raise BadSerial(f"{text.strip()} is of {prefixed[1].upper()}, and not of {code}")
        return serials
    return parse_range(text)


def count(ranges: Iterable[SerialRange]) -> int:
    return sum(serials.quantity for serials in ranges)


def merge_sorted(ranges: Iterable[SerialRange]) -> Iterator[SerialRange]:
    """Join the ranges that touch or overlap, as they stream by in order."""
    run: SerialRange | None = None
    for serials in ranges:
        if run and run.vintage == serials.vintage and serials.first <= run.last + 1:
            run = SerialRange(run.vintage, run.first, max(run.last, serials.last))
            continue
        if run:
            yield run
        run = serials
    if run:
        yield run


def merge(ranges: Iterable[SerialRange]) -> list[SerialRange]:
    return list(merge_sorted(sorted(ranges)))


def first_repeat(ranges: Iterable[SerialRange]) -> SerialRange | None:
    """The lowest serials that are named twice."""
    overlaps = (one.overlap(other) for one, other in pairwise(sorted(ranges)))
    return next(filter(None, overlaps), None)


def overlapping(disjoint: Sequence[SerialRange], wanted: SerialRange) -> range:
    """The positions, among sorted disjoint ranges, of those that share serials with `wanted`."""
    # Plain tuples compare with ranges, so the search calls no Python.
    vintage, first, last = wanted
    start = bisect_left(disjoint, (vintage, first))
    if start and disjoint[start - 1].vintage == vintage and disjoint[start - 1].last >= first:
        start -= 1
    return range(start, bisect_left(disjoint, (vintage, last + 1), start))


def subtract(ranges: Iterable[SerialRange], taken: Iterable[SerialRange]) -> list[SerialRange]:
    """What is left of each range, in the order given."""
    holes = merge(taken)
    left = []
    for serials in ranges:
        first = serials.first
        for position in overlapping(holes, serials):
            if holes[position].first > first:
                left.append(SerialRange(serials.vintage, first, holes[position].first - 1))
            first = holes[position].last + 1
        if first <= serials.last:
            left.append(SerialRange(serials.vintage, first, serials.last))
    return left


def shared(ranges: Sequence[SerialRange], others: Iterable[SerialRange]) -> list[SerialRange]:
    """The parts of each range that are among the others too, in the order given."""
    return subtract(ranges, subtract(ranges, others))


def take(ranges: Iterable[SerialRange], quantity: int) -> list[SerialRange]:
    """The first `quantity` serials in the order given, or all of them if there are fewer."""
    taken = []
    for serials in ranges:
        if quantity <= 0:
            break
        taken.append(serials.lowest(quantity))
        quantity -= serials.quantity
    return taken


def describe(ranges: Sequence[SerialRange], most: int = 3) -> str:
    """A few ranges for a sentence, with a count of the others."""
    others = f" and {len(ranges) - most:,} more ranges" if len(ranges) > most else ""
    return ", ".join(map(str, ranges[:most])) + others
