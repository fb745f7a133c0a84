"""The manual points only at what exists, and leaves out no command, flag or event."""

import argparse
import pkgutil
import re
from importlib import import_module

import pytest

from allowance_tracking.cli import COMMANDS
from hgats.ledger.events import EVENTS
from tests.processes import CHECKOUT

DOCS = CHECKOUT / "docs"
PAGES = [CHECKOUT / "README.md", CHECKOUT / "CHANGELOG.md", *sorted(DOCS.rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(CHECKOUT)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def links(page):
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


@each_page
def test_every_link_and_every_named_file_is_there(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), anchor
    text = page.read_text()
    named = re.findall(r"`(\w+/[\w/.-]+\.(?:py|toml))`", text)
    if page.parent.name == "maintainers":
        named += re.findall(r"`([a-z_]+/[\w/]*/)`", text)
    assert [path for path in named if not (CHECKOUT / path).exists()] == []


def test_the_index_leads_to_every_page():
    index = DOCS / "README.md"
    assert {target for target, _ in links(index)} == set(DOCS.rglob("*.md")) - {index}


def flags_of(parser):
    for action in parser._actions:
        yield from action.option_strings
        if isinstance(action, argparse._SubParsersAction):
            for each in action.choices.values():
                yield from flags_of(each)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_gives_a_command_just_the_flags_that_it_has(name):
    reference = (DOCS / "reference/commands.md").read_text()
    rows = re.findall(rf"^\| `hgats {name}\b.*", reference, re.M)
    sections = re.findall(rf"^### `hgats {name}\b.*?(?=^#|\Z)", reference, re.M | re.S)
    assert rows or sections
    parser = argparse.ArgumentParser(add_help=False)
    if name != "manage":
        import_module(f"allowance_tracking.commands.{name}").add_arguments(parser)
    listed = set(re.findall(r"(?<=[`\[])--[a-z][a-z-]*", "".join(rows + sections)))
    assert listed == set(flags_of(parser)) - {"-h", "--help"}


def test_every_event_is_in_the_reference():
    histories = (DOCS / "reference/histories.md").read_text()
    assert [name for name in EVENTS if f"`{name}`" not in histories] == []


@each_page
def test_every_python_name_is_there(page):
    for name in re.findall(r"`((?:hgats|accounts)(?:\.\w+)+)`", page.read_text()):
        assert pkgutil.resolve_name(name) is not None, name
