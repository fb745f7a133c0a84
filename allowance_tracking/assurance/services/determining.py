"""From a closed year to the amounts that are final (§97.825(b)(1) to (3))."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime

from accounts.models import Account, Representation, Source
from accounts.queries.accounts import get_account
from accounts.reasons import require_reason
from accounts.rights import Actor, require_administrator
from allocations.models import AllocatedElsewhere, Share
from allowance_tracking.assurance.models import Attribution, Determination
from allowance_tracking.assurance.queries.calculations import (
    as_figures,
    calculations,
    digest_of,
    on_record,
)
from allowance_tracking.assurance.queries.requirements import determination_of
from allowance_tracking.assurance.services.accounts import open_accounts
from allowance_tracking.assurance.services.notices import tell_of_final, tell_of_notice
from compliance.models import Outcome
from compliance.queries.deductions import closed_years
from hgats.errors import AlreadyDecided, BadInput, Fault, Refused, ReviewOutOfDate
from hgats.ledger.acts import Act
from hgats.ledger.row_changes import check_gone, require_as_journalled
from hgats.ledger.services import enter
from hgats.pages.formats import day, state_name
from hgats.program.assurance import Calculation, applies, holding_day, represented_on
from hgats.program.parameters import NotInProgram, Program
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.wording import counted, listed

MOST_DAYS_TO_OBJECT = 366


class NotReady(Refused):
    pass


class Undecided(Refused):
    pass


@atomic()
def attribute_sources(
    *,
    actor: Actor,
    program: Program,
    year: int,
    accounts: Collection[str],
    represented_like: str,
    reason: str,
    now: datetime,
) -> bool:
    """State that whoever now represents one account represented these on the rule's day.

    It is for plants that had nobody here then. Stating it again replaces it. False: no change.
    """
    _open_determination(actor, program, year, now)
    require_reason(reason, "Say how this is known.")
    seats = get_account(represented_like).representations
    seat = seats.filter(role=Representation.Role.REPRESENTATIVE, ended_at=None).first()
    if seat is None:
        raise Refused(f"Account {represented_like} has no representative.")
    plants = {p.account for each in calculations(program, year, now).values() for p in each.plants}
    if strangers := sorted({*accounts} - plants):
        raise Refused(f"{listed(strangers)}: no plant of this program in {year}.")
    if settled := sorted({*accounts} & on_record(program, year, now).keys()):
        when = day(represented_on(program, year))
        raise Refused(f"{listed(settled)}: its representative on {when} is on record.")
    stated = Attribution.objects.of(program).filter(control_period=year, account__in=accounts)
    if stated.filter(representative=seat.person_id).count() == len({*accounts}):
        return False
    stated.delete()
    Attribution.objects.bulk_create(
        Attribution(
            program_id=program.id,
            control_period=year,
            account_id=number,
            representative_id=seat.person_id,
        )
        for number in sorted({*accounts})
    )
    act = Act(
        kind="attribute_sources",
        at=now,
        program=program,
        actor=actor,
        details={"control_period": year, "accounts": sorted({*accounts})},
        private={"represented_like": represented_like, "reason": reason},
    )
    enter(act=act)
    return True


@atomic()
def give_notice(
    *,
    actor: Actor,
    program: Program,
    year: int,
    objections_until: date,
    reviewed: str | None = None,
    now: datetime,
) -> bool:
    """Publish the calculation, in place of any earlier notice. False: it is the one that stands."""
    earlier = _open_determination(actor, program, year, now)
    found = _decided(program, year, reviewed, now)
    if not earlier and not any(each.exceedance for each in found.values()):
        raise NotReady(f"No State is over its level for {year}, so there is no notice to give.")
    figures = as_figures(found)
    if earlier and (earlier.figures, earlier.objections_until) == (figures, objections_until):
        return False
    if not 0 < (objections_until - local_date(now)).days <= MOST_DAYS_TO_OBJECT:
        raise BadInput([Fault("Give a day after today, within a year.", column="objections_until")])
    notice = earlier or Determination(program_id=program.id, control_period=year)
    told_before = (
        [s for s, each in notice.calculations.items() if each.exceedance] if earlier else []
    )
    notice.figures, notice.noticed_at, notice.objections_until = figures, now, objections_until
    notice.save()
    details = {"control_period": year, "objections_until": objections_until.isoformat()}
    details |= {"states": _published(found)}
    enter(act=Act(kind="notice_assurance", at=now, program=program, actor=actor, details=details))
    tell_of_notice(notice, also=told_before, now=now)
    return True


@atomic()
def make_final(
    *,
    actor: Actor,
    program: Program,
    year: int,
    reason: str,
    groups: Sequence[Collection[str]] = (),
    reviewed: str | None = None,
    now: datetime,
) -> Determination:
    """Fix the amounts as they now come out, for good (§97.825(b)(6)), and open the accounts."""
    final = _open_determination(actor, program, year, now)
    if final is None:
        raise NotReady(f"Give notice of the calculation for {year} first.")
    if local_date(now) <= final.objections_until:
        raise NotReady(f"Objections may come until the end of {day(final.objections_until)}.")
    require_reason(reason, "Say what became of each objection, or that none came.")
    found = _decided(program, year, reviewed, now, groups)
    noticed = [state for state, each in final.calculations.items() if each.exceedance]
    if new := [state_name(s) for s, each in found.items() if each.exceedance and s not in noticed]:
        raise NotReady(
            f"{listed(new)} went over the level after the notice. Give notice again, so that "
            "objections can be made."
        )
    final.figures, final.final_at, final.reasons = as_figures(found), now, reason
    final.deadline = holding_day(program, year, local_date(now))
    final.save()
    details = {
        "control_period": year,
        "reason": reason,
        "deadline": final.deadline.isoformat(),
        "states": _published(found),
        # A history does not follow a person's address, so it needs these to group the plants.
        "groups": [g.accounts for each in found.values() if each.exceedance for g in each.groups],
    }
    enter(act=Act(kind="finalize_assurance", at=now, program=program, actor=actor, details=details))
    tell_of_final(final, open_accounts(final=final, actor=actor, now=now), also=noticed, now=now)
    return final


def _open_determination(
    actor: Actor, program: Program, year: int, now: datetime
) -> Determination | None:
    """Lock the registry, and give the year's notice if it has one. A final one is refused."""
    require_administrator(actor)
    if not applies(program, year):
        raise NotInProgram(f"The {program.name} has no assurance provisions for {year}.")
    lock(whole_registry=True)
    if not closed_years(program).filter(year=year).exists():
        raise NotReady(f"Close {year} first: its emissions are not final.")
    if local_date(now) <= (when := represented_on(program, year)):
        raise NotReady(f"The groups are those of {day(when)}. Wait until that day has ended.")
    found = determination_of(program, year)
    if found and found.final_at:
        raise AlreadyDecided(f"The assurance amounts for {year} are final.")
    return found


