"""Accounts: what they hold, what came and went, and what was filed for them in the pages."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from django.db.models import Prefetch, QuerySet
from django.http import Http404, HttpResponse
from rest_framework.request import Request

from accounts import hooks
from accounts.api import shapes
from accounts.api.access import account_for, caller, plant_for
from accounts.models import Account, Participation
from accounts.permits.queries import with_permits
from accounts.queries.accounts import is_waiting
from accounts.queries.participation import programs_of
from accounts.rights import Right, accounts_with
from hgats.api.paging import Page, Paged, listed, page_of_list, page_of_rows
from hgats.api.shapes import InProgram
from hgats.api.views import Endpoint, answer, reads
from hgats.ledger.queries import balances, movements_of, with_entries
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.parameters import Program
from hgats.registry import clock


class People(Endpoint):
    @reads(
        "list_people", "List an account's people", query=Paged, gives=listed(shapes.RoleSerializer)
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """Today's representatives, and then their agents and brokers. None while it waits."""
        account = account_for(request, number)
        terms = account.representations.filter(ended_at=None).select_related("person")
        agents = account.delegations.filter(ended_at=None).select_related("agent")
        roles = [
            *((t.person, t.role, Right.REPRESENT, t.began_at) for t in terms.order_by("-role")),
            *((d.agent, "agent", d.extent, d.began_at) for d in agents.order_by("pk")),
        ]
        rows = (dict(zip(("person", "role", "right", "since"), row, strict=True)) for row in roles)
        return self.answer_page(shapes.RoleSerializer, page_of_list(rows, self.asked))


class Permits(Endpoint):
    @reads(
        "list_permits", "List a plant's permits", query=Paged, gives=listed(shapes.PermitSerializer)
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """Each version, the newest first. Only some programs have permits."""
        account = plant_for(request, number)
        if not with_permits(programs_of(account)):
            raise Http404(f"{number} is in no program that has permits.")
        page = page_of_rows(account.source.permits.all(), self.asked, newest_first=True)
        return self.answer_page(shapes.PermitSerializer, page)


class Accounts(Endpoint):
    @reads(
        "list_accounts",
        "List your accounts",
        query=shapes.AccountFilters,
        gives=listed(shapes.AccountSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """With what each holds in one program, by vintage. `directory/` finds other people's."""
        own = accounts_with(caller(request), Right(self.asked["right"]))
        page = page_of_rows(_with_units(own), self.asked, newest_first=False)
        rows = _held(request, self.asked["program"], page.rows)
        return self.answer_page(shapes.AccountSerializer, Page(rows, page.onward))


class OneAccount(Endpoint):
    @reads("get_account", "Read an account", query=InProgram, gives=shapes.AccountSerializer)
    def get(self, request: Request, number: str) -> HttpResponse:
        """With its units, and what it holds of each vintage in one program."""
        account = _with_units(Account.objects.all()).get(pk=account_for(request, number).pk)
        return answer(shapes.AccountSerializer(_held(request, self.asked["program"], [account])[0]))


class Movements(Endpoint):
    @reads(
        "list_movements",
        "List what came into an account and left it",
        query=shapes.MovementFilters,
        gives=listed(shapes.MovementSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """The oldest first. With the holdings on two dates, it makes a statement."""
        program = self.asked["program"]
        rows = movements_of(program, account_for(request, number).number)
        if first := self.asked.get("since"):
            rows = rows.filter(entry__at__gte=start_of_day(program, first))
        if last := self.asked.get("through"):
            rows = rows.filter(entry__at__lt=end_of_day(program, last))
        page = page_of_rows(with_entries(rows), self.asked, newest_first=False)
        return self.answer_page(shapes.MovementSerializer, page)


def _with_units(accounts: QuerySet[Account]) -> QuerySet[Account]:
    parts = Participation.all_programs.order_by("program_id")
    rows = accounts.select_related("source").annotate(waits=is_waiting())
    return rows.prefetch_related(Prefetch("source__units__participations", parts, to_attr="parts"))


def _held(
    request: Request, program: Program, accounts: Sequence[Account]
) -> list[dict[str, object]]:
    numbers, forwards = [account.number for account in accounts], defaultdict(list)
    held = balances(program, numbers)
    agreed = hooks.forward_balances(
        program=program, person=caller(request), numbers=numbers, now=clock.now()
    )
    for number, forward in chain(*agreed):
        forwards[number].append(forward)
    return [
        {
            "account": each,
            "program": program,
            "balances": [{"vintage": v, "allowances": n} for v, n in held[each.number].items()],
            "forwards": forwards[each.number],
        }
        for each in accounts
    ]
