"""Adding a program, and putting other parameters in force once every app has had its say."""

from datetime import datetime

from django.apps import apps

from accounts.queries import program as accounts
from accounts.rights import Actor, require_administrator
from allocations.queries import program as allocations
from allowance_tracking.assurance.queries import program as assurance
from allowance_tracking.certification.queries import program as certification
from compliance.queries import program as compliance
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.journal import entries_of_kinds
from hgats.ledger.row_changes import rows_are_journalled
from hgats.ledger.services import enter
from hgats.program.digests import digest
from hgats.program.files import parse_program
from hgats.program.parameters import FIRST, MAX_PROGRAMS, Program
from hgats.registry import state
from hgats.registry.locks import lock
from hgats.registry.scopes import JournalledOfProgram, OfProgram
from hgats.registry.services import set_program, set_start
from hgats.registry.transactions import atomic
from transfers.queries import program as transfers


class ContradictsTheRecord(Refused):
    pass


class CannotAddProgram(Refused):
    pass


def is_unused(program: Program) -> bool:
    """It has no unit, allowance, draft or anything else."""
    return not any(
        model.objects.of(program).exists()
        for model in apps.get_models()
        if issubclass(model, OfProgram | JournalledOfProgram)
    )


@atomic()
def add_program(
    *, actor: Actor, text: str, from_year: int | None, as_first: bool = False, now: datetime
) -> Program:
    """Run a program from that control period on, or from its own first.

    `as_first` puts it in the place of the registry's only program, which must be unused.
    An unused program can be added again, from another year.
    """
    require_administrator(actor)
    new = parse_program(text)
    running = _programs_under_lock()
    if not rows_are_journalled():
        raise CannotAddProgram("The upgrade has not ended. Run `hgats verify` to see why.")
    if from_year is not None and from_year < new.phases[0]:
        raise CannotAddProgram(f"{new.code} begins in {new.phases[0]}, not in {from_year}.")
    from_year, first = from_year or new.phases[0], running[0]
    same = next((each for each in running if each.code == new.code), None)
    if (as_first or same) and len(running) == 1 and is_unused(first):
        _object(first, new.as_run(id=FIRST, from_year=from_year, first=new))
        place = FIRST
    elif same and not same.is_first and same.from_year != from_year and is_unused(same):
        place = same.id
    elif same:
        since = same.first_control_period
        raise CannotAddProgram(f"This registry already runs {new.code}, from {since}.")
    elif as_first:
        raise CannotAddProgram(f"{new.code} can't come first: {first.code} is in use here.")
    elif len(running) == MAX_PROGRAMS:
        raise CannotAddProgram(f"A registry runs at most {MAX_PROGRAMS} programs.")
    else:
        place = FIRST + len(running)
    details = {"program": new.code, "from_year": from_year, "text": text}
    details |= {"first": True} if place == FIRST else {}
    enter(act=Act(kind="add_program", at=now, actor=actor, details=details))
    set_program(id=place, text=text, from_year=from_year)
    if place == FIRST:
        set_start(at=None, from_year=from_year)
    return state.program_by_id(place)


@atomic()
def change_program(*, actor: Actor, program: Program, text: str, now: datetime) -> None:
    """Put other parameters in force, unless what is recorded would have come out otherwise."""
    require_administrator(actor)
    stated = parse_program(text)
    running = _programs_under_lock()
    old = running[program.id - FIRST]
    if stated.code != old.code and len(running) > 1:
        raise ContradictsTheRecord(
            f"code: it must stay {old.code}, since the registry runs several programs. "
            f"To change another, name it with --program."
        )
    if stated.code != old.code and _units_name_their_programs():
        raise ContradictsTheRecord(f"code: it must stay {old.code}, since units are listed in it.")
    first = stated if old.is_first else running[0]
    for each in running:  # They all have the first one's time zone and account rules.
        own = stated if each.id == old.id else each
        _object(each, own.as_run(id=each.id, from_year=each.from_year, first=first))
    details = {"program": text, "sha256": digest(text)} | ({"of": old.code} if old.prefix else {})
    enter(act=Act(kind="program_changed", at=now, actor=actor, details=details))
    set_program(id=old.id, text=text, from_year=old.from_year)


def _programs_under_lock() -> tuple[Program, ...]:
    lock(whole_registry=True)
    return state.programs()


def _units_name_their_programs() -> bool:
    listings = entries_of_kinds(["certify_source", "list_source"]).values_list("details", flat=True)
    return any("programs" in unit for each in listings.iterator() for unit in each["units"])


def _object(old: Program, new: Program) -> None:
    subjects = (accounts, allocations, transfers, compliance, certification, assurance)
    objections = [each for app in subjects for each in app.objections(old=old, new=new)]
    if not is_unused(old):
        objections += [
            f"{name}: is fixed, since the program is in use"
            for name in ("allowance", "control_period")
            if getattr(old, name) != getattr(new, name)
        ]
    if objections:
        raise ContradictsTheRecord("\n".join(objections))