def _decided(
    program: Program,
    year: int,
    reviewed: str | None,
    now: datetime,
    groups: Sequence[Collection[str]] = (),
) -> dict[str, Calculation]:
    require_as_journalled(
        *(Account, Source, Representation, Attribution, Determination),
        Outcome.objects.of(program).filter(control_period=year),
        Share.objects.of(program).filter(recordation__vintage=year),
        AllocatedElsewhere.objects.of(program).filter(vintage=year),
        also=(each for model in (Outcome, Share, AllocatedElsewhere) for each in check_gone(model)),
    )
    found = calculations(program, year, now, groups=groups)
    if causes := [why_undecided(each) for each in found.values() if not each.is_decided]:
        raise Undecided(" ".join(causes))
    if reviewed is not None and reviewed != digest_of(found):
        raise ReviewOutOfDate("The figures have changed. Nothing was done: check them again.")
    return found


def why_undecided(calculation: Calculation) -> str:
    name, year = state_name(calculation.state), calculation.year
    if calculation.divisor is None:
        return f"{name} is undecided: its plants' allocations for {year} are not recorded."
    return (
        f"{name} is undecided: no representative is known for "
        f"{counted(len(calculation.undecided), 'plant')} on "
        f"{day(represented_on(calculation.program, year))}."
    )


def _published(found: Mapping[str, Calculation]) -> dict[str, dict[str, int]]:
    return {
        state: {
            "emissions": each.emissions,
            "assurance_level": each.level,
            "allowances": sum(each.required_of(group) or 0 for group in each.groups),
        }
        for state, each in found.items()
        if each.exceedance
    }
