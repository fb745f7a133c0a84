"""Links gathered into a short row of entries: the main menu, or a thing's tabs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from hgats.pages.hooks import Link, Topic


@dataclass(frozen=True)
class Menu:
    entries: list[Link]
    """One for each topic, which leads to its first page, and one for each link under none."""
    entry: Link | None
    """The one that the page at hand belongs to."""
    pages: list[Link]
    """That entry's, if it has several."""
    page: Link | None


def menu_of(links: Iterable[Link], path: str) -> Menu:
    ordered = sorted(links, key=lambda link: link.order)
    gathered: dict[Topic, list[Link]] = {}
    for link in ordered:
        gathered.setdefault(_topic(link), []).append(link)
    entries = {
        topic: replace(own[0], label=topic.label, count=sum(link.count for link in own))
        for topic, own in sorted(gathered.items(), key=lambda pair: pair[0].order)
    }
    page = max(ordered, key=lambda link: _nearness(link, path), default=None)
    if page is None or not _nearness(page, path):
        return Menu(list(entries.values()), None, [], None)
    pages = gathered[_topic(page)]
    return Menu(list(entries.values()), entries[_topic(page)], pages if pages[1:] else [], page)


def _topic(link: Link) -> Topic:
    return link.under or Topic(link.label, link.order)


def _nearness(link: Link, path: str) -> float:
    """How much of the path the link accounts for. Its own address wins a tie."""
    own = link.url.partition("?")[0]
    is_beneath = path == own or (own != "/" and path.startswith(own))
    others = (len(each) - 0.5 for each in link.also if path.startswith(each))
    return max([len(own) if is_beneath else 0, *others])
