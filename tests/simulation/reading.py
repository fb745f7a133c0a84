"""What a person reads on a page, and serials as plain sets."""

import re
from decimal import Decimal
from functools import cached_property
from html import unescape
from itertools import groupby


def words(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def number(text):
    """The first in the text. An empty cell has none."""
    found = re.search(r"[-−]?\d[\d,]*(\.\d+)?", text)
    return found and Decimal(found[0].replace(",", "").replace("−", "-"))


def serials_in(texts):
    """Each as (vintage, number)."""
    text = texts if isinstance(texts, str) else " ".join(texts)
    return {
        (int(vintage), each)
        for vintage, first, last in re.findall(r"(\d{4})-(\d{8})(?:\.\.\d{4}-(\d{8}))?", text)
        for each in range(int(first), int(last or first) + 1)
    }


def as_ranges(serials):
    runs = groupby(enumerate(sorted(serials)), lambda each: (each[1][0], each[1][1] - each[0]))
    spans = [(vintage, [each for _, (_, each) in run]) for (vintage, _), run in runs]
    return [f"{vintage}-{span[0]:08}..{vintage}-{span[-1]:08}" for vintage, span in spans]


class Page:
    def __init__(self, response):
        assert response.status_code in (200, 302), (response.status_code, words(response.text))
        self.leads_to = response.headers.get("Location")
        self.html = response.text.partition("<main")[2]

    def __repr__(self):
        return self.leads_to or self.text

    @cached_property
    def text(self):
        return words(self.html)

    @cached_property
    def values(self):
        """Its summaries and figures, by label."""
        pairs = re.findall(r"<dt>(.*?)</dt><dd[^>]*>(.*?)</dd>", self.html, re.S)
        return {words(label): words(value) for label, value in pairs}

    @cached_property
    def fields(self):
        """What a browser would post, with no box ticked."""
        found = {}
        for tag in re.findall(r"<input[^>]*>", self.html):
            of = dict(re.findall(r'(\w+)="([^"]*)"', tag))
            if "name" in of and of.get("type") not in ("checkbox", "radio"):
                found.setdefault(of["name"], []).append(unescape(of.get("value", "")))
        return found

    @property
    def is_review(self):
        return bool(self.fields.keys() & {"signature-nonce", "prepare-nonce", "reviewed"})

    @property
    def problem(self):
        return words("".join(re.findall(r'class="error-summary".*?</ul>', self.html, re.S)))

    def table(self, caption):
        """Its rows by their headings, without the hints."""
        found = re.search(rf">{caption}</caption>(.*?)</table>", self.html, re.S)
        body = re.sub(r'<div class="hint">.*?</div>', "", found[1]) if found else "<tr></tr>"
        headings, *rows = (
            [words(cell) for cell in re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row, re.S)]
            for row in re.findall(r"<tr[^>]*>(.*?)</tr>", body, re.S)
        )
        return [dict(zip(headings, row, strict=True)) for row in rows]
