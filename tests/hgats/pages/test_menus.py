import pytest

from hgats.pages.hooks import Link, Topic
from hgats.pages.menus import menu_of

TRANSFERS = Topic("Transfers", 30)
LINKS = [
    Link("Deals", "/deals/", order=20, count=1, under=TRANSFERS),
    Link("Prepared", "/transfers/prepared/", order=10, count=2, under=TRANSFERS),
    Link("All", "/transfers/", order=0, under=TRANSFERS),
    Link("Accounts", "/accounts/", order=10, also=("/units/", "/deals/")),
    Link("Home", "/", order=0),
]


def test_a_topic_is_one_entry_that_leads_to_its_first_page_and_counts_for_all():
    entries = menu_of(LINKS, "/").entries
    assert [(each.label, each.url, each.count) for each in entries] == [
        ("Home", "/", 0),
        ("Accounts", "/accounts/", 0),
        ("Transfers", "/transfers/", 3),
    ]


@pytest.mark.parametrize(
    ("path", "entry", "page", "row"),
    [
        ("/", "Home", "Home", []),
        ("/units/3/reports/", "Accounts", "Accounts", []),
        ("/deals/7/", "Transfers", "Deals", ["All", "Prepared", "Deals"]),
        ("/transfers/prepared/7/", "Transfers", "Prepared", ["All", "Prepared", "Deals"]),
    ],
)
def test_the_nearest_page_above_is_marked(path, entry, page, row):
    menu = menu_of(LINKS, path)
    assert (menu.entry.label, menu.page.label) == (entry, page)
    assert [each.label for each in menu.pages] == row


def test_a_page_beneath_none_marks_none():
    assert menu_of(LINKS, "/elsewhere/").entry is None
