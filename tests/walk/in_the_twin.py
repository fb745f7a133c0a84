"""The walk's scene in a NOₓ program, and looking for mercury's words in it."""

import re
from contextlib import contextmanager

from django.core import mail

from accounts.models import Notice
from hgats.jobs.models import Mail
from hgats.registry import state
from hgats.registry.services import establish_registry
from tests import twin
from tests.walk import scene as scenes
from tests.walk.scene import Call
from tests.walk.test_every_route import undone

# The scene's hours are of 2009.
TEXT = twin.TEXT.replace("2010-05-01", "2009-05-01").replace("2009-11-01", "2008-11-01")
TEXT = TEXT.replace("from_year = 2199", "from_year = 2010")
ROLES = ("public", "representative", "authority", "administrator")
OF_MERCURY = {
    *("permit", "unit_statement", "set_aside_decision"),
    *("api_permits", "api_set_aside", "api_set_aside_requests"),
}
"""The routes that have nothing to show in the twin."""
MERCURY = re.compile(r"(?i:mercury|ounces?\b|\boz\b)|60\.41|(?<![\w-])Hg(?![\w-])|_oz\b|hg_ugscm")


def routes(role):
    """The Administrator also tries those that nobody may use in mercury's scene."""
    return [
        each
        for each in scenes.routes()
        if each.name not in OF_MERCURY
        and (role in each.allowed or (role == "administrator" and not each.allowed))
    ]


def addresses(scene, role):
    pages = (each for each in routes(role) if not (isinstance(each, Call) or each.is_post_only))
    return [each.url(scene) for each in pages if each.name != "metrics"]  # Its timings vary.


def letters():
    """Each one's subject, and all of its text."""
    found = [
        *Notice.objects.values_list("subject", "body", "path"),
        *Mail.objects.values_list("subject", "body"),
        *((each.subject, each.body) for each in mail.outbox),
    ]
    return [(each[0], "\n".join(each)) for each in found]


def signed(submissions):
    return [(each["title"], str(each)) for each in submissions.values()]


def mentions(pattern, texts):
    """A random token may spell anything, so tokens are left out."""
    texts = [(place, re.sub(r"[\w-]{32,}", "…", text)) for place, text in texts]
    found = {
        text[max(each.start() - 50, 0) : each.end() + 30]: place
        for place, text in texts
        for each in pattern.finditer(text)
    }
    return "\n".join(f"{place}: {words!r}" for words, place in found.items())


@contextmanager
def registry_of(text):
    try:
        with undone():
            establish_registry(program_text=text)
            yield
    finally:
        state.forget()
