"""No page links to what its reader would only be refused."""

import html
import re
from collections import deque
from urllib.parse import urljoin

import pytest

from tests.walk.crawling import kind_of
from tests.walk.scene import Call, routes
from tests.walk.test_every_route import built, scene, undone, visitor  # noqa: F401

pytestmark = pytest.mark.slow

_LINK = re.compile(r'<a [^>]*href="(/[^"#]*)')
_BUTTON = re.compile(r'<form class="inline" method="post" action="([^"]+)')


@pytest.mark.parametrize("role", ["reading_agent", "authority", "representative", "administrator"])
def test_every_link_and_button_on_a_page_works_for_its_reader(scene, role):  # noqa: F811
    pages = (
        e for e in routes() if role in e.allowed and not (isinstance(e, Call) or e.is_post_only)
    )
    waiting = deque((each.url(scene), "") for each in pages)
    seen, refused = {url for url, _ in waiting}, []
    with visitor(scene, role) as client:
        client.raise_request_exception = False
        while waiting:
            url, origin = waiting.popleft()
            response = client.get(url)
            if origin and response.status_code >= 400:
                refused.append(f"{origin} -> {url}: {response.status_code}")
            if response.status_code != 200 or "html" not in response["Content-Type"]:
                continue
            main = response.text.partition("<main")[2]
            for action in map(html.unescape, _BUTTON.findall(main)):
                with undone():
                    if (status := client.post(action).status_code) >= 400:
                        refused.append(f"{url} posts to {action}: {status}")
            for link in (urljoin(url, html.unescape(each)) for each in _LINK.findall(main)):
                if link not in seen and (key := kind_of(link)) not in seen:
                    seen |= {link, key}
                    waiting.append((link, url))
    assert not refused, "\n".join(refused)
