"""A choice in the address. One that the page does not have is never replaced in silence."""

from collections.abc import Iterable
from typing import TypeVar

from django.contrib import messages
from django.http import HttpRequest
from django.utils.text import Truncator

from hgats.tabular.writing import printable

T = TypeVar("T")


def asked_among(request: HttpRequest, name: str, choices: Iterable[T], default: T) -> T:
    """The choice that `?name=` spells, or else the default."""
    text, known = request.GET.get(name, "").strip(), {str(each): each for each in choices}
    if text and text not in known:
        say_replaced(request, f"This page has no {name} {quoted(text)}, so it shows {default}.")
    return known.get(text, default)


def say_replaced(request: HttpRequest, sentence: str) -> None:
    """At the top of the page that is being made."""
    messages.warning(request, sentence)


def quoted(text: str) -> str:
    return f"“{Truncator(printable(text)).chars(40)}”"
