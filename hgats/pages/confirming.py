"""Asking before an act that can't be taken back."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from hgats.pages.forms import form_for, form_page, showing_refusals


def confirmation(
    request: HttpRequest,
    *,
    title: str,
    caption: str,
    loss: str,
    submit: str,
    cancel: str,
    act: Callable[[], object],
    done: str,
    then: str,
) -> HttpResponse:
    """A page that says what will be lost. Its button calls `act`, and leads to `then`."""
    form = form_for(request, forms.Form)
    if form.is_valid():
        with showing_refusals(form):
            act()
            messages.success(request, done)
            return redirect(then)
    return form_page(
        request,
        form,
        title=title,
        caption=caption,
        intro=loss,
        submit=submit,
        cancel=cancel,
        danger=True,
    )
