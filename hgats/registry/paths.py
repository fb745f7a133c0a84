"""The address of a numbered row. Every transfer needs three, and `reverse` is slow."""

from functools import cache

from django.urls import get_script_prefix, reverse

_MARK = "987654321"


def path_to(route: str, key: int) -> str:
    return _pattern(route, get_script_prefix()).replace(_MARK, str(key))


@cache
def _pattern(route: str, _prefix: str) -> str:
    return reverse(route, args=[_MARK])
