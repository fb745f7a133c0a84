"""Many transfers from a spreadsheet: the upload, the review and the result."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from functools import partial
from secrets import token_hex
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.parties import own_numbers
from accounts.rights import NotPermitted, Right, accounts_with
from accounts.signing.views.review import review_and_sign, signing_page
from accounts.views.access import signed_in
from compliance.queries.uploaded_transfers.plan import (
    Plan,
    balances_after,
    plan_of,
    position_warnings,
)
from compliance.services.uploaded_transfers import prepared_under, take_upload
from compliance.transfer_files import LIMITS, guide
from hgats.errors import BadInput, Fault
from hgats.pages.fields import LineField, UploadField
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.programs import shown_program
from hgats.program.digests import canonical, digest
from hgats.registry import clock
from hgats.tabular.files import File
from hgats.tabular.guides import Guide
from hgats.wording import counted
from transfers.orders import MAX_ORDERS
from transfers.queries.proposals import left_to_sign
from transfers.queries.trades import show_trades
from transfers.queries.transfers import transfers_seen_by


class TransferFileForm(forms.Form):
    def __init__(self, *, guide: Guide, **options: Any) -> None:
        super().__init__(**options)
        self.fields["file"] = UploadField(
            label="File of transfers",
            help_text=f"CSV or XLSX, of at most {MAX_ORDERS:,} transfers.",
            max_bytes=LIMITS.file_bytes,
            guides=[guide],
        )


class CarriedForm(forms.Form):
    """The file, on its way through the review page. Nothing of it is kept unless it is taken."""

    name = LineField()
    content = forms.RegexField(r"^([A-Za-z0-9_-]{4})*([A-Za-z0-9_-]{2}==|[A-Za-z0-9_-]{3}=)?$")


@signing_page(then=lambda submission: reverse("transfers_uploaded", args=[submission.key]))
def upload_transfers(request: HttpRequest) -> HttpResponse:
    person, program, now = signed_in(request), shown_program(request), clock.now()
    if not accounts_with(person, Right.PREPARE).exists():
        raise NotPermitted("You can't make a transfer from any account.")
    layout = guide(program, clock.local_date(now).year)
    form, response = form_for(request, TransferFileForm, guide=layout), None
    name, content = _file_sent(request, form)
    faults: list[Fault] = []
    if name:
        form = TransferFileForm(guide=layout)
        try:
            file = File(name, content, LIMITS)
            response = _review(request, file, plan_of(file, person=person, usual=program, now=now))
        except BadInput as error:
            faults = error.faults
    # A second click finds the serials promised by the first, and goes to the same page anyway.
    if "prepare-nonce" in request.POST and prepared_under(key := _key(request)).exists():
        return redirect("transfers_uploaded", key)
    context = {
        "form": form,
        "faults": faults,
        "file_name": name,
        "cancel": reverse("transfers"),
    }
    return response or render(request, "compliance/upload_transfers.html", context)


def _file_sent(request: HttpRequest, form: TransferFileForm) -> tuple[str, bytes]:
    """From the review page, or else from the form. With no file, the name is empty."""
    if (carried := form_for(request, CarriedForm)).is_valid():
        return carried.cleaned_data["name"], urlsafe_b64decode(carried.cleaned_data["content"])
    if not form.is_valid():
        return "", b""
    upload = form.cleaned_data["file"]
    return "".join(filter(str.isprintable, upload.name)).strip() or "your file", upload.read()


def _review(request: HttpRequest, file: File, plan: Plan) -> HttpResponse:
    warnings = list(position_warnings(plan, clock.now()))
    shown = digest(canonical([plan.digest, warnings]))
    take = partial(
        take_upload,
        person=signed_in(request),
        file=file,
        usual=shown_program(request),
        reviewed=plan,
    )
    context = {
        "plan": plan,
        "file_name": file.name,
        "warnings": warnings,
        "balances": balances_after(plan),
        "outcomes": _outcomes(plan),
        "repeats": sum(line.is_repeat for line in plan.lines),
        "warned": [line for line in plan.lines if line.warnings],
        "answers": [("name", file.name), ("content", urlsafe_b64encode(file.saved).decode())],
        "cancel": request.get_full_path(),
    }
    if plan.signed:
        return review_and_sign(
            request,
            document=plan.document,
            act=lambda signature, now: take(signature=signature, key=signature.key, now=now),
            warnings=[shown],
            template="compliance/upload_transfers_review.html",
            context=context,
        )
    form, reviewed = forms.Form(data={}), request.POST.get("prepare-reviewed")
    if form.is_valid() and reviewed == shown:
        with showing_refusals(form):
            take(signature=None, key=_key(request), now=clock.now())
    is_stale = reviewed not in (None, shown) or "signature-sign" in request.POST
    own = {"form": form, "nonce": token_hex(16), "reviewed": shown, "is_stale": is_stale}
    return render(request, "compliance/upload_transfers_prepare.html", context | own)


def _outcomes(plan: Plan) -> dict[str, str]:
    """How many lines meet each fate, in words."""
    fates = ["prepared" if line.is_prepared else line.fate.status.value for line in plan.lines]
    return {fate: counted(fates.count(fate), "transfer") for fate in set(fates)}


def _key(request: HttpRequest) -> str:
    return digest(f"{request.user.pk} {request.path} {request.POST.get('prepare-nonce')}")


def transfers_uploaded(request: HttpRequest, key: str) -> HttpResponse:
    """As they stand now, of the accounts that the person can still read."""
    person = signed_in(request)
    submission = person.submissions.filter(key=key, kind="transfer_batch").defer("content").first()
    prepared = prepared_under(key).filter(prepared_by=person)
    if not (submission or prepared.exists()):
        raise Http404
    sent = transfers_seen_by(person).filter(submission__key=key, submission__signer=person)
    transfers = list(sent.select_related("transferor", "transferee").order_by("pk"))
    own = own_numbers(person)
    proposals = list(
        prepared.filter(transferor__in=own)
        .select_related("transferor", "transferee", "transfer")
        .order_by("pk")
    )
    show_trades([*transfers, *proposals], own)
    context = {
        "submission": submission,
        "groups": [("Submitted", transfers), ("Prepared", proposals)],
        "is_waiting": any(each.settled_at is None for each in transfers),
        "may_sign": bool(proposals and {*proposals} & {*left_to_sign(person, clock.now())}),
        "is_unsigned": any(each.closed_at is None for each in proposals),
    }
    return render(request, "compliance/transfers_uploaded.html", context)
