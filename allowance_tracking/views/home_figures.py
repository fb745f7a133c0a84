"""The few figures with which each role's home page opens."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from django.db.models import QuerySet
from django.urls import reverse

from accounts.models import Account, Person
from compliance.position_wording import TONES, status
from compliance.queries.positions import Position, positions, trading_year
from compliance.queries.readiness import next_year_to_close
from compliance.views.positions import totals_of
from hgats.ledger.queries import balances
from hgats.pages import formats
from hgats.pages.programs import url_in
from hgats.program.calendar import transfer_deadline_day
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.naming import tag_of
from hgats.registry.state import programs
from hgats.wording import capital, counted, inflected


class Figure(NamedTuple):
    label: str
    value: object
    url: str
    note: str = ""
    tone: str = "neutral"

    @property
    def text(self) -> str:
        return formats.number(self.value) if isinstance(self.value, int) else str(self.value)


@dataclass(frozen=True)
class Book:
    """How some accounts stand in one program."""

    program: Program
    held: dict[int, int]
    """By vintage."""
    year: int
    """The one that transfers can still cover."""
    plants: list[Position]
    """In that year, the worst first."""
    unclosed: list[Position]
    """Likewise in the next year to be closed, once its deadline has passed."""

    @property
    def total(self) -> int:
        return sum(self.held.values())

    @property
    def positions_url(self) -> str:
        if len(self.plants) == 1:
            return self.plants[0].get_absolute_url()
        return url_in(self.program, "positions", year=self.year)


def books_of(person: Person, accounts: QuerySet[Account], now: datetime) -> list[Book]:
    """Of the programs that they have a plant or an allowance in, or else of the first."""
    books = [_book(program, person, accounts, now) for program in programs()]
    return [each for each in books if each.held or each.plants or each.unclosed] or books[:1]


def _book(program: Program, person: Person, accounts: QuerySet[Account], now: datetime) -> Book:
    held = sum(map(Counter, balances(program, accounts).values()), Counter[int]())
    found = chain.from_iterable(positions(program, accounts, now, reader=person).values())
    worst_first, year = sorted(found, key=lambda p: p.standing.gap), trading_year(program, now)
    earliest = min((each.year for each in worst_first), default=year)
    return Book(
        program,
        dict(sorted(held.items())),
        year,
        plants=[each for each in worst_first if each.year == year],
        unclosed=[each for each in worst_first if each.year == earliest < year],
    )


def holders_figures(books: Sequence[Book], *, open_offers: int, now: datetime) -> list[Figure]:
    """Among several programs each has one figure, since unlike allowances are never added."""
    if len(books) > 1:
        return [*(next(_standing(each), _held(each)) for each in books), _deadline(books, now)]
    (book,) = books
    if book.plants:
        return [*[*_standing(book), _emissions(book)][:2], _held(book), _deadline(books, now)]
    vintages = book.program.usable_vintages(book.year)
    usable = sum(quantity for vintage, quantity in book.held.items() if vintages.has(vintage))
    held = _held(book)
    return [
        held,
        Figure(f"Usable for {book.year}", usable, held.url, f"Vintage {vintages}"),
        Figure("Open offers", open_offers, f"{reverse('deals')}?deals-status=offered"),
        _deadline(books, now),
    ]


def offices_figures(person: Person, books: Sequence[Book], now: datetime) -> list[Figure]:
    if len(books) > 1:
        return [*map(_plants_short, books), _deadline(books, now)]
    (book,) = books
    own = [_held(book), _next_to_close(book)] if person.is_administrator else []
    own = own or [_emissions(book), _budget(book, person.state)]
    return [_plants_short(book), *own, _deadline(books, now)]


def _standing(book: Book) -> Iterator[Figure]:
    """One plant's surplus covers another only once it is transferred, so they are not netted."""
    totals, code, url = totals_of(book.plants), tag_of(book.program), book.positions_url
    short = [each for each in book.plants if each.is_short]
    unknown = [each for each in book.plants if each.unprojected_units and not each.is_short]

    def where(count: int) -> str:
        plants = len(book.plants)
        return f"At {count:,} of {plants:,} plants" if plants > 1 else status(book.plants[0])

    if short:
        label = capital(f"{code}shortfall for {book.year}")
        yield Figure(label, totals["shortfall"], url, where(len(short)), _tone(short))
    if covered := len(book.plants) - len(short) - len(unknown):
        label = capital(f"{code}surplus for {book.year}")
        note = f"{where(covered)}; {len(unknown):,} not known" if unknown else where(covered)
        yield Figure(label, totals["surplus"], url, note, "neutral" if unknown else "success")
    if unknown:
        label = capital(f"{code}position for {book.year}")
        yield Figure(label, "Not known", url, f"{counted(len(unknown), 'plant')} with no report")


def _tone(short: Sequence[Position]) -> str:
    tones = {TONES[status(each)] for each in short}
    return "danger" if "danger" in tones else "warning" if tones else "neutral"


def _emissions(book: Book) -> Figure:
    label, plants = f"Emissions in {book.year}", book.plants
    if any(each.unprojected_units for each in plants):
        quantity, note = sum(each.emitted for each in plants), "Reported so far"
    else:
        quantity = sum(each.standing.need for each in plants)
        note = "Reported" if all(each.is_complete for each in plants) else "Projected"
    return Figure(label, formats.emitted(quantity, book.program), book.positions_url, note)


def _held(book: Book) -> Figure:
    label, vintages = capital(f"{tag_of(book.program)}allowances held"), [*book.held]
    span = " to ".join(map(str, dict.fromkeys([*vintages[:1], *vintages[-1:]])))
    note = span and f"{inflected(len(vintages), 'Vintage')} {span}"
    return Figure(label, book.total, url_in(book.program, "holdings_grid"), note)


def _deadline(books: Sequence[Book], now: datetime) -> Figure:
    days = {book.program: transfer_deadline_day(book.program, book.year) for book in books}
    day = min(days.values())
    left = (day - local_date(now)).days
    codes = [each.code for each in days if days[each] == day] if len({*days.values()}) > 1 else []
    note = f"{formats.day(day)}, for {', '.join(codes)}" if codes else formats.day(day)
    value = counted(left, "day") if left else "Today"
    return Figure("Transfer deadline", value, reverse("calendar"), note)


def _plants_short(book: Book) -> Figure:
    url = url_in(book.program, "positions", year=book.year)
    label = capital(f"{tag_of(book.program)}plants short for {book.year}")
    if not book.plants:
        return Figure(label, 0, url, "No plant takes part yet")
    short = [each for each in book.plants if each.is_short]
    note = f"Of {len(book.plants):,}, as projected"
    return Figure(label, len(short), url, note, _tone(short))


def _next_to_close(book: Book) -> Figure:
    year = next_year_to_close(book.program)
    note, tone = ("Its deadline has passed", "warning") if year < book.year else ("", "neutral")
    url = url_in(book.program, "year_readiness", year)
    return Figure("Next year to close", str(year), url, note, tone)


def _budget(book: Book, state: str) -> Figure:
    program = book.program
    url = url_in(program, "state_allocations", state) if state in program.budgets else ""
    return Figure(f"Budget for {book.year}", program.budget(state, book.year), url, "Allowances")
