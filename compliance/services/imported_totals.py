"""Totals of control periods that were reported elsewhere, with no unit's or quarter's figure.

One stands for all of its source's reports of that year. Like a report, a restated one changes
no year that has been run until that is corrected.
"""

from collections.abc import Mapping
from datetime import datetime

from accounts.models import Source
from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_by_account
from accounts.reasons import require_reason
from accounts.rights import Actor, require_administrator
from compliance.figure_checks import MOST_DIGITS
from compliance.models import ImportedTotal
from compliance.queries.emissions import current_imports
from compliance.queries.imported_totals import import_faults
from compliance.services.reports import QuarterNotOver
from hgats.errors import MAX_FINDINGS, BadInput, Fault, Refused
from hgats.ledger.acts import Act
from hgats.ledger.models import ControlPeriod
from hgats.ledger.services import enter, enter_all
from hgats.pages import formats
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.program.rules import LAST_YEAR
from hgats.registry.clock import local_date
from hgats.registry.locks import lock_program
from hgats.registry.naming import tag_of
from hgats.registry.transactions import atomic


class CannotWithdraw(Refused):
    pass


@atomic()
def import_emissions(
    *,
    actor: Actor,
    program: Program,
    year: int,
    totals: Mapping[int, int],
    reason: str,
    now: datetime,
) -> list[ImportedTotal]:
    """Record or restate whole totals, by facility ID: all of them, or none.

    One that is on record already is skipped.
    """
    require_administrator(actor)
    require_reason(reason := reason.strip(), "Say where the total comes from.")
    _check_year(program, year, now)
    program = lock_program(program)
    faults = {
        facility: f"its total should be a whole number of at most {MOST_DIGITS} digits"
        for facility, total in totals.items()
        if type(total) is not int or not 0 <= total < 10**MOST_DIGITS
    } | import_faults(program, year, totals.keys())
    if faults:
        named = [Fault(f"Facility {each}: {cause}") for each, cause in sorted(faults.items())]
        raise BadInput(named[:MAX_FINDINGS])
    current = current_imports(program).filter(year=year)
    was = dict(current.filter(source__in=totals.keys()).values_list("source", "quantity"))
    changed = [each for each, total in totals.items() if was.get(each) != total]
    sources = list(Source.objects.filter(pk__in=changed).select_related("account"))
    if not sources:
        return []
    restated = [each for each in sources if each.pk in was]
    current.filter(source__in=restated).update(replaced_at=now)
    enter_all(
        acts=[
            _act("import_emissions", actor, program, each, year, reason, now, totals[each.pk])
            for each in sources
        ]
    )
    rows = ImportedTotal.objects.bulk_create(
        ImportedTotal(
            program_id=program.id,
            source=each,
            year=year,
            quantity=totals[each.pk],
            reason=reason,
            received_at=now,
        )
        for each in sources
    )
    effect = ""
    if restated and _is_run(program, year):
        effect = f" Your deductions change only if the Administrator corrects {year}."
    news = {
        each: f"It is now {formats.emitted(totals[each.pk], program)}, in place of "
        f"{formats.emitted(was[each.pk], program)}.{effect}"
        for each in restated
    }
    _tell(program, year, "restated", news, reason, now)
    return rows


@atomic()
def withdraw_imported_total(
    *, actor: Actor, program: Program, year: int, facility_id: int, reason: str, now: datetime
) -> None:
    """The source then owes the year's quarterly reports."""
    require_administrator(actor)
    require_reason(reason := reason.strip(), "Give the reason for withdrawing it.")
    program = lock_program(program)
    current = current_imports(program).filter(year=year, source=facility_id)
    total = current.select_related("source__account").first()
    if total is None:
        raise CannotWithdraw(
            f"Facility {facility_id} has no imported {tag_of(program)}total for {year}."
        )
    if _is_run(program, year):
        raise CannotWithdraw(f"The deductions for {year} rest on this total. Restate it instead.")
    current.update(replaced_at=now)
    enter(act=_act("withdraw_imported_total", actor, program, total.source, year, reason, now))
    news = {total.source: f"Quarterly reports now decide the total for {year}."}
    _tell(program, year, "withdrew", news, reason, now)


def _check_year(program: Program, year: int, now: datetime) -> None:
    if not program.first_control_period <= year <= LAST_YEAR:
        raise BadInput(
            f"{program.code} has no control period {year} here: "
            f"its first is {program.first_control_period}."
        )
    if local_date(now) <= program.last_day(year):
        raise QuarterNotOver(
            f"The control period runs until the end of {formats.day(program.last_day(year))}, "
            "and has no total before then."
        )


def _is_run(program: Program, year: int) -> bool:
    return ControlPeriod.objects.of(program).filter(year=year).exists()


def _act(
    kind: str,
    actor: Actor,
    program: Program,
    source: Source,
    year: int,
    reason: str,
    now: datetime,
    quantity: int | None = None,
) -> Act:
    details = {"facility_id": source.pk, "control_period": year}
    return Act(
        kind=kind,
        program=program,
        at=now,
        actor=actor,
        account=source.account_id,
        details=details if quantity is None else details | {"quantity": quantity},
        private={"reason": reason},
    )


def _tell(
    program: Program, year: int, verb: str, news: Mapping[Source, str], reason: str, now: datetime
) -> None:
    if not news:
        return
    people = representatives_by_account([each.account_id for each in news])
    what = f"the imported {tag_of(program)}total"
    messages = [
        Message(
            to=people[each.account_id],
            subject=f"The Administrator {verb} {what} of {each.account.name} for {year}",
            body=f"{text}\nReason: {reason}",
            path=url_in(program, "account_reports", each.account_id, year=year),
        )
        for each, text in news.items()
        if people.get(each.account_id)
    ]
    notify(messages=messages, now=now)
