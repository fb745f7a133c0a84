"""Forms: how they are drawn, and how a service's refusal gets onto one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.forms import BaseForm
from django.forms.renderers import TemplatesSetting
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from hgats.errors import BadInput, Refused
from hgats.pages.downloads import file_headers
from hgats.pages.fields import UploadField
from hgats.pages.listing import Download

F = TypeVar("F", bound=BaseForm)

MOST_FAULTS_SHOWN = 100


class Renderer(TemplatesSetting):
    form_template_name = "pages/form.html"
    field_template_name = "pages/field.html"


def form_for(request: HttpRequest, form_class: type[F], **arguments: Any) -> F:
    """The form, bound to what was posted, if anything was.

    Check the visitor's rights first: a request for an upload's template ends here.
    """
    if request.method == "POST":
        arguments |= {"data": request.POST, "files": request.FILES}
    form = form_class(**arguments)
    if uploads := [field for field in form.fields.values() if isinstance(field, UploadField)]:
        _offer_templates(request, uploads)
    return form


def _offer_templates(request: HttpRequest, uploads: list[UploadField]) -> None:
    for field in uploads:
        field.query = request.GET.urlencode()
    if name := request.GET.get("template"):
        for guide in (guide for field in uploads for guide in field.guides):
            if name in guide.templates:
                raise Download(HttpResponse(guide.templates[name](), headers=file_headers(name)))
        raise Http404("This page has no such template.")


@contextmanager
def showing_refusals(form: BaseForm, field: str | None = None) -> Iterator[None]:
    """Turn a `Refused` or `BadInput` into errors on the form, and go on after the block.

    A fault with no line whose column is a field's name goes to that field. Others go to `field`.
    """
    try:
        yield
    except PermissionDenied:
        raise
    except Refused as refusal:
        form.add_error(field, str(refusal))
    except BadInput as error:
        for fault in error.faults[:MOST_FAULTS_SHOWN]:
            if fault.line is None and fault.column in form.fields:
                form.add_error(fault.column, fault.cause)
            else:
                form.add_error(field, str(fault))
        if (others := len(error.faults) - MOST_FAULTS_SHOWN) > 0:
            form.add_error(field, f"And {others:,} more.")


def form_page(
    request: HttpRequest,
    form: BaseForm,
    *,
    title: str,
    submit: str = "Continue",
    caption: str = "",
    intro: str = "",
    section: str = "",
    cancel: str = "",
    danger: bool = False,
) -> HttpResponse:
    """A page that is one form. For more than this, extend pages/form_page.html."""
    context = {
        "form": form,
        "title": title,
        "submit": submit,
        "caption": caption,
        "intro": intro,
        "section": section,
        "cancel": cancel,
        "danger": danger,
    }
    return render(request, "pages/form_page.html", context)
