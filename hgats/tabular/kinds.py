"""The kinds of value that a column may be declared to hold."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from math import ceil, floor
from typing import Generic, NamedTuple, Protocol, TypeVar, cast

from hgats.errors import quoted
from hgats.tabular.cells import Cell, SheetNumber, Unreadable, keyword, plain
from hgats.tabular.dates import MONTHS, parse_date
from hgats.tabular.numbers import POINT, parse_number

T_co = TypeVar("T_co", covariant=True)

_MONTH = "|".join(month[:3].title() for month in MONTHS)
_MADE_A_DATE = re.compile(
    rf"[0-9]{{1,2}}[-. ]+({_MONTH})([- ][0-9]{{2,4}})?|({_MONTH})-[0-9]{{2}}"
    r"|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}( [0-9:]+)?|[0-9]{2}\.[0-9]{2}\.[0-9]{4}"
    r"|[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}([ T][0-9:]+)?"
)
_MADE_A_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?[Ee][+-][0-9]{2,3}|[0-9]+[.,]0+")
_LABELS = re.compile(r'"[^"]*"|[\\_*].')
_MOST_COUNTED = 2_000_000_000
_AS_TEXT = "format the column as text and type the ID again"


@dataclass(frozen=True, slots=True)
class Spelling:
    """How a column writes its numbers and dates, as far as the file shows."""

    decimal_mark: str | None = None
    month_first: bool | None = None
    semicolons: bool = False


class Kind(Protocol[T_co]):
    def parse(self, cell: Cell, spelling: Spelling) -> T_co:
        """The value of a cell that is not empty. Raises `Unreadable`."""


@dataclass(frozen=True)
class Text:
    max_length: int | None = None

    def parse(self, cell: Cell, spelling: Spelling) -> str:
        text = str(cell)
        if self.max_length and len(text) > self.max_length:
            raise Unreadable(f"{quoted(text)} is longer than {self.max_length} characters")
        return text


@dataclass(frozen=True)
class Identifier:
    """Text that a spreadsheet is apt to damage: `01` is not `1`, and `1E3` is not `1000`."""

    max_length: int

    def parse(self, cell: Cell, spelling: Spelling) -> str:
        text = plain(cell).removeprefix("'")
        if isinstance(cell, SheetNumber):
            if not text.isdigit() or re.search(r"E[+-]|%|\?/|\.0", cell.shown_as):
                raise Unreadable(f"a spreadsheet turned this ID into the number {text}; {_AS_TEXT}")
            if set(cell.shown_as) == {"0"}:
                text = text.zfill(len(cell.shown_as))
        elif isinstance(cell, date) or _MADE_A_DATE.fullmatch(text):
            raise Unreadable(f"a spreadsheet turned this ID into the date {text}; {_AS_TEXT}")
        elif _MADE_A_NUMBER.fullmatch(text):
            raise Unreadable(f"a spreadsheet turned this ID into the number {text}; {_AS_TEXT}")
        elif re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|=.*|", text):
            raise Unreadable(f"{quoted(cell)} is a spreadsheet's formula or error; {_AS_TEXT}")
        return Text(self.max_length).parse(text, spelling)


class Choice(Generic[T_co]):
    """One of some words, in any letter case. `what` completes "is not …"."""

    def __init__(self, words: Mapping[str, T_co], what: str) -> None:
        self._values = {keyword(word): value for word, value in words.items()}
        self._words = {keyword(word): word for word in words}
        self._what = what
        self.words = tuple(words)
        self.is_listed = what.startswith("one of")
        """Whether a guide lists the words, as a refusal does."""

    def parse(self, cell: Cell, spelling: Spelling) -> T_co:
        word = keyword(str(cell))
        if word in self._values:
            return self._values[word]
        close = get_close_matches(word, self._words, n=1, cutoff=0.8)
        hint = f"; is it {self._words[close[0]]}?" if close else ""
        raise Unreadable(f"{quoted(cell)} is not {self._what}{hint}")


@dataclass(frozen=True)
class Number:
    """An exact decimal; not negative unless `least` says so. A `percent` may have its sign."""

    least: int | None = 0
    most: int | None = None
    percent: bool = False

    def parse(self, cell: Cell, spelling: Spelling) -> Decimal:
        cell = _in_percent(cell) if self.percent else cell
        text = plain(cell)
        mark = POINT if isinstance(cell, SheetNumber) else spelling.decimal_mark
        if not mark and not spelling.semicolons and "," not in text:
            # Semicolons are the sign of a country where 1.234 is a thousand and more.
            mark = POINT if text.count(POINT) == 1 else None
        value = parse_number(text, mark)
        if self.least is not None and value < self.least:
            bound = "negative" if self.least == 0 else f"less than {self.least}"
            raise Unreadable(f"{text} is {bound}")
        if self.most is not None and value > self.most:
            raise Unreadable(f"{text} is more than {self.most}")
        return value


def _in_percent(cell: Cell) -> Cell:
    """A workbook keeps what it shows as 6.0% as 0.06, unless the sign is only a label."""
    if isinstance(cell, SheetNumber) and "%" in _LABELS.sub("", cell.shown_as):
        return SheetNumber(cell.value.scaleb(2), "General")
    return (plain(cell).removesuffix("%").rstrip() or cell) if isinstance(cell, str) else cell


@dataclass(frozen=True)
class Whole:
    least: int | None = 0
    most: int | None = None

    def parse(self, cell: Cell, spelling: Spelling) -> int:
        if not spelling.decimal_mark and not spelling.semicolons and "," in str(cell):
            spelling = Spelling(POINT)
        value = Number(self.least, self.most).parse(cell, spelling)
        if value != int(value):
            raise Unreadable(f"{quoted(cell)} is not a whole number")
        return int(value)


@dataclass(frozen=True)
class Scaled:
    """A number that is not negative, as a count of its last place: 1.25 to one place is 13.

    It is multiplied by `times`, and then rounded once: a half up, or with `up`, any remainder.
    Then it gets `zeros` more places. It may reach `most` but not `under`, and always fits 32 bits.
    """

    places: int
    most: int | None = None
    under: Decimal | None = None
    times: int = 1
    up: bool = False
    zeros: int = 0
    percent: bool = False
    placeholder: int | None = None
    """A negative number that stands for no value. Only `hgats.tabular.large` takes it."""

    @property
    def step(self) -> Fraction:
        """What one in the count stands for in the file."""
        return Fraction(10) ** -self.places / self.times

    @property
    def largest(self) -> int:
        fitting: int = floor(_MOST_COUNTED * self.step / 10**self.zeros)
        return fitting if self.most is None else min(self.most, fitting)

    def parse(self, cell: Cell, spelling: Spelling) -> int:
        cell = _in_percent(cell) if self.percent else cell
        if self.placeholder and Number(None).parse(cell, spelling) == self.placeholder:
            cause = "is the EPA's placeholder; this and any later one count as missing"
            return cast(int, Remarked(None, f"{self.placeholder} {cause}"))
        value = Number(0, self.largest).parse(cell, spelling)
        if self.under is not None and value >= self.under:
            raise Unreadable(f"{plain(cell)} is too high; it must be less than {self.under}")
        count = Fraction(value) / self.step
        whole: int = ceil(count) if self.up else floor(count + Fraction(1, 2))
        return whole * int(10**self.zeros)


NUMERIC = (Number, Whole, Scaled)


class YesOrNo(Choice[bool]):
    def __init__(self) -> None:
        yes, no = ("yes", "y", "true", "1"), ("no", "n", "false", "0")
        super().__init__(dict.fromkeys(yes, True) | dict.fromkeys(no, False), "yes or no")

    def parse(self, cell: Cell, spelling: Spelling) -> bool:
        if not plain(cell).isalnum():
            # Punctuation is otherwise set aside, which would make a yes of -1.
            raise Unreadable(f"{quoted(cell)} is not yes or no")
        return super().parse(cell, spelling)


class Remarked(NamedTuple):
    """What a kind gives `hgats.tabular.large` for a value that is taken with a warning."""

    value: object
    warning: str


@dataclass(frozen=True)
class Day:
    """With `assume_month_first`, a date that reads in two ways is a warning, not a fault."""

    assume_month_first: bool = False

    def parse(self, cell: Cell, spelling: Spelling) -> date:
        if isinstance(cell, datetime):
            return cell.date()
        return cell if isinstance(cell, date) else parse_date(plain(cell), spelling.month_first)
