"""Rows that can each be read, but can't all be true."""

from collections import Counter
from collections.abc import Iterator

from allowance_tracking.importing.downloads.rows import Downloads, Holding, Result, UnitRow
from hgats.errors import Fault


def contradictions(found: Downloads) -> Iterator[Fault]:
    for code in found.programs:
        results, holdings = found.results_of(code), found.holdings_of(code)
        yield from _of_results(results)
        yield from _overlaps(holdings)
    units: dict[object, UnitRow] = {}
    for unit in found.units:
        if (twin := units.setdefault((unit.key, unit.year), unit)) is not unit:
            yield unit.place.fault(f"{unit.key} is also on {twin.place.seen_from(unit.place)}")
    first: dict[str, Result | Holding | UnitRow] = {}
    rows: list[Result | Holding | UnitRow] = [*found.results, *found.holdings, *found.units]
    for row in (row for row in rows if row.holder.facility_id and row.holder.state):
        other = first.setdefault(row.holder.number, row)
        if other.holder.state != row.holder.state:
            yield row.place.fault(
                f"{row.holder.number} is in {row.holder.state} here, but in {other.holder.state} "
                f"on {other.place.seen_from(row.place)}"
            )


def _of_results(results: list[Result]) -> Iterator[Fault]:
    usual = Counter(each.year for each in results).most_common(1)
    accounts: dict[str, Result] = {}
    for row in results:
        if row.year != usual[0][0]:
            yield row.place.fault(
                f"is of {row.year}, but other rows of {row.program} are of {usual[0][0]}; "
                "a program moves in with one year's results"
            )
        elif (twin := accounts.setdefault(row.holder.number, row)) is not row:
            yield row.place.fault(
                f"{row.holder.number} has {row.program} results on "
                f"{twin.place.seen_from(row.place)} too"
            )


def _overlaps(holdings: list[Holding]) -> Iterator[Fault]:
    """Each block that shares a serial with another, once."""
    partners: dict[Holding, Holding] = {}
    furthest: Holding | None = None
    for row in sorted(holdings, key=lambda each: each.serials):
        if furthest and furthest.serials.overlap(row.serials):
            partners[row] = furthest
            partners.setdefault(furthest, row)
        end = (row.serials.vintage, row.serials.last)
        if not furthest or end > (furthest.serials.vintage, furthest.serials.last):
            furthest = row
    for row, other in partners.items():
        yield row.place.fault(
            f"overlaps {other.place.seen_from(row.place)}: both have "
            f"{row.serials.overlap(other.serials)}"
        )
