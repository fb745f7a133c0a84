"""The Administrator checks a pool that the registry has worked out, and records it."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.queries.participation import sources_in
from accounts.views.access import signed_in
from allocations.models import Draft, Pool
from allocations.queries.dates import due_day, recordation_rule
from allocations.queries.drafts import certified_units
from allocations.queries.pools import draft_in_force, plant_names
from allocations.services.worked_pools import WorkedPool
from allocations.views.access import administrator_for, program_for
from compliance.queries.pool_inputs import missing_in
from compliance.services import listed_pool, new_unit_pool, supplemental_pool
from compliance.views.pool_forms import PoolForm, SetAsideForm, SupplementalForm, TableForm
from hgats.errors import BadInput, Refused
from hgats.pages.formats import day, state_name
from hgats.pages.forms import form_for, showing_refusals
from hgats.program.calendar import transfer_deadline, transfer_deadline_day
from hgats.program.listed_allocations import table_for
from hgats.program.parameters import Program
from hgats.program.rules import LAST_YEAR
from hgats.program.supplemental import form_of
from hgats.registry import clock
from hgats.wording import counted


def table(request: HttpRequest, state: str, year: int) -> HttpResponse:
    program, now = _program(request, state, year), clock.now()
    if not program.table_rule:
        raise Http404
    form = form_for(request, PoolForm)
    if listed_pool.can_be_lost(program, year):
        lost = listed_pool.lost_units(program, state, year, now)
        form = form_for(request, TableForm, table=table_for(program, state, year), lost=lost)
    return _page(
        request,
        (program, state, year, Pool.MAIN),
        form,
        lambda lost=None: listed_pool.work_out_table(program, state, year, lost, now),
        partial(listed_pool.record_table, state=state),
    )


def set_aside(request: HttpRequest, state: str, year: int) -> HttpResponse:
    program, now = _program(request, state, year), clock.now()
    if program.allocations.set_aside != "emissions":
        raise Http404
    unused = new_unit_pool.unused_main_pool(program, state, year)
    return _page(
        request,
        (program, state, year, Pool.SET_ASIDE),
        form_for(request, SetAsideForm, unused=unused) if unused else form_for(request, PoolForm),
        lambda added=0: new_unit_pool.work_out_set_aside(program, state, year, added, now),
        partial(new_unit_pool.allocate_set_aside, state=state),
    )


def supplemental(request: HttpRequest, state: str, year: int) -> HttpResponse:
    program, now = _program(request, state, year), clock.now()
    if not program.supplemental_rule:
        raise Http404
    names, groups = plant_names(state), {}
    if form_of(program, year).shared_by == "group":
        known = supplemental_pool.groups_in_force(program)
        own = sources_in(program).filter(state=state).values_list("pk", flat=True)
        groups = {facility: known.get(facility, "") for facility in own}
    return _page(
        request,
        (program, state, year, Pool.SUPPLEMENTAL),
        form_for(request, SupplementalForm, groups=groups, names=names),
        lambda carried_over, groups: supplemental_pool.work_out_supplemental(
            program, year, carried_over, groups, now
        )[0],
        supplemental_pool.allocate_supplemental,
    )


def _program(request: HttpRequest, state: str, year: int) -> Program:
    administrator_for(request)
    program = program_for(request, state)
    if not (program.first_control_period <= year < LAST_YEAR and program.budget(state, year)):
        raise Http404
    return program


def _page(
    request: HttpRequest,
    which: tuple[Program, str, int, Pool],
    form: PoolForm,
    work_out: Callable[..., WorkedPool],
    record: Callable[..., Draft],
) -> HttpResponse:
    """The button carries the digest of what was shown, and nothing else is recorded."""
    (program, state, year, pool), now = which, clock.now()
    standing = draft_in_force(program, state, year, pool)
    if standing and standing.status == Draft.Status.RECORDED:
        return redirect(standing)
    worked, obstacle = None, ""
    if not form.is_bound:
        try:
            worked = work_out(**form.answers)
        except (Refused, BadInput) as refusal:
            obstacle = str(refusal)
    elif form.is_valid():
        with showing_refusals(form):
            answers = form.answers
            worked = work_out(**answers)
            if reviewed := request.POST.get("record"):
                actor = signed_in(request)
                draft = record(
                    actor=actor, program=program, year=year, reviewed=reviewed, now=now, **answers
                )
                messages.success(request, f"Recorded: {counted(draft.allowances, 'allowance')}.")
                return redirect(draft)
    context = {
        "state": state,
        "name": state_name(state),
        "year": year,
        "pool": pool,
        "form": form,
        "obstacle": obstacle,
        "worked": worked,
        "rows": worked and [(worked.names.get(u.unit.facility_id), u) for u in worked.units],
        "warnings": worked and list(_warnings(worked, standing, now)),
        "due": due_day(program, state, year, pool),
        "section": recordation_rule(program, year, pool).section,
    }
    return render(request, "compliance/worked_pool.html", context)


def _warnings(worked: WorkedPool, submitted: Draft | None, now: datetime) -> Iterator[str]:
    program, state, year = worked.program, worked.state, worked.year
    if now >= transfer_deadline(program, year):
        yield (
            f"The transfer deadline for {year}, {day(transfer_deadline_day(program, year))}, has "
            f"passed. These allowances were not held at it, so they don't cover {year}'s "
            "emissions. They can pay its penalty, and keep for later years."
        )
    if worked.pool != Pool.MAIN and (missing := missing_in(program, state, year)):
        yield (
            f"Missing: {counted(len(missing), 'report')} of {year}, such as {missing[0].unit} for "
            f"quarter {missing[0].quarter}. What comes later can't add to this pool's allocations."
        )
    if submitted:
        yield f"This takes the place of the State's own submission, {submitted.reference}."
    if worked.pool == Pool.SUPPLEMENTAL:
        own = {*sources_in(program).values_list("pk", flat=True)}
        if absent := sum(each.unit.facility_id not in own for each in worked.units):
            yield f"Not certified here, so taken to have emitted none: {counted(absent, 'plant')}."
    known = certified_units(program, state)
    given = (each.unit for each in worked.units if each.allowances and each.unit.unit_id)
    if waiting := sum(unit not in known for unit in given):
        yield f"Waiting for a certificate that names the unit: {counted(waiting, 'share')}."
