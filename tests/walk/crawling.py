"""Following every kind of link, download and form page, as one role."""

import html
import re
from collections import deque
from dataclasses import dataclass
from io import BytesIO
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit

from django.urls import Resolver404, resolve
from openpyxl import load_workbook

from hgats.pages.programs import sole_program
from tests.walk.test_every_route import undone, visitor

_SWITCHER = re.compile(r'<nav class="programs.*?</nav>', re.DOTALL)
_FORM = re.compile(r"<form([^>]*)>(.*?)</form>", re.DOTALL)


@dataclass(frozen=True)
class Page:
    role: str
    url: str
    status: int
    text: str
    """Without the switcher of programs."""
    links: list[str]
    is_one_for_each_program: bool
    program: str
    """The code of the one that it is about, or else empty."""


def name_of(url):
    try:
        return resolve(urlsplit(url).path).url_name
    except Resolver404:
        return None


def program_in(url):
    return parse_qs(urlsplit(url).query).get("program", [None])[0]


def kind_of(url):
    """Addresses of one kind differ only in their numbers, or in how a list is sorted and cut."""
    parts = urlsplit(url)
    downloads = re.findall(r"\w*download=\w+|as=\w+|template=[\w.-]+", parts.query)
    path = re.sub(r"\d+|(?<=/states/)[A-Z]+", "", parts.path)
    return path, *downloads


def _links(url, response, text):
    found = re.findall('<a [^>]*href="([^"#]+)', text)
    for attributes, fields in _FORM.findall(text):
        action = "".join(re.findall('action="([^"]*)', attributes))
        if 'method="post"' not in attributes:
            query = urlencode(re.findall('type="hidden" name="(program)" value="(\\w+)', fields))
            action = f"{urlsplit(action).path or urlsplit(url).path}?{query}"
        found.append(action)
    found.append(response.get("Location", ""))
    links = (urljoin(url, html.unescape(link)) for link in found if link)
    return [link for link in links if link.startswith("/")]


def _text(response):
    content = response.getvalue()
    if "spreadsheetml" in response.get("Content-Type", ""):
        return str([[each.title, *each.values] for each in load_workbook(BytesIO(content))])
    return "" if b"\0" in content else content.decode()


def _page(role, url, response):
    text = _SWITCHER.sub("", _text(response))
    request, links = response.wsgi_request, _links(url, response, text)
    is_for_each = hasattr(request, "has_one_for_each_program")
    code = program.code if (program := sole_program(request)) else ""
    return Page(role, url, response.status_code, text, links, is_for_each, code)


def crawl(scene, role, urls, calls=(), *, goes_on=True):
    """These pages and calls, and each kind of page that they lead to. Forms are sent empty."""
    with visitor(scene, role) as client:
        client.raise_request_exception = False
        for call in calls:
            with undone():
                yield _page(role, call.url(scene), call.visit(client, scene, role))
        waiting = deque(dict.fromkeys(urls))
        seen = set(map(kind_of, waiting))
        while waiting:
            url = waiting.popleft()
            answers = [_page(role, url, client.get(url))]
            if goes_on and re.search(
                r'<main.*<form method="post"(?! action)', answers[0].text, re.DOTALL
            ):
                with undone():
                    answers.append(_page(role, url, client.post(url)))
            yield from answers
            for link in answers[0].links:
                if goes_on and kind_of(link) not in seen:
                    seen.add(kind_of(link))
                    waiting.append(link)
