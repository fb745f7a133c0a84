"""What sources hold, have promised and owe, as their positions count it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import Case, Q, QuerySet, Sum, When

from accounts.models import Account, Person
from accounts.parties import own_numbers
from compliance.models import Identification
from compliance.queries.corrections import all_differences
from compliance.queries.deductions import final_outcomes
from compliance.queries.forecast import Due, Taking, forecast
from hgats.ledger.models import Block
from hgats.ledger.queries import QUANTITY, first_in_first_out
from hgats.program.calendar import last_period_past_deadline, transfer_deadline
from hgats.program.lots import Books, Lot, Use
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, merge, subtract
from transfers.deal_terms import start_of
from transfers.queries.deal_changes import Change, forwards_of
from transfers.queries.promises import Promise, serials_in
from transfers.queries.transfers import unsettled_transfers

Promises = Mapping[str, Sequence[Promise]]


def trading_year(program: Program, instant: datetime) -> int:
    """The first control period for which a transfer submitted then is in time."""
    late_for = last_period_past_deadline(program, instant)
    return late_for + 1 if late_for else program.first_control_period


def corrections_to_come(
    program: Program, accounts: QuerySet[Account], promises: Promises
) -> dict[str, list[Taking]]:
    """A correction that would give allowances back counts only once it is made."""
    dues = defaultdict(list)
    for each in all_differences(program, accounts):
        if each.change > 0:
            figures = each.outcome.figures._replace(emissions=each.emissions)
            due = Due(each.outcome.control_period, figures, is_correction=True)
            dues[each.outcome.account_id].append(due)
    return forecast(program, dues, promises=promises)


def books_of(
    program: Program,
    accounts: QuerySet[Account],
    years: range,
    *,
    promises: Promises,
    corrections: Mapping[str, Sequence[Taking]],
    now: datetime,
) -> dict[str, Books]:
    """The database adds the blocks up, but for the accounts in which their order can matter."""
    books: dict[str, Books] = defaultdict(Books)
    blocks = _blocks(program, years)
    groups = blocks.filter(account__in=accounts).values_list("account", "vintage", "in_time_for")
    for number, vintage, year, quantity in groups.annotate(total=Sum(QUANTITY)).order_by():
        books[number].held.append(Lot(vintage, year, quantity))
    for transfer in unsettled_transfers(program).filter(transferee__in=accounts):
        lots = _lots(transfer.serials, trading_year(program, transfer.submitted_at))
        books[transfer.transferee_number].incoming.extend(lots)
    owing = final_outcomes(program).filter(account__in=accounts, penalty_owed__gt=0)
    for number, year, owed in owing.values_list("account", "control_period", "penalty_owed"):
        books[number].owed[year] = owed
    for number, promised in promises.items():
        _count_promises(program, books[number], promised, now)
    for number, takings in corrections.items():
        for each in takings:
            books[number].owed[each.due.year] = each.penalty_owed
    ordered = {
        number: own
        for number, own in books.items()
        if corrections.get(number) or (len(years) > 1 and own.depend_on_order(program, years[0]))
    }
    if ordered:
        _put_in_order(program, ordered, years, promises, corrections)
    return books


def _blocks(program: Program, years: range) -> QuerySet[Any]:
    in_time_for = Case(
        *(When(counts_from__lt=transfer_deadline(program, year), then=year) for year in years),
        default=years.stop,
    )
    # What a run under way has taken still counts as held: nobody is shown half a year.
    blocks = Block.objects.of(program).filter(
        Q(deducted_as="") | Q(control_period__gte=years[0]),
        vintage__lte=max(years[-1], program.penalty_vintages(years[-1] - 1).last),
    )
    return blocks.annotate(in_time_for=in_time_for)


def _put_in_order(
    program: Program,
    books: Mapping[str, Books],
    years: range,
    promises: Promises,
    corrections: Mapping[str, Sequence[Taking]],
) -> None:
    blocks = defaultdict(list)
    for block in first_in_first_out(_blocks(program, years).filter(account__in=books)):
        blocks[block.account_id].append((block.serials, vars(block)["in_time_for"]))
    identified: dict[str, dict[int, list[SerialRange]]] = defaultdict(dict)
    requests = Identification.objects.of(program).filter(
        account__in=books, control_period__in=years
    )
    for request in requests.order_by("pk"):
        identified[request.account_id][request.control_period] = request.serials
    for number, own in books.items():
        leaving, takings = _leaving(program, promises.get(number, ())), corrections.get(number, ())
        own.put_in_order(
            blocks[number],
            identified=identified[number],
            leaving={y: [s for first, s in leaving if first <= y] for y in years},
            claimed={
                Use.CORRECTION: [serials for each in takings for serials in each.compliance],
                Use.PENALTY: [serials for each in takings for serials in each.penalty],
            },
        )


def _leaving(program: Program, promises: Iterable[Promise]) -> list[tuple[int, SerialRange]]:
    """Each with the first year that it is in time for. A serial leaves only once."""
    by_year: dict[int, list[SerialRange]] = defaultdict(list)
    for each in promises:
        if each.submitted_at:
            by_year[trading_year(program, each.submitted_at)] += each.serials
    leaving: list[tuple[int, SerialRange]] = []
    for year, serials in sorted(by_year.items()):
        leaving += [(year, each) for each in subtract(merge(serials), [s for _, s in leaving])]
    return leaving


def _count_promises(
    program: Program, books: Books, promises: Sequence[Promise], now: datetime
) -> None:
    leaving = _leaving(program, promises)
    books.outgoing += [Lot(each.vintage, year, each.quantity) for year, each in leaving]
    unsent = subtract(serials_in(promises), [each for _, each in leaving])
    prepared = subtract(unsent, serials_in(each for each in promises if each.is_of_deal))
    books.prepared += _lots(prepared, trading_year(program, now))
    books.reserved += _lots(subtract(unsent, prepared), trading_year(program, now))


def count_deals_for(
    reader: Person, program: Program, books: Mapping[str, Books], now: datetime
) -> None:
    """Add the forwards of the reader's own accounts. An office learns nothing of a deal."""
    own = own_numbers(reader) & books.keys()
    for number in books.keys() - own:
        books[number].reserved.clear()
    for each, year, _ in forwards_in_time(program, own, now):
        of = books[each.account.number]
        of.forward_in.append(Lot(each.vintage, year, each.incoming))
        if not each.leg.is_reserved:
            of.forward_out.append(Lot(each.vintage, year, each.outgoing))


def forwards_in_time(
    program: Program, numbers: Collection[str], now: datetime
) -> Iterator[tuple[Change, int, date]]:
    """Each with the first year that it is in time for, and its day."""
    for each in forwards_of(numbers, now):
        if each.leg.program_id == program.id and (day := each.leg.deal.settles_on):
            yield each, trading_year(program, max(now, start_of(day))), day


def _lots(serials: Iterable[SerialRange], in_time_for: int) -> list[Lot]:
    return [Lot(each.vintage, in_time_for, each.quantity) for each in serials]
