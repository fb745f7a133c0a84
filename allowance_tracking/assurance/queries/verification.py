"""Where what groups owe differs from the determination's figures, or from the ledger."""

from collections import Counter
from collections.abc import Iterator

from django.db.models import Sum

from accounts.models import Account
from allowance_tracking.assurance.models import Determination
from allowance_tracking.assurance.queries.requirements import every_requirement
from hgats.ledger.books import Kind
from hgats.ledger.models import Block
from hgats.ledger.queries import QUANTITY


def check_assurance() -> Iterator[str]:
    rows = list(every_requirement())
    stated = {(each.determination_id, *sorted(each.plants)): each.allowances for each in rows}
    worked = {
        (final.pk, *group.accounts): owed
        for final in Determination.all_programs.exclude(final_at=None)
        for calculation in final.calculations.values()
        for group in calculation.groups
        if (owed := calculation.required_of(group))
    }
    for key in sorted(stated.keys() | worked.keys()):
        if stated.get(key) != worked.get(key):
            yield (
                f"assurance, the group of {key[1]}: {stated.get(key, 0):,} stated as required, "
                f"but its figures give {worked.get(key, 0):,}"
            )
    blocks = Block.all_programs.filter(deducted_as=Kind.ASSURANCE)
    sums = blocks.values_list("account", "program_id", "control_period").annotate(n=Sum(QUANTITY))
    taken = Counter({(account, program, year): n for account, program, year, n in sums})
    for each in rows:
        of = each.determination
        found = taken.pop((each.account_id, of.program_id, of.control_period), 0)
        if found != each.deducted:
            claim = f"{each.account_id}: {each.deducted:,} stated as assurance"
            yield f"{claim}, but {found:,} deducted"
    for (account, _, year), found in sorted(taken.items()):
        yield f"{account}, {year}: {found:,} deducted as assurance that nobody owed"
    opened = Account.objects.filter(kind=Account.Kind.ASSURANCE).values_list("pk", flat=True)
    for number in sorted({*opened} - {each.account_id for each in rows}):
        yield f"{number}: an assurance account of no group"
