"""Working a draft out, varying it, and discarding it. None of this records anything."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from accounts.rights import Actor, person_of, require_administrator, require_authority
from allocations.models import Draft, Line, Pool, Upload
from allocations.queries.dates import years_text
from allocations.queries.drafts import allocation_of
from allocations.queries.plans import require_trading
from allocations.queries.pools import plant_names
from hgats.errors import BadInput, Fault, Refused
from hgats.jobs.declarations import Work
from hgats.jobs.services import enqueue
from hgats.pages.formats import state_name
from hgats.program.allocation import require_budget
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.rounding import round_half_up
from hgats.program.steps import Step
from hgats.program.working import pool_steps, unit_steps
from hgats.registry.locks import lock
from hgats.registry.naming import titled
from hgats.registry.transactions import atomic

MOST_YEARS_AT_ONCE = 10


class NotADraft(Refused):
    pass


class Worked(NamedTuple):
    unit: UnitKey
    allowances: int
    steps: Sequence[Step]
    baseline: Decimal | None = None


def lock_state(state: str, *accounts: str) -> None:
    lock(f"allocations of {state}", *accounts)


def require_maker(actor: Actor, made: Draft | Upload) -> None:
    if made.is_administrators:
        require_administrator(actor)
    else:
        require_authority(actor, made.state)


def check_years(program: Program, state: str, years: range) -> None:
    if not 0 < len(years) <= MOST_YEARS_AT_ONCE:
        cause = f"Give a last year from {years.start} to {years.start + MOST_YEARS_AT_ONCE - 1}."
        raise BadInput([Fault(cause, column="last_year")])
    for year in years if state else ():
        require_budget(program, state, year)
        require_trading(program, state, year)


@atomic()
def keep_with_lines(
    draft: Draft, steps: Sequence[Step], units: Iterable[Worked], names: Mapping[int, str]
) -> None:
    """Save the draft with its lines. A plant that `names` lacks goes by its account's name."""
    names = plant_names(draft.state) | {key: name for key, name in names.items() if name}
    worked = sorted(units, key=lambda each: each.unit)
    draft.allowances = sum(each.allowances for each in worked)
    draft.working = [asdict(step) for step in steps]
    if draft.status == Draft.Status.COMPUTING:
        draft.status = Draft.Status.DRAFT
    draft.save()
    Line.all_programs.bulk_create(
        Line(
            draft=draft,
            facility_name=names.get(each.unit.facility_id, ""),
            baseline=each.baseline,
            allowances=each.allowances,
            working=[asdict(step) for step in each.steps],
            **each.unit._asdict(),
        )
        for each in worked
    )


def apply_formula(draft: Draft) -> None:
    """§60.4142(a) and (b), in the words of `hgats allocate --explain`."""
    allocation = allocation_of(draft)
    draft.set_aside_size = allocation.program.set_aside(draft.state, draft.year)
    if draft.upload and draft.upload.baseline_years:
        draft.baseline_years = years_text(draft.upload.baseline_years)
    steps = pool_steps(allocation)
    if draft.basis != draft.get_method_display():
        steps.insert(
            0,
            Step("The State's own choice", f"{draft.basis}.", draft.program.cite("state_methods")),
        )
    units = []
    for unit in allocation.units:
        baseline = allocation.baselines.get(unit)
        shown = Decimal(round_half_up(baseline.heat_input)) if baseline else None
        units.append(Worked(unit, allocation.main.of(unit), unit_steps(allocation, unit), shown))
    names = {key.facility_id: unit.facility_name for key, unit in allocation.units.items()}
    keep_with_lines(draft, steps, units, names)


def compute_later(*, draft: Draft, actor: Actor, now: datetime) -> Draft:
    draft.save()
    draft.job = enqueue(
        work=Work("allocations.compute", {"draft": draft.pk}),
        by=person_of(actor),
        title=titled(draft.program, f"Work out {state_name(draft.state)}'s {str(draft).lower()}"),
        now=now,
    )
    draft.save(update_fields=["job"])
    return draft


@atomic()
def vary_draft(
    *,
    actor: Actor,
    draft: Draft,
    years: range,
    lignite_factor: Decimal | None = None,
    subbituminous_factor: Decimal | None = None,
    set_aside_percent: Decimal | None = None,
    now: datetime,
) -> list[Draft]:
    """A copy for each year, from the same data. What is not given is as the rule has it."""
    require_authority(actor, draft.state)
    if draft.method != Draft.Method.FORMULA or draft.upload is None:
        raise NotADraft("Only a draft by the rule's formula has factors to vary.")
    check_years(draft.program, draft.state, years)
    program = draft.upload.rule

    def unless(value: Decimal | None, of_the_rule: Decimal) -> Decimal | None:
        return None if value == of_the_rule else value

    copies = [
        Draft(
            program_id=draft.program_id,
            state=draft.state,
            year=year,
            pool=Pool.MAIN,
            method=draft.method,
            upload=draft.upload,
            copied_from=draft,
            lignite_factor=unless(lignite_factor, program.baseline.lignite_factor),
            subbituminous_factor=unless(
                subbituminous_factor, program.baseline.subbituminous_factor
            ),
            set_aside_percent=set_aside_percent
            if program.has_stated_set_aside(draft.state)
            else unless(set_aside_percent, program.set_aside_percent(year)),
            created_at=now,
        )
        for year in years
    ]
    return [compute_later(draft=copy, actor=actor, now=now) for copy in copies]


@atomic()
def discard_draft(*, actor: Actor, draft: Draft) -> None:
    require_maker(actor, draft)
    lock_state(draft.state)
    draft.refresh_from_db(fields=["submitted_at"])
    check_discardable(draft)
    Draft.objects.filter(pk=draft.pk).update(status=Draft.Status.DISCARDED)


def check_discardable(draft: Draft) -> None:
    if draft.submitted_at:
        raise NotADraft("What has been submitted can't be discarded. Submit another in its place.")
