"""No sequence of uploads, defaults and set-asides puts a State over its budget."""

from collections import Counter
from contextlib import suppress
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from accounts.rights import OPERATOR
from allocations.models import BUDGETED, Draft, Pool, Recordation
from allocations.services import schedule
from allocations.services.deciding import return_draft
from allocations.services.drafts import apply_formula, vary_draft
from hgats.errors import Refused
from hgats.ledger.queries import last_issued
from tests import world
from tests.allocations import steps

# §60.4140: 0.063 and 0.025 tons. The budget falls between these years.
BUDGETS = {2017: 2016, 2018: 800}
LATER = "2019-01-02"
NOW = world.eastern(LATER)


def own(year, pool, percent, facility_id):
    steps.submit(steps.finished(year, {facility_id: BUDGETS[year] * percent // 100}, kind=pool))


def formula(year, pool, percent, facility_id):
    (copy,) = vary_draft(
        actor=OPERATOR,
        draft=Draft.all_programs.earliest("pk"),
        years=range(year, year + 1),
        set_aside_percent=Decimal(100 - percent),
        now=NOW,
    )
    apply_formula(copy)
    steps.submit(copy)


def set_aside(year, pool, percent, facility_id):
    at = f"{year}-06-01"
    with suppress(Refused):
        request = steps.ask(30, 1 + 30 * percent, at=at)
        steps.decide(request, prior_year_emissions=Decimal(9999), reason="Stack tests.", at=at)
    for draft in schedule.close_requests(program=world.first_program(), year=year, now=NOW):
        steps.submit(draft)


def default(year, pool, percent, facility_id):
    schedule.assume_defaults(program=world.first_program(), year=year, pool=pool, now=NOW)


def record(year, pool, percent, facility_id):
    schedule.record_pools(program=world.first_program(), years=[year], pool=pool, now=NOW)


def send_back(year, pool, percent, facility_id):
    for draft in Draft.all_programs.filter(year=year, pool=pool, status="submitted"):
        return_draft(actor=OPERATOR, draft=draft, reason="Wrong.", now=NOW)


ACTS = st.tuples(
    st.sampled_from([own, formula, set_aside, default, record, send_back]),
    st.sampled_from(list(BUDGETS)),
    st.sampled_from(BUDGETED),
    st.sampled_from([3, 50, 51, 97, 100]),
    st.sampled_from([10, 30]),
)


def test_no_sequence_of_uploads_defaults_and_set_asides_passes_the_budget(registry):
    for year in (2010, 2011, 2012):
        world.run_year(year)
    world.source(10, at="2014-01-02"), world.source(20, at="2014-01-02")
    steps.new_unit(30, at="2014-01-02")
    world.allocate(2016, {10: 1900}, at="2014-01-02")
    world.allocate(2016, {30: 116}, pool="set_aside", at="2014-01-02")
    steps.upload(steps.UNITS, 2017)
    seen = Counter()

    @settings(max_examples=20, suppress_health_check=list(HealthCheck))
    @given(st.lists(ACTS, min_size=4, max_size=10))
    @example([(act, 2017, Pool.MAIN, 97, 30) for act in (formula, set_aside)])
    @example([(default, 2017, Pool.SET_ASIDE, 3, 10), (own, 2017, Pool.MAIN, 97, 10)])
    @example([(own, 2017, pool, 51, 10) for pool in BUDGETED])
    def check(acts):
        with transaction.atomic():
            for act, *arguments in acts:
                try:
                    act(*arguments)
                except Refused as refusal:
                    seen[type(refusal).__name__] += 1
                for year, budget in BUDGETS.items():
                    standing = Draft.all_programs.filter(year=year, status__in=Draft.IN_FORCE)
                    assert (standing.aggregate(n=Sum("lines__allowances"))["n"] or 0) <= budget
            for year, budget in BUDGETS.items():
                for pool in BUDGETED:
                    record(year, pool, None, None)
                total = sum(
                    each.allowances for each in Recordation.all_programs.filter(vintage=year)
                )
                assert last_issued(world.first_program(), year) == total <= budget
            seen.update(
                Draft.all_programs.filter(status="recorded").values_list("method", flat=True)
            )
            transaction.set_rollback(True)

    check()
    assert set(seen) >= {"OverBudget", "formula", "own", "requests", "default"}
