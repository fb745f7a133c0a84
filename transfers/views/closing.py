"""Where a general account's closing stands, and the request to close it."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.forms import Field
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.models import Account, Submission
from accounts.queries.accounts import get_open_general_account
from accounts.queries.finding import namesakes_among
from accounts.rights import Right, has_right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import account_for, signed_in
from accounts.views.account_field import AccountField
from hgats.pages.fields import SerialRangesField, serials_are_of
from hgats.pages.forms import showing_refusals
from hgats.pages.sections import SectionedForm, form_with_rows
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count, subtract
from hgats.registry import clock
from hgats.registry.state import programs
from transfers.documents import closing_document
from transfers.models import Transfer
from transfers.orders import Order
from transfers.queries.closing import all_holdings, unsettled_with
from transfers.queries.fates import Fate, fates_in_batch
from transfers.queries.transfers import defect
from transfers.services.closing import check_request, request_closing
from transfers.views.forms import program_choice
from transfers.wording import allowances


class ClosingForm(SectionedForm):
    """One account takes everything, but for any parts that are named for others."""

    most_rows = 50

    def __init__(
        self, *, account: Account, held: dict[Program, list[SerialRange]], **options: Any
    ) -> None:
        super().__init__(**options)
        self.account, self.held = account, held
        self.rows = range(self.count_rows(least=0) if held else 0)
        if not held:
            return
        self.add_label = "Send a part to another account"
        field = AccountField("Transfer them to account")
        self.add_section(
            "Its allowances",
            {"transferee": field},
            "This account gets all, but for any part that you send elsewhere.",
        )
        for row in self.rows:
            fields: dict[str, Field] = {
                f"transferee_{row}": AccountField("To account", required=False)
            }
            if len(held) > 1:
                fields[f"program_{row}"] = program_choice(held, required=False)
            fields[f"serials_{row}"] = SerialRangesField(label="Serials", required=False)
            code = self.data.get(f"program_{row}") or next(iter(held)).code
            serials_are_of(code, fields[f"serials_{row}"])
            self.add_section(f"Part {row + 1}", fields)
        if self.rows:
            self.focus_if_added(f"transferee_{self.rows[-1]}")

    def clean(self) -> None:
        for row in self.rows:
            names = f"transferee_{row}", f"serials_{row}"
            if any(map(self.cleaned_data.get, names)):
                self.require(*names, *[f"program_{row}"] * (len(self.held) > 1))
        given = {k: v for k, v in self.cleaned_data.items() if k.startswith("transferee") and v}
        for name, other in given.items():
            if fault := defect(
                transferor=self.account, transferee=other, number=other.number, serials=[]
            ):
                self.add_error(name, str(fault))

    def orders(self) -> list[Order]:
        answers, number = self.cleaned_data, self.account.number
        orders = [
            Order(
                answers.get(f"program_{row}") or next(iter(self.held)),
                number,
                answers[f"transferee_{row}"].number,
                answers[f"serials_{row}"],
            )
            for row in self.rows
            if answers[f"serials_{row}"]
        ]
        for program, held in self.held.items():
            parts = [part for part in orders if part.program.id == program.id]
            if rest := subtract(held, [each for part in parts for each in part.serials]):
                orders.append(Order(program, number, answers["transferee"].number, rest))
        return orders


def general_account_for(request: HttpRequest, number: str, right: Right = Right.READ) -> Account:
    account = account_for(request, number, right)
    if not account.is_general:
        raise Http404
    return account


def closing_url(submission: Submission) -> str:
    return reverse("closing", args=[submission.account_id])


def closing_page(request: HttpRequest, number: str) -> HttpResponse:
    person, account = signed_in(request), general_account_for(request, number)
    closing = account.closings.select_related("request").order_by("pk").last()
    is_under_way = closing is not None and closing.ended_at is None
    context = {
        "account": account,
        "closing": closing,
        "is_under_way": is_under_way,
        "transfers": closing.request.transfers.select_related("transferee")
        if closing and closing.request
        else [],
        "may_request": has_right(person, account, Right.REPRESENT),
        "may_answer": is_under_way and has_right(person, account, Right.SIGN),
        "today": clock.local_date(clock.now()),
    }
    return render(request, "transfers/closing.html", context)


def _waits(orders: Sequence[Order], fates: Sequence[Fate]) -> Iterator[str]:
    """A sentence for each program that would hold any of them."""
    waits = zip(orders, fates, strict=True)
    for program, year in {o.program: fate.held_for for o, fate in waits if fate.held_for}.items():
        which = "Those" if len(programs()) == 1 else f"The {program.code} allowances"
        whither = " that go to a plant" * (program.transfers.late_ones_held == "compliance")
        yield f" {which} of {year} or older{whither} are held until that year's deductions."


@signing_page(then=closing_url)
def request_to_close(request: HttpRequest, number: str) -> HttpResponse:
    general_account_for(request, number, Right.REPRESENT)
    account, held = get_open_general_account(number), all_holdings(number)
    form = form_with_rows(request, ClosingForm, account=account, held=held)
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            orders = form.orders()
            check_request(number, orders, clock.now())
            fates = fates_in_batch(orders, clock.now())
            effect = "The account is closed for good" + (
                ", as soon as its allowances are recorded in their new accounts." if held else "."
            )
            effect += "".join(_waits(orders, fates))
            if any(each.status == Transfer.Status.PENDING for each in fates):
                effect += " The Administrator reviews each transfer first."
            return review_and_sign(
                request,
                form=form,
                document=closing_document(account=account, orders=orders),
                act=lambda signature, now: request_closing(
                    signature=signature, number=number, orders=orders, now=now
                ),
                foreseen=fates,
                mismatches=namesakes_among({each.transferee_number for each in orders}),
                context={"effect": effect, "danger": True},
            )
    context = {
        "form": form,
        "account": account,
        "held": [(allowances(program, count(own)), own) for program, own in held.items()],
        "unsettled": unsettled_with(number).first(),
        "cancel": account.get_absolute_url(),
    }
    return render(request, "transfers/closing_request.html", context)
