"""Whether a year can be run (§60.4154(b)), and what stands in its way."""

from datetime import datetime

from django.db.models import QuerySet, Sum

from compliance.queries.corrections import all_differences, plan_correction
from compliance.queries.deductions import available_blocks
from compliance.queries.emissions import missing_reports
from compliance.queries.totals import emissions_by_account
from hgats.errors import Refused
from hgats.jobs.models import Job
from hgats.ledger.models import ControlPeriod
from hgats.ledger.queries import QUANTITY, last_closed_year
from hgats.pages import formats
from hgats.program.calendar import transfer_deadline, transfer_deadline_day
from hgats.program.deductions import Figures, figures_for
from hgats.program.parameters import Program
from transfers.models import Transfer
from transfers.queries.deals import due_forwards
from transfers.queries.transfers import unsettled_transfers

RUN_JOB = "compliance.close_year"


class RunTooEarly(Refused):
    pass


class RunOutOfOrder(Refused):
    pass


class RunNotReady(Refused):
    pass


def next_year_to_close(program: Program) -> int:
    closed = last_closed_year(program)
    return closed + 1 if closed else program.first_control_period


def transfers_to_settle(program: Program, year: int) -> QuerySet[Transfer]:
    """Those submitted in time, which the run waits for."""
    return unsettled_transfers(program).filter(submitted_at__lt=transfer_deadline(program, year))


def run_jobs_of(program: Program, year: int) -> QuerySet[Job]:
    """Those of the registry's first program name none."""
    jobs = Job.objects.filter(kind=RUN_JOB, arguments__year=year).order_by("pk")
    if program.is_first:
        return jobs.exclude(arguments__has_key="program")
    return jobs.filter(arguments__program=program.code)


def shortfalls(program: Program, year: int) -> dict[str, Figures]:
    """The sources whose reports so far are more than the allowances available to them."""
    groups = available_blocks(program, year).values_list("account").annotate(total=Sum(QUANTITY))
    available = dict(groups)
    return {
        account: figures_for(program, emissions=emissions, deducted=held)
        for account, emissions in emissions_by_account(program, year).items()
        if emissions > (held := available.get(account, 0))
    }


def require_ready(program: Program, year: int, now: datetime) -> None:
    next_year = next_year_to_close(program)
    if year != next_year:
        raise RunOutOfOrder(f"Years are run once each, in order: next is {next_year}, not {year}.")
    if ControlPeriod.objects.of(program).filter(year=year).exists():
        raise RunOutOfOrder(f"The deductions for {year} have already begun.")
    if now < transfer_deadline(program, year):
        raise RunTooEarly(
            f"It is too early to run {year}: transfers may be submitted until the end of "
            f"{formats.day(transfer_deadline_day(program, year))}."
        )
    if transfer := transfers_to_settle(program, year).first():
        raise RunNotReady(f"Transfer {transfer} was submitted in time and is not settled.")
    if missing := missing_reports(program, year):
        others = f", and so are {len(missing) - 1:,} others" if len(missing) > 1 else ""
        raise RunNotReady(
            f"The report of {missing[0].unit} for quarter {missing[0].quarter} of {year} "
            f"{'was disowned, so it is' if missing[0].is_disowned else 'is'} missing{others}."
        )


def require_ready_to_ask(program: Program, year: int, now: datetime) -> None:
    """A correction can use only what is still held, so after the run it would cost a penalty.

    A history says what happened, in whichever order, and is held to `require_ready` alone.
    """
    require_ready(program, year, now)
    overdue = due_forwards(now).filter(settles_on__lte=transfer_deadline_day(program, year))
    if overdue.filter(legs__program_id=program.id).exists():
        raise RunNotReady(
            "A forward was due in time and is not submitted. Check that the schedule is running."
        )
    for each in all_differences(program):
        if plan_correction(each.outcome).deduct:
            raise RunNotReady(
                f"First correct {each.outcome.control_period} for {each.outcome.account}, under "
                "Corrections: this run could use up the allowances that the correction needs."
            )
