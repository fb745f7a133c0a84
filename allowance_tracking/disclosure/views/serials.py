"""A serial's life, from its allocation to its deduction."""

import re
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allowance_tracking.disclosure import columns
from allowance_tracking.disclosure.queries import records
from allowance_tracking.disclosure.views.access import public
from hgats.ledger.queries import having_serials, last_issued
from hgats.pages.formats import state_name
from hgats.pages.listing import Column, Listing, Table
from hgats.pages.programs import page_is_of, program_of
from hgats.program.parameters import CODE, Program
from hgats.program.serials import BadSerial, SerialRange, parse_range, range_texts
from hgats.registry.state import UnknownProgram, program_named, programs

_LONGEST = 80
_SHORT = re.compile(r"(?<!\d)(\d{4})\s*[-–‑ ]\s*(\d{1,8})(?!\d)", re.ASCII)
_PREFIXED = re.compile(rf"({CODE})\s*:(.*)", re.ASCII | re.IGNORECASE)


def life_of(request: HttpRequest, program: Program, serials: SerialRange) -> list[Table]:
    """For the public page and for the search box alike."""

    def table(title: str, rows: Any, *shown: Column, empty: str = "") -> Table:
        title += f", in {program.code}" if len(programs()) > 1 else ""
        return Listing(title, shown, empty=empty, per_page=20).of(request, rows)

    steps = having_serials(records.transactions(program), serials)
    state = columns.link_to(program, "public_state", "recordation.state")
    plant = columns.link_to(program, "public_account", "account")
    return [
        table(
            "Where it is now",
            records.standings(program, serials),
            Column("Standing", _standing, tag={"Held": "success"}),
            columns.account(program, "Account", "account"),
            _block("In the block"),
        ),
        table(
            "Where it began",
            records.allocations_of(program, serials),
            Column("Allocated by", "recordation.state", format=state_name, link=state),
            Column("To the plant", "plant", hint="account", link=plant),
            Column("For unit", lambda share: share.unit_id or "Whole plant"),
            Column("Pool", "recordation.get_pool_display"),
            _block("As part of"),
            empty="It was allocated elsewhere, and came to this registry as an opening balance.",
        ),
        table(
            "Every step",
            steps.order_by("entry__link__number"),
            Column("Recorded", "entry.at"),
            Column("What", "what_happened"),
            columns.account(program, "From", "from_account"),
            columns.account(program, "To", "to_account"),
            _block("As part of"),
            columns.entry(program),
        ),
    ]


def without_prefix(text: str) -> tuple[Program | None, str]:
    """The program that `CSOSG2:2020-00000001` names, and the rest."""
    match = _PREFIXED.fullmatch(text)
    return (program_named(match[1]), match[2].strip()) if match else (None, text)


def typed_serials(text: str) -> SerialRange:
    """Looking changes nothing, so a serial may be typed without its zeros."""
    if len(texts := range_texts(text)) == 1:
        text = texts[0]
    return parse_range(_SHORT.sub(lambda match: f"{match[1]}-{match[2]:0>8}", text))


@public
def serial_page(request: HttpRequest) -> HttpResponse:
    program, text = program_of(request), request.GET.get("serial", "").strip()[:_LONGEST]
    context: dict[str, object] = {"text": text}
    if text:
        try:
            named, bare = without_prefix(text)
            serials = typed_serials(bare)
        except (BadSerial, UnknownProgram) as error:
            context["problem"] = f"{str(error).removesuffix('.')}."
        else:
            context |= _traced(request, page_is_of(request, named) if named else program, serials)
    return render(request, "public/serials.html", context)


def _traced(request: HttpRequest, program: Program, serials: SerialRange) -> dict[str, object]:
    known = records.known_among(program, serials)
    tables = life_of(request, program, serials) if known else []
    context: dict[str, object] = {"serials": serials, "tables": tables}
    if known == serials.quantity:
        return context
    last = last_issued(program, serials.vintage)
    return context | {
        "is_beyond": True,
        "last": last and SerialRange(serials.vintage, last, last),
        "began_elsewhere": records.began_elsewhere(program, serials.vintage),
    }


def _standing(block: Any) -> str:
    if block.is_held:
        return "Held"
    return f"Deducted for {block.control_period} ({block.get_deducted_as_display().lower()})"


def _block(label: str) -> Column:
    return Column(label, lambda row: str(row.serials), serials=True)
