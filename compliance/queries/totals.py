"""What each source's reports, or its imported total, come to."""

from collections import defaultdict
from collections.abc import Collection

from accounts.models import Unit
from compliance.counting import CountedQuarter, SourceTotal, counted_parts
from compliance.queries.emissions import (
    current_imports,
    current_reports,
    sources_in_run,
    unit_quarters,
)
from compliance.queries.obligations import Accounts, obliged_units, units_of
from hgats.program.parameters import Program


def source_totals(
    program: Program, year: int, accounts: Accounts | None = None
) -> dict[str, SourceTotal]:
    """By account. Any other account's is empty."""
    found = totals_by_year(program, [year], accounts)
    by_account = {account: total for (account, _), total in found.items()}
    return defaultdict(lambda: SourceTotal(program), by_account)


def totals_by_year(
    program: Program, years: Collection[int], accounts: Accounts | None
) -> dict[tuple[str, int], SourceTotal]:
    """By account and year. Any other is empty."""
    quarters = defaultdict(list)
    for each in unit_quarters(program, years, units_of(accounts)):
        quarters[each.unit.account, each.year].append(each)
    found = {key: SourceTotal.of(program, own) for key, own in quarters.items()}
    # An imported total stands even if the source's units have all left the program since.
    imported = current_imports(program).filter(year__in=years)
    if accounts is not None:
        imported = imported.filter(source__account__in=accounts)
    for account, year, quantity in imported.values_list("source__account", "year", "quantity"):
        found[account, year] = SourceTotal(program, imported=quantity)
    return defaultdict(lambda: SourceTotal(program), found)


def emissions_by_account(program: Program, year: int) -> dict[str, int]:
    """Whole units, for every source in the year's run. It builds no models, for the run's sake."""
    columns = ("unit", "quarter", "quantity", "quantity_before", "locations")
    rows = list(current_reports(program, year).values_list(*columns))
    units = {unit.pk: unit for unit in obliged_units(program, Unit.objects.all())}
    quarters = defaultdict(list)
    for pk, quarter, quantity, before, locations in rows:
        if unit := units.get(pk):
            counted = unit.obligation.owed(year, quarter).counted(quantity, before)
            text, parts = str(counted), counted_parts(locations, counted)
            each = CountedQuarter(unit.key.unit_id, quarter, text, text, None, parts)
            quarters[unit.account].append(each)
    imports = current_imports(program).filter(year=year)
    imported = dict(imports.values_list("source__account", "quantity"))
    return {
        account: imported.get(account, SourceTotal(program, quarters[account]).whole)
        for account in sources_in_run(program, year).values_list("account", flat=True)
    }
