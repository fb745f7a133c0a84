import pytest
from django.urls import reverse

from tests import world


@pytest.fixture
def statement(books, client):
    client.force_login(world.representative(books[0]))
    url = reverse("account_statement", args=["000010FACLTY"])
    return lambda **query: client.get(url, query, follow=True)


@pytest.mark.parametrize(
    ("first", "last", "figures"),
    [
        ("2006-01-01", "2006-11-14", (0, 0, 0, 0)),
        ("2006-11-15", "2010-06-01", (0, 100, 20, 80)),
        ("2010-06-02", "2011-04-01", (80, 0, 30, 50)),
    ],
)
def test_a_statement_runs_from_the_start_of_one_day_to_the_end_of_another(
    statement, first, last, figures
):
    context = statement(first=first, last=last).context
    roll = context["found"].total.roll
    assert (roll.opening, context["came"], context["went"], roll.closing) == figures


def test_a_statements_holdings_download(statement):
    download = statement(last="2010-12-31", **{"holdings-download": "csv"}).getvalue().decode()
    assert download.splitlines()[1:] == [
        "2010,2010-00000001,2010-00000040,40",
        "2010,2010-00000061,2010-00000100,40",
    ]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"last": "2999-01-01"}, "today or an earlier date"),
        ({"first": "2011-01-02", "last": "2011-01-01"}, "start after it ends"),
        ({"last": "2011-02-30"}, "Enter a real date"),
    ],
)
def test_a_statement_for_an_impossible_period_says_why(statement, query, message):
    page = statement(**query).text
    assert message in page
    assert "Held at the end" not in page


def test_the_account_page_has_holdings_by_vintage_and_the_blocks(books, client):
    client.force_login(world.representative(books[0]))
    response = client.get(books[0].get_absolute_url())
    assert list(response.context["books"][0]["held"]) == [(2010, 50)]
    assert "2010-00000061..2010-00000100" in response.text
    history = client.get(reverse("account_history", args=["000010FACLTY"])).text
    assert "Deducted for 2010" in history
    assert "Trading desk 1" in history
