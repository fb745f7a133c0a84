"""Sending a download: a whole one from its file, and a part as it is made."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice

from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import get_conditional_response

from allowance_tracking.disclosure.kept import Chunks, Kept, kept_download
from allowance_tracking.environment import GIVE_WAY
from hgats.ledger.journal import hash_of_entry

_LINES_AT_A_TIME = 100


def in_chunks(lines: Iterable[str]) -> Iterator[bytes]:
    rest = iter(lines)
    return iter(lambda: "".join(islice(rest, _LINES_AT_A_TIME)).encode(), b"")


def whole(request: HttpRequest, name: str, chunks: Chunks) -> Kept:
    """The request that finds the file out of date is its builder."""
    give_way: Callable[[], None] = request.META.get(GIVE_WAY, lambda: None)

    def paced(through: int) -> Iterator[bytes]:
        for chunk in chunks(through):
            give_way()
            yield chunk

    return kept_download(name, paced)


def send_kept(request: HttpRequest, kept: Kept, headers: Mapping[str, str]) -> HttpResponseBase:
    tag = f'"{kept.sha256}"'
    facts = {"ETag": tag, "Cache-Control": "no-cache", **reaching(kept.through)}
    response: HttpResponseBase | None = get_conditional_response(request, etag=tag)
    if response:
        facts |= {"Vary": headers["Vary"]} if "Vary" in headers else {}
    elif request.method == "HEAD":
        response = HttpResponse()
        facts |= {**headers, "Content-Length": str(kept.path.stat().st_size)}
    else:
        response = FileResponse(kept.path.open("rb"))
        del response["Content-Disposition"]
        facts |= headers
    for name, value in facts.items():
        response[name] = value
    return response


def reaching(through: int) -> dict[str, str]:
    return {"Journal-Through": str(through), "Journal-Hash": hash_of_entry(through) or ""}
