"""What an account holds in each program. Unlike allowances are never added."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import QuerySet, Sum

from accounts.models import Account, Participation
from accounts.queries.participation import programs_of
from hgats.ledger.models import Block, Movement
from hgats.ledger.queries import QUANTITY, held_in_any_program
from hgats.program.parameters import Program
from hgats.registry.state import programs


def balances_by_program(account: Account) -> dict[int, dict[int, int]]:
    """By the program's `id`, and then by vintage."""
    held: dict[int, dict[int, int]] = defaultdict(dict)
    groups = held_in_any_program().filter(account=account).values_list("program_id", "vintage")
    for program, vintage, total in groups.annotate(total=Sum(QUANTITY)).order_by("vintage"):
        held[program][vintage] = total
    return held


def programs_with_books(account: Account) -> Sequence[Program]:
    """A plant's own, then any other whose allowances it has had. A trader's that it has, first."""
    own = programs_of(account)
    if len(programs()) == 1:
        return own
    had = programs_ever_held(Account.objects.filter(pk=account.pk))
    return list(dict.fromkeys([*had, *own] if account.is_general else [*own, *had]))


def programs_ever_held(accounts: QuerySet[Account]) -> Sequence[Program]:
    if len(programs()) == 1:
        return programs()
    came = Movement.all_programs.filter(to_account__in=accounts)
    ids = set(came.values_list("program_id", flat=True).distinct())
    return [program for program in programs() if program.id in ids]


def programs_among(accounts: QuerySet[Account]) -> Sequence[Program]:
    """Those that any of the accounts is in, or holds allowances of."""
    if len(programs()) == 1:
        return programs()
    parts = Participation.all_programs.filter(unit__source__account__in=accounts)
    blocks = Block.all_programs.filter(account__in=accounts, deducted_as="")
    ids = set(parts.values_list("program_id").union(blocks.values_list("program_id")))
    return [program for program in programs() if (program.id,) in ids]
