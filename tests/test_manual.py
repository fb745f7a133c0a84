"""The manual points only at what exists."""

import pkgutil
import re

import pytest

from allowance_tracking.cli import COMMANDS
from hgats.ledger.events import EVENTS
from tests.processes import CHECKOUT

PAGES = [CHECKOUT / "README.md", CHECKOUT / "CHANGELOG.md", *sorted(CHECKOUT.glob("docs/**/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_every_named_file_is_there(page):
    text = page.read_text()
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
    for path in re.findall(r"`(\w+/[\w/.-]+\.(?:py|toml))`", text):
        assert (CHECKOUT / path).exists(), path


def test_every_command_and_every_event_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    assert [name for name in COMMANDS if f"hgats {name}" not in manual] == []
    histories = (CHECKOUT / "docs/reference/histories.md").read_text()
    assert [name for name in EVENTS if f"`{name}`" not in histories] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_python_name_is_there(page):
    for name in re.findall(r"`((?:hgats|accounts)(?:\.\w+)+)`", page.read_text()):
        assert pkgutil.resolve_name(name) is not None, name
