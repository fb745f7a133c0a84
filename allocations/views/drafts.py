"""A draft, each unit's working, the public notice, and varied copies."""

from decimal import Decimal

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.models import Source
from accounts.rights import NotPermitted, Right, has_right
from accounts.views.access import signed_in
from allocations.models import BUDGETED, Draft, Line, Pool, Recordation, Share
from allocations.queries import dates
from allocations.queries.drafts import (
    allocation_of,
    certified_units,
    changes,
    drafts_seen_by,
)
from allocations.queries.pools import Pools, allowances_of, budget_used, other_pool
from allocations.services.drafts import (
    NotADraft,
    check_discardable,
    discard_draft,
    require_maker,
    vary_draft,
)
from allocations.services.submitting import check_submittable
from allocations.views.access import download, draft_for, person_for
from allocations.views.comparison import allowances_chart, changes_chart, comparison
from allocations.views.upload_forms import YearsForm
from hgats.allocation_files.notice import finished_notice_workbook, notice_workbook
from hgats.errors import why_refused
from hgats.jobs.progress import progress_of
from hgats.ledger.queries import last_closed_year
from hgats.pages import formats
from hgats.pages.asked import say_replaced
from hgats.pages.confirming import confirmation
from hgats.pages.fields import DecimalField, PercentField
from hgats.pages.formats import state_name
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import file_prefix, page_is_of
from hgats.registry import clock


class VaryForm(YearsForm):
    lignite_factor = DecimalField(min_value=Decimal("0.001"), max_value=100, decimal_places=4)
    subbituminous_factor = DecimalField(min_value=Decimal("0.001"), max_value=100, decimal_places=4)
    set_aside_percent = PercentField(
        label="Set-aside, in percent of the budget",
        help_text="Leave it empty for the rule's share of each year.",
        max_value=100,
        decimal_places=4,
        required=False,
    )
    field_order = ["lignite_factor", "subbituminous_factor", "set_aside_percent"]


def _units(draft: Draft, *, is_compared: bool) -> Listing:
    columns = [
        Column("Plant", "plant", hint="waits_for", sort=True),
        Column("Facility ID", "unit.facility_id", sort=True),
    ]
    if draft.pool != Pool.SUPPLEMENTAL:
        columns.append(Column("Unit", "unit.unit_id", link="line.get_absolute_url"))
    if draft.method == Draft.Method.FORMULA:
        columns.append(Column("Baseline (mmBtu)", "line.baseline", numeric=True, sort=True))
    columns.append(
        Column(
            "Allowances",
            "allowances",
            link="line.get_absolute_url",
            numeric=True,
            is_key=True,
            sort=True,
        )
    )
    if is_compared:
        columns.append(Column("Compared with", "before", numeric=True, sort=True))
        columns.append(Column("Change", "change", numeric=True, format=formats.signed, sort=True))
    search = ["plant", "unit.facility_id", "unit.unit_id"]
    return Listing("Units", columns, search=search, empty="No unit gets anything.", download=True)


def draft_page(request: HttpRequest, pk: int) -> HttpResponse:
    person, draft = signed_in(request), draft_for(request, pk)
    program, state, year = draft.program, draft.state, draft.year
    context = {"draft": draft, "name": state_name(state), "is_authority": person.is_authority}
    if draft.status == Draft.Status.COMPUTING:
        context |= {"job": draft.job, "progress": draft.job and progress_of(draft.job)}
        return render(request, "allocations/draft_computing.html", context)
    compared = comparison(person, draft, asked := request.GET.get("compare", ""))
    if asked and asked != compared.chosen:
        say_replaced(request, "The draft that you chose is no longer one to compare this with.")
    rows, pools = changes(draft, compared.allowances), Pools(program, state)
    budget, other = (
        program.budget(state, year),
        pools.of(state, year, other_pool(draft.pool)),
    )
    other_size = other.allowances if other else 0
    if isinstance(other, Recordation) and other.is_elsewhere:
        other_size = budget_used(program, state, year)[other.pool]
    listed = {row.unit for row in rows if row.line}
    context |= {
        "budget": budget,
        "other_pool": other_pool(draft.pool).label,
        "other": other,
        "other_size": other_size,
        "left": budget - draft.allowances - other_size,
        "is_maker": person.is_administrator == draft.is_administrators,
        "is_closed": (state, year, draft.pool) in pools.recorded,
        "obstacle": person.is_authority
        and draft.status == Draft.Status.DRAFT
        and why_refused(lambda: check_submittable([draft])),
        "due": dates.due_day(program, state, year, draft.pool),
        "is_late": dates.is_late(draft),
        "recordation": dates.recordation_rule(program, year, draft.pool),
        "today": clock.local_date(clock.now()),
        "awaited": dates.awaited_deductions(draft, last_closed_year(program)),
        "compared": compared,
        "gain": sum(row.change > 0 for row in rows),
        "lose": sum(row.change < 0 for row in rows),
        "waiting": sum(bool(row.waits_for) for row in rows),
        "unlisted": sorted(certified_units(program, state) - listed)
        if draft.pool == Pool.MAIN
        else [],
        "chart": allowances_chart(rows),
        "changes_chart": compared.chosen and changes_chart(rows),
        "units": _units(draft, is_compared=bool(compared.chosen)).of(request, rows),
    }
    return render(request, "allocations/draft.html", context)


