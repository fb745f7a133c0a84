"""Links that change one choice of a page, and keep the visitor's others."""

from django.http import HttpRequest
from django.utils.encoding import escape_uri_path


def this_page_with(request: HttpRequest, **changes: object) -> str:
    """None takes a parameter away. The rows will differ, so every list starts at its first page."""
    query = request.GET.copy()
    for name in [*query]:
        if name in changes or name.endswith("-page"):
            del query[name]
    query.update({name: str(value) for name, value in changes.items() if value is not None})
    return escape_uri_path(request.path) + (f"?{query.urlencode()}" if query else "")
