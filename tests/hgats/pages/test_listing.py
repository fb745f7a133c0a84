import pytest
from django.db.models import Count

from accounts.models import Person
from hgats.errors import BadInput
from hgats.pages.listing import Column, Download, Filter, Listing
from hgats.registry.state import programs

pytestmark = pytest.mark.both_databases

PEOPLE = Listing(
    "People",
    [Column("Name", "name", sort=True), Column("Seen", "last_login", sort=True)],
    search=["name", "email"],
    filters=[Filter("Office", "office", Person.Office)],
    per_page=2,
    download=True,
)
NAMES = ["Cedar 100%", "Alder", "Birch"]


@pytest.fixture(params=["queryset", "list"])
def table(request, registry, rf):
    for number, name in enumerate(NAMES):
        Person.objects.create(
            name=name,
            email=f"{number}@example.org",
            office="authority" if number else "",
            last_login=f"2011-03-0{number}T12:00Z" if number else None,
        )

    def table(query, listing=PEOPLE):
        people = Person.objects.all()
        given = people if request.param == "queryset" else list(people.order_by("pk"))
        return listing.of(rf.get(f"/?{query}"), given)

    return table


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("", ["Cedar 100%", "Alder"]),
        ("people-page=2", ["Birch"]),
        ("people-sort=name", ["Alder", "Birch"]),
        ("people-sort=-name", ["Cedar 100%", "Birch"]),
        ("people-sort=seen", ["Alder", "Birch"]),
        ("people-sort=-seen", ["Birch", "Alder"]),
        ("people-search=EXAMPLE+bir", ["Birch"]),
        ("people-search=%25", ["Cedar 100%"]),
        ("people-office=authority", ["Alder", "Birch"]),
        ("people-office=administrator", []),
    ],
)
def test_a_query_string_chooses_the_rows(table, query, names):
    assert [person.name for person in table(query).page] == names


@pytest.mark.parametrize(
    "query",
    [
        "people-sort=password",
        "people-office=%00",
        "people-search=%00",
        "people-page=x",
        f"people-page={'9' * 5000}",
        "others-sort=name",
        '"><script>=<script>',
    ],
    ids=lambda query: query[:20],
)
def test_what_a_listing_does_not_know_is_ignored(table, query):
    assert [person.name for person in table(query).page] == NAMES[:2]
    assert "<script>" not in str(table(query))


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("people-office=mayor", "“Office” is left out: “mayor” is not one of its choices"),
        ("people-sort=email", "be sorted by “email”"),
        ("people-search=a+a+a+a+a+a+a+a+z", "only its first 8 words"),
    ],
)
def test_a_choice_that_is_left_out_is_said_and_refuses_the_download(table, query, words):
    assert words in str(table(query))
    with pytest.raises(BadInput, match=words):
        table(f"{query}&people-download=csv")


def test_a_page_past_the_last_is_said(table):
    assert "There is no page “3”, so this is page 2." in str(table("people-page=3"))
    assert "notice" not in str(table("people-page=2&people-sort=-name&people-office="))


def test_links_and_the_filter_form_keep_the_state_of_other_listings(table):
    html = str(table("others-page=3&people-sort=name"))
    assert "?others-page=3&amp;people-sort=-name#" in html
    assert '<input type="hidden" name="others-page" value="3">' in html


def test_the_download_has_every_matching_row_and_runs_no_formula(table):
    Person.objects.create(name="=1+1", email="3@example.org", office="authority")
    with pytest.raises(Download) as download:
        table("people-download=csv&people-office=authority&people-sort=seen")
    assert download.value.response.getvalue().decode().splitlines() == [
        "Name,Seen",
        "Alder,2011-03-01T07:00:00-05:00",
        "Birch,2011-03-02T07:00:00-05:00",
        "'=1+1,",
    ]


def test_there_is_no_download_unless_it_is_declared(table):
    assert table("people-download=csv", Listing("People", PEOPLE.columns)).count == 3


def test_a_view_answers_with_the_download(visitor):
    response = visitor.get("/?transfers-download=csv")
    assert response["Content-Disposition"] == 'attachment; filename="transfers.csv"'
    assert len(response.getvalue().splitlines()) == 61


@pytest.mark.parametrize("size", [1, 120])
def test_a_queryset_costs_two_queries(registry, rf, django_assert_num_queries, size):
    Person.objects.bulk_create(Person(email=f"{number}@example.org") for number in range(size))
    programs()  # As the middleware has done.
    with django_assert_num_queries(2):
        str(Listing("People", PEOPLE.columns).of(rf.get("/"), Person.objects.all()))


def test_grouped_rows_stay_grouped(registry, rf):
    Person.objects.bulk_create(Person(email=f"{number}@example.org") for number in range(3))
    listing = Listing("Offices", [Column("People", "people", sort=True)])
    rows = Person.objects.values("office").annotate(people=Count("pk"))
    page = listing.of(rf.get("/?offices-sort=people"), rows).page
    assert list(page) == [{"office": "", "people": 3}]