def line_page(request: HttpRequest, pk: int) -> HttpResponse:
    """For the State; once submitted for the Administrator; and while it stands for the plant."""
    person, line = signed_in(request), get_object_or_404(Line.all_programs.select_related(), pk=pk)
    draft = line.draft
    page_is_of(request, draft.program)
    sources = Source.objects.filter(pk=line.facility_id, state=draft.state)
    source = sources.select_related("account").first()
    sees_draft = drafts_seen_by(person).filter(pk=draft.pk).exists()
    if not sees_draft and not (
        draft.status in Draft.IN_FORCE and source and has_right(person, source.account, Right.READ)
    ):
        raise NotPermitted("You have no right to see this unit's allocation.")
    shares = Share.objects.filter(recordation=draft.recordation_id or 0, **line.key._asdict())
    context = {
        "line": line,
        "draft": draft,
        "name": state_name(draft.state),
        "sees_draft": sees_draft,
        "account": source and source.account,
        "share": shares.select_related("recordation").first(),
        "steps": [*draft.working, *line.working],
    }
    return render(request, "allocations/line.html", context)


def workbook(request: HttpRequest, pk: int) -> FileResponse:
    draft = draft_for(request, pk)
    if not draft.working:
        raise NotADraft("This draft has not been worked out.")
    notes = [f"{draft} ({draft.reference}): {draft.standing.lower()}. {draft.basis}."]
    if draft.method == Draft.Method.FORMULA:
        content = notice_workbook(allocation_of(draft), notes)
    else:
        content = finished_notice_workbook(
            draft.program,
            draft.state,
            draft.year,
            allowances_of(draft),
            dict(draft.lines.values_list("facility_id", "facility_name")),
            [*notes, *(step["text"] for step in draft.working)],
            is_of_budget=draft.pool in BUDGETED,
        )
    name = f"{draft.state}-{draft.year}-{draft.pool}-{draft.reference}.xlsx"
    return download(content, file_prefix(request) + name)


def vary(request: HttpRequest, pk: int) -> HttpResponse:
    draft = draft_for(request, pk)
    person = person_for(request, draft.state)
    if not draft.program.baseline_rule:
        raise Http404
    rule = draft.program.baseline
    initial = {
        "first_year": draft.year,
        "lignite_factor": draft.lignite_factor or rule.lignite_factor,
        "subbituminous_factor": draft.subbituminous_factor or rule.subbituminous_factor,
        "set_aside_percent": draft.set_aside_percent,
    }
    form = form_for(request, VaryForm, initial=initial)
    if not rule.speaks_of_coal:
        del form.fields["lignite_factor"], form.fields["subbituminous_factor"]
    if form.is_valid():
        with showing_refusals(form):
            factors = {name: form.cleaned_data.get(name) for name in VaryForm.field_order}
            copies = vary_draft(
                actor=person, draft=draft, years=form.years, now=clock.now(), **factors
            )
            return redirect(copies[0])
    return form_page(
        request,
        form,
        title="Copy and adjust",
        caption=f"{draft} ({draft.reference})",
        intro="The copy uses the same unit data, and shows who gains and loses. The original "
        f"stays as it is. A State's plan may choose its own {'factors and ' * rule.speaks_of_coal}"
        "set-aside.",
        section=draft.program.cite("state_methods"),
        submit="Work out the copy",
        cancel=draft.get_absolute_url(),
    )


def discard(request: HttpRequest, pk: int) -> HttpResponse:
    person, draft = signed_in(request), draft_for(request, pk)
    require_maker(person, draft)
    if draft.status == Draft.Status.DISCARDED:
        return redirect("state_allocations", draft.state)
    check_discardable(draft)
    decisions = " Decisions on requests that only it holds are dropped." * (
        draft.method == Draft.Method.REQUESTS
    )
    return confirmation(
        request,
        title="Discard this draft?",
        caption=f"{draft} ({draft.reference})",
        loss=f"Its numbers can then never be submitted or recorded.{decisions} Nothing that was "
        "submitted or recorded changes.",
        submit="Discard the draft",
        cancel=draft.get_absolute_url(),
        act=lambda: discard_draft(actor=person, draft=draft),
        done=f"Draft {draft.reference} is discarded.",
        then=reverse("state_allocations", args=[draft.state]),
    )
