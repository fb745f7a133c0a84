"""What the pages about outcomes share, so that each shows the same figures in the same words."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from django.http import HttpRequest

from accounts.models import Account, Person
from accounts.rights import require_administrator
from accounts.views.access import signed_in
from compliance.models import Outcome
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import page_is_of, program_of
from hgats.program.deductions import Figures
from hgats.program.parameters import Program
from hgats.registry.naming import title_in

MET, PAID, OWED = "Met its limit", "Penalty paid", "Penalty owed"
TONES = {MET: "success", PAID: "warning", OWED: "danger"}


class Result(NamedTuple):
    account: Account
    year: int
    figures: Figures
    url: str
    note: str = ""

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        """It notes a correction if the outcome was read with `times_corrected`."""
        note = "Corrected" if getattr(outcome, "times_corrected", 0) else ""
        year, url = outcome.control_period, outcome.get_absolute_url()
        return cls(outcome.account, year, outcome.figures, url, note)

    @property
    def standing(self) -> str:
        if not self.figures.excess:
            return MET
        return OWED if self.figures.penalty_owed else PAID


SOURCE_COLUMNS = [
    Column("Source", "account.name", link="url", sort=True),
    Column("Account", "account.number", sort=True),
    Column("State", "account.source.state", sort=True),
]


def figure_labels(program: Program) -> tuple[str, ...]:
    unit = program.symbol
    return f"Emitted ({unit})", "Deducted", f"Excess ({unit})", "Penalty", "Still owed"


def figure_columns(program: Program) -> list[Column]:
    return [
        *(
            Column(label, f"figures.{name}", numeric=True, sort=True)
            for label, name in zip(figure_labels(program), Figures._fields, strict=True)
        ),
        Column("Result", "standing", tag=TONES, hint="note", sort=True),
    ]


def results_listing(program: Program) -> Listing:
    return Listing(
        title_in(program, "Sources"),
        [*SOURCE_COLUMNS, *figure_columns(program)],
        search=["account.name", "account.number", "account.source.state"],
        filters=[Filter("Result", "standing", list(TONES))],
        empty="No source is in this year's run.",
        download=True,
    )


def worst_first(results: Iterable[Result]) -> list[Result]:
    return sorted(results, key=lambda each: (-each.figures.excess, each.account.number))


def totals_of(results: list[Result]) -> dict[str, Any]:
    return {
        "totals": Figures(*map(sum, zip(*(each.figures for each in results), strict=True))),
        "sources": len(results),
        "short": sum(bool(each.figures.excess) for each in results),
    }


def administrator(request: HttpRequest) -> Person:
    person = signed_in(request)
    require_administrator(person)
    return person


def program_of_year(request: HttpRequest) -> Program:
    """With no switch to the other programs, in which that year may have no such page."""
    return page_is_of(request, program_of(request))


def compliance_accounts() -> dict[str, Account]:
    return Account.objects.filter(kind=Account.Kind.COMPLIANCE).select_related("source").in_bulk()
