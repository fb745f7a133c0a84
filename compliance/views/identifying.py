"""Seeing which serials the run would take, and naming others (§60.4154(c))."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Account, Submission
from accounts.rights import Right, has_right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import plant_for, signed_in
from compliance.models import Identification
from compliance.position_wording import year_name
from compliance.queries.deductions import available_blocks, identification_in_force, penalty_blocks
from compliance.queries.positions import Position, positions_of
from compliance.queries.previews import preview_between_runs
from compliance.services.identification import (
    check_in_time,
    identification_document,
    identify_serials,
)
from compliance.views.outcome_parts import program_of_year
from hgats.ledger.models import Block
from hgats.ledger.queries import first_in_first_out
from hgats.pages import formats
from hgats.pages.fields import SerialRangesField, serials_are_of
from hgats.pages.forms import form_for
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.program.serials import MAX_RANGES, parse_range, subtract
from hgats.registry import clock

MOST_BLOCKS_TO_PICK = 200


class IdentificationForm(forms.Form):
    serials = SerialRangesField(
        label="Paste serials",
        required=False,
        help_text="In the order in which they should go, one serial or range to a line.",
    )
    blocks = forms.MultipleChoiceField(
        label="Pick whole blocks",
        required=False,
        help_text="These go after any that you pasted, in the order listed.",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": "%(value)s is no longer a block of this account."},
    )

    def __init__(self, *, blocks: list[Block], for_penalty: list[Block], **arguments: Any) -> None:
        super().__init__(**arguments)
        usable, blocks = len(blocks), blocks + for_penalty
        field: Any = self.fields["blocks"]
        field.choices = [
            (
                str(block.serials),
                f"{block.serials}: {formats.number(block.serials.quantity)}, "
                f"by {block.get_origin_display().lower()}"
                + (", for a penalty only" if place >= usable else ""),
            )
            for place, block in enumerate(blocks[:MOST_BLOCKS_TO_PICK])
        ]
        if len(blocks) > MOST_BLOCKS_TO_PICK:
            field.help_text += f" Only the first {MOST_BLOCKS_TO_PICK} are here: paste any others."
        if not blocks:
            del self.fields["blocks"]

    def clean(self) -> None:
        pasted = self.cleaned_data.get("serials") or []
        picked = dict.fromkeys(map(parse_range, self.cleaned_data.get("blocks", [])))
        self.named = [*pasted, *subtract(picked, pasted)]
        if len(self.named) > MAX_RANGES:
            raise forms.ValidationError(f"Give at most {MAX_RANGES:,} ranges.")


def deduction_preview(request: HttpRequest, number: str, year: int) -> HttpResponse:
    account, program = plant_for(request, number), program_of_year(request)
    own, position = _positions(program, account, year)
    in_force = identification_in_force(program, number, year)
    context = {
        "account": account,
        "year_name": year_name(program, year),
        "position": position,
        "in_force": in_force,
        "is_new": in_force and request.GET.get("signed") == str(in_force.submission_id),
        "preview": preview_between_runs(own, year, in_force.serials if in_force else []),
        "can_sign": has_right(signed_in(request), account, Right.SIGN),
    }
    return render(request, "compliance/deduction_preview.html", context)


def _preview_url(submission: Submission) -> str:
    request = Identification.all_programs.get(submission=submission)
    which = request.account_id, request.control_period
    return url_in(request.program, "deduction_preview", *which, signed=submission.pk)


@signing_page(then=_preview_url)
def identify(request: HttpRequest, number: str, year: int) -> HttpResponse:
    account, program = plant_for(request, number, Right.SIGN), program_of_year(request)
    own, position = _positions(program, account, year)
    check_in_time(program, year, clock.now())
    usable = available_blocks(program, year).filter(account=account)
    others = penalty_blocks(program, year).filter(account=account).exclude(pk__in=usable)
    blocks = {"blocks": first_in_first_out(usable), "for_penalty": first_in_first_out(others)}
    in_force = identification_in_force(program, number, year)
    initial = {"serials": in_force.serials if in_force else []}
    form = form_for(request, IdentificationForm, initial=initial, **blocks)
    serials_are_of(program.code, form.fields["serials"])
    if is_ready_for_review(request, form):
        serials = form.named
        return review_and_sign(
            request,
            form=form,
            document=identification_document(
                program=program, account=account, control_period=year, serials=serials
            ),
            act=lambda signature, now: identify_serials(
                signature=signature,
                program=program,
                account=account,
                control_period=year,
                serials=serials,
                now=now,
            ),
            template="compliance/identify_review.html",
            context={
                "position": position,
                "preview": preview_between_runs(own, year, serials),
            },
        )
    cancel = url_in(program, "deduction_preview", number, year)
    context = {
        "form": form,
        "position": position,
        "year_name": year_name(program, year),
        "cancel": cancel,
    }
    return render(request, "compliance/identify.html", context)


def _positions(program: Program, account: Account, year: int) -> tuple[list[Position], Position]:
    own = positions_of(program, account, clock.now())
    for position in own:
        if position.year == year:
            return own, position
    raise Http404("That year is not open for this source.")
