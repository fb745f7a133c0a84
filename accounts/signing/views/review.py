"""Check your answers, then sign: the one way in which a browser makes a `Signature`."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import wraps
from secrets import token_hex
from typing import Any, Concatenate, ParamSpec

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.models import Person, Submission
from accounts.people.forms import SigningCredentialsForm
from accounts.people.queries.people import enrolment_of
from accounts.signing.documents import Document, Signature
from accounts.views.access import signed_in
from hgats.pages.forms import showing_refusals
from hgats.program.digests import canonical, digest
from hgats.registry import clock
from hgats.registry.locks import lock_request
from hgats.registry.transactions import atomic

P = ParamSpec("P")
View = Callable[Concatenate[HttpRequest, P], HttpResponse]
_PREFIX = "signature"
_MARK = "is_signing_page"


class SignatureForm(SigningCredentialsForm):
    prefix = _PREFIX

    nonce = forms.CharField(widget=forms.HiddenInput)
    reviewed = forms.CharField(widget=forms.HiddenInput)
    certify = forms.BooleanField(
        label="I have checked the above, and I make this certification",
        error_messages={"required": "Tick the box to make the certification."},
    )
    field_order = ["nonce", "reviewed", "certify"]

    def __init__(self, *, request: HttpRequest, shown: str, is_sent: bool) -> None:
        """`shown` is a digest of the page. If it has changed, the form starts again."""
        self.is_stale = is_sent and request.POST.get(f"{_PREFIX}-reviewed") != shown
        initial = {"nonce": token_hex(16), "reviewed": shown}
        data = request.POST if is_sent and not self.is_stale else None
        super().__init__(http_request=request, data=data, initial=initial)

    def signature(self, document: Document, foreseen: Sequence[str]) -> Signature:
        methods = Submission.Method
        return Signature(
            signer=self.person,
            method=methods.SECOND_FACTOR if "code" in self.fields else methods.PASSWORD,
            reviewed=document.digest,
            foreseen=foreseen,
            key=_key(self.request, self.person),
        )


def leads_to_signing(request: HttpRequest) -> bool:
    return bool(request.resolver_match and hasattr(request.resolver_match.func, _MARK))


def signing_page(
    *, then: Callable[[Submission], str] = Submission.get_absolute_url
) -> Callable[[View[P]], View[P]]:
    """Decorate each view that calls `review_and_sign`. `then` gives the page to go on to.

    A second click, or a reload, goes to that page too, whatever the view would say by now.
    """

    def decorate(view: View[P]) -> View[P]:
        @wraps(view)
        def once(request: HttpRequest, /, *args: P.args, **kwargs: P.kwargs) -> HttpResponse:
            submission = _already_signed(request)
            if submission is None:
                response = view(request, *args, **kwargs)
                submission = _already_signed(request)
                if submission is None:
                    return response
            return redirect(then(submission))

        setattr(once, _MARK, True)
        return once

    return decorate


def is_ready_for_review(request: HttpRequest, form: forms.BaseForm) -> bool:
    """The answers are valid, and the person has not asked to go back and change them."""
    return form.is_valid() and f"{_PREFIX}-change" not in request.POST


def review_and_sign(
    request: HttpRequest,
    *,
    document: Document,
    act: Callable[[Signature, datetime], object],
    foreseen: Sequence[object] = (),
    warnings: Sequence[str] = (),
    mismatches: Sequence[str] = (),
    form: forms.BaseForm | None = None,
    template: str = "accounts/review.html",
    context: Mapping[str, Any] | None = None,
) -> HttpResponse:
    """Show the document, and once it is signed, call `act`, whose service keeps the submission.

    `form` has the answers that led here, which are carried along. It can't carry a file: store
    an upload first. A template of your own fills the block `effect`. If the outcomes `foreseen`
    there, or its `warnings`, change before the signature, the page is shown again. `mismatches`
    are doubts about who is named, and are shown first.
    """
    is_sent = f"{_PREFIX}-sign" in request.POST
    outcomes = [str(each) for each in foreseen]
    page = digest(canonical([document.digest, outcomes, warnings, mismatches]))
    signing = SignatureForm(request=request, shown=page, is_sent=is_sent)
    if signing.is_valid():
        signature = signing.signature(document, outcomes)
        with showing_refusals(signing), atomic():
            _sign_once(signature, act)
    answers = [
        (name, value)
        for name, values in (request.POST.lists() if form else ())
        if not name.startswith((f"{_PREFIX}-", "csrf"))
        for value in values
    ]
    shown = {
        "document": document.as_json(),
        "form": signing,
        "answers": answers,
        "mismatches": mismatches,
        "enrolment": enrolment_of(signed_in(request)),
    }
    return render(request, template, {"can_change": form is not None, **shown, **(context or {})})


def _sign_once(signature: Signature, act: Callable[[Signature, datetime], object]) -> None:
    now = clock.now()
    lock_request(signature.key)
    if not Submission.objects.filter(key=signature.key).exists():
        act(signature, now)


def _key(request: HttpRequest, person: Person) -> str:
    return digest(f"{person.pk} {request.path} {request.POST[f'{_PREFIX}-nonce']}")


def _already_signed(request: HttpRequest) -> Submission | None:
    if f"{_PREFIX}-nonce" not in request.POST:
        return None
    return Submission.objects.filter(key=_key(request, signed_in(request))).first()
